"""The report: one HTML file that opens offline, and prints on A4."""

import html
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import date
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from famar.diagnostics import notes_in, warnings_in
from famar.forecast import Backtest
from famar.forecast.explanation import Explanation, Impacts
from famar.panel import Panel
from famar.projection import Changes, Outlook, inspection
from famar.report import countries, rounds
from famar.report import outlook as summary
from famar.report.diagnostics import without_terminal
from famar.report.factors import strongest_impact, unused_names, what_moves_together
from famar.report.figures import saving, timeline
from famar.report.figures.bars import contribution_bars, ranked_countries
from famar.report.figures.factor_maps import impacts_figure, loadings_figure
from famar.report.figures.fan import fan_chart
from famar.report.figures.style import PRINT_WIDTH
from famar.report.scenarios import caveats, compared, effect_table, remarks_on
from famar.report.tables import (
    NO_TEST,
    TABLE_CSS,
    UNSHOWN_SCORES,
    blank_bands,
    digits_for,
    to_html,
    with_names,
)
from famar.report.verdict import verdict
from famar.resources import VERSION

MOST_COUNTRIES_DRAWN = 12
Table = Callable[..., str]  # from rows and the options of `to_html`
# The page is as wide as the text of an A4 sheet, since a figure keeps its width when printed.
_CSS = """
:root {color-scheme: light dark; background: Canvas}
body {font-family: system-ui, sans-serif; max-width: 180mm; margin: 2rem auto; padding: 0 1rem;
  line-height: 1.5; overflow-wrap: anywhere}
h1 {font-size: 1.7rem; line-height: 1.2} h2 {margin-top: 2.2rem}
small {display: block; opacity: .8} .doubt {border-left: 4px solid #e69f00; padding-left: .7rem}
.famar-table {max-height: none} .famar-table tfoot {position: static; display: table-row-group}
.famar-table table {font-size: .75rem; min-width: 100%}
.famar-table th, .famar-table td {padding: .25rem; white-space: normal; overflow-wrap: normal}
.famar-table .text {min-width: 4.5rem; overflow-wrap: normal}
.headlines {display: grid; grid-template-columns: repeat(auto-fit, minmax(9rem, 1fr)); gap: .6rem}
.headlines div {border: 1px solid #8886; border-radius: .4rem; padding: .5rem .6rem;
  font-size: .85rem; line-height: 1.35}
.headlines strong {display: block; font-size: 1.7rem}
figure {margin: 0; background: white; color: #0b0b0b; border-radius: .4rem; overflow-x: auto}
@page {size: A4; margin: 15mm}
@media print {
  :root {color-scheme: light} body {margin: 0; padding: 0; font-size: 10pt}
  h2, h3, .lead-in {break-after: avoid} figure, tr, .headlines {break-inside: avoid}
  figure {overflow: visible} .new-page {break-before: page}
  h2 {margin-top: 1.3rem} .famar-table {overflow: visible} .modebar {display: none !important}
  .famar-table table {font-size: 7.5pt} .best {print-color-adjust: exact}
}
"""


class Chart(NamedTuple):
    """`title` heads a saved copy of a figure that has no title of its own."""

    figure: go.Figure
    title: str = ""


Part = str | Chart


def report_html(
    result: Backtest, ahead: Outlook, credit: str, focus: int | None, changes: Changes | None
) -> str:
    by_size = summary.largest_first(ahead, ahead.countries)
    drawn = sorted(by_size, key=lambda country: country != focus)[:MOST_COUNTRIES_DRAWN]
    others = [ahead.panel.countries[c] for c in by_size if c not in drawn]
    brief = partial(_brief_table, ahead.panel, others)
    parts: list[Part] = [
        *_opening(ahead, drawn[0], credit, changes),
        *_scenarios(ahead, drawn[0], brief),
        *(_changes(changes, brief) if changes else ()),
        *_all_countries(ahead, drawn[0]),
        _tag("h2", "What was assumed"),
        _list([*result.assumed, *notes_in(ahead.diagnostics), *summary.remarks(ahead)]),
        *_track_record(result, ahead),
        *_periods(ahead, brief),
        *_factors(inspection.explanation(ahead), credit, drawn),
        *(
            part
            for c in drawn
            for part in _country(result, ahead, c, changes, opened=c == drawn[0])
        ),
        *_appendix(result, ahead, brief),
    ]
    return _page("FAMAR report", parts, credit)


def figures_html(explained: Explanation, average: Impacts, credit: str) -> str:
    """The loadings and the impacts, in each of their forms."""
    parts: list[Part] = [
        _tag("h1", "Factors and impacts" + " on simulated data" * explained.plan.panel.simulated),
        _tag("small", f"Made on {date.today().isoformat()} with FAMAR {VERSION}."),
        *_factors(explained, credit, tested=True),
    ]
    if (own := explained.own_impacts).countries:
        parts += [
            _tag("h2", "With noise muted"),
            Chart(impacts_figure(own, credit, mute=True)),
            _tag("h2", f"In {explained.plan.change_unit}"),
            Chart(impacts_figure(own, credit, standardised=False)),
        ]
    if average.windows > 1 and average.countries:
        parts += [_tag("h2", "Averaged over all windows"), Chart(impacts_figure(average, credit))]
    return _page("FAMAR figures", parts, credit)


def _page(title: str, parts: Iterable[Part], credit: str) -> str:
    body = "".join(
        part if isinstance(part, str) else _figure(part, credit, f"figure-{k}")
        for k, part in enumerate(parts)
    )
    return (
        f'<!doctype html><html lang="en"><head><meta charset="utf-8"><title>{title}</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>{TABLE_CSS}{saving.CSS}{_CSS}</style><script>{get_plotlyjs()}</script>"
        f"{saving.SCRIPT}</head><body><main>{body}</main></body></html>"
    )


def _factors(
    explained: Explanation, credit: str, focus: Sequence[int] = (), tested: bool = False
) -> Iterator[Part]:
    yield _tag("h2", "What moves together")
    yield _tag("p", " ".join([*what_moves_together(explained), unused_names(explained)]), "lead-in")
    yield Chart(loadings_figure(explained, credit))
    if (impacts := explained.own_impacts).countries:
        yield _tag("h2", "What drives the forecast")
        yield _tag("p", strongest_impact(impacts, tested=tested), "lead-in")
        yield Chart(impacts_figure(impacts, credit, focus=focus))


def _opening(ahead: Outlook, country: int, credit: str, changes: Changes | None) -> Iterator[Part]:
    panel = ahead.panel
    name = panel.country_name(panel.countries[country])
    yield _tag("h1", f"Outlook for {name}" + " on simulated data" * panel.simulated)
    yield _tag(
        "p",
        f"FAMAR's forecast of {panel.indicator_name(ahead.settings.target)}, from data to "
        f"{ahead.origins[country]}. Source: {credit}.",
    )
    yield _tag("small", f"Made on {date.today().isoformat()} with FAMAR {VERSION}.")
    yield from _outlook(ahead, country, changes, opens=True)


def _all_countries(ahead: Outlook, country: int) -> Iterator[Part]:
    panel = ahead.panel
    yield _tag("h2", "All countries")
    others = (
        doubt
        for doubt in warnings_in(ahead.diagnostics)
        if not doubt.concerns(panel.countries[country])
    )
    yield from (_tag("p", doubt, "doubt") for doubt in others)
    if len(ahead.countries) > countries.MANY:
        yield Chart(
            ranked_countries(*countries.leading_figures(ahead), panel, panel.countries[country]),
            "Each country's forecast with its band",
        )
    yield _tag("small", countries.about_all_countries(ahead), "lead-in")
    yield to_html(with_names(countries.all_countries(ahead), panel), formatted=True)


def _outlook(
    ahead: Outlook, country: int, changes: Changes | None, opens: bool = False
) -> Iterator[Part]:
    label, view = ahead.panel.countries[country], next(iter(ahead.views))
    doubts = [
        summary.age_of_the_data(ahead, country),
        *(d for d in warnings_in(ahead.diagnostics) if d.concerns(label) and (d.series or opens)),
    ]
    yield from (_tag("p", doubt, "doubt") for doubt in doubts if doubt)
    cards = map(_card, summary.headlines(ahead, country, changes))
    yield f'<section class="headlines">{"".join(cards)}</section>'
    if changes:
        yield _tag("p", f"Since the last round: {rounds.about_country(changes, label)}")
    yield _tag("p", f"{summary.drivers(ahead, country)} {summary.trust(ahead, country)}")
    yield Chart(
        fan_chart(ahead, country, view, rounds.old_path(changes, view)).update_layout(height=300),
        "The forecast with its bands",
    )


def _changes(changes: Changes, brief: Table) -> Iterator[str]:
    table, caption = rounds.change_table(changes)
    yield _tag("h2", "Since the last round")
    yield _list([*rounds.about_series(changes), *changes.diagnostics])
    yield _tag("small", caption, "lead-in")
    yield brief(table, formatted=True)


def _scenarios(ahead: Outlook, country: int, brief: Table) -> Iterator[Part]:
    if not (scenarios := compared(ahead)):
        return
    panel, view = ahead.panel, next(iter(ahead.views))
    yield _tag("h2", "Scenarios")
    yield _list(
        f"{name}. {without_terminal(note)}"
        for name, each in scenarios.items()
        for note in remarks_on(each)
    )
    yield _tag("h3", panel.country_name(panel.countries[country]))
    lines = {name: each.table(view) for name, each in scenarios.items()}
    fan = fan_chart(ahead.baseline, country, view, lines).update_layout(height=300)
    yield Chart(fan, "Scenarios beside the baseline")
    table, caption = effect_table(ahead, scenarios)
    yield _tag("small", caption, "lead-in")
    yield brief(table, formatted=True)
    yield from (_tag("p", caveat) for caveat in caveats(scenarios))


def _card(card: summary.Headline) -> str:
    details = "".join(_tag("small", detail) for detail in card.details)
    return f"<div>{html.escape(card.label)}{_tag('strong', card.value)}{details}</div>"


def _track_record(result: Backtest, ahead: Outlook) -> Iterator[Part]:
    r2 = summary.as_shown(ahead, result)
    judged = verdict(r2.result, r2.without_2020_21)
    yield _tag("h2", "Track record")
    yield f"<p>{_tag('strong', judged.headline)} {html.escape(judged.details)}</p>"
    yield _list(notes_in(result.diagnostics))
    yield _tag("h3", r2.title)
    about = f"{r2.caption} Zero is as good as the window's mean, and one is perfect."
    yield _tag("small", about, "lead-in")
    yield r2.html()
    gain = timeline.backtest_gain(r2.result, result.plan.averaged, r2.dates)
    yield Chart(gain, "Gain over the mean")
    yield _tag("h3", "How often past outcomes fell inside the bands, over all dates")
    yield to_html(
        summary.achieved_coverage(ahead), blanks=blank_bands(inspection.constant_targets(ahead))
    )


def _periods(ahead: Outlook, brief: Table) -> Iterator[str]:
    table = ahead.table().drop(columns=["origin", "horizon"])
    yield _tag("h2", f"Each period, {next(iter(ahead.views.values())).unit}")
    digits = digits_for(table["forecast"].to_numpy())
    yield brief(table, digits=digits, blanks=blank_bands(inspection.constant_targets(ahead)))


def _country(
    result: Backtest, ahead: Outlook, country: int, changes: Changes | None, opened: bool
) -> Iterator[Part]:
    """The country that `opened` the report has shown its outlook already."""
    panel, explained = ahead.panel, inspection.explanation(ahead, country)
    parts = explained.contributions()
    own = parts[parts["country"] == panel.countries[country]]
    yield _tag("h2", panel.country_name(panel.countries[country]), "new-page")
    if not opened:
        yield from _outlook(ahead, country, changes)
    yield _tag("h3", "Past forecasts")
    past = timeline.forecast_against_actual(result, country, ["famar", "ar1"], result.dates())
    yield Chart(past.update_layout(height=280), "Past forecasts beside the outcomes")
    yield _tag("h3", "What moves the next forecast")
    bars = contribution_bars(own, result.plan.change_unit, panel.simulated)
    yield Chart(bars, f"What moves the next forecast: {timeline.subject_of(ahead, [country])}")


def _appendix(result: Backtest, ahead: Outlook, brief: Table) -> Iterator[str]:
    if len(ahead.filled):
        yield _tag("h2", "Inputs that were filled in")
        yield brief(ahead.filled)
    yield _tag("h2", "All scores, over all dates")
    yield _tag(
        "p",
        "DM is the Diebold-Mariano test, CW the Clark-West test. A small p favours the model.",
        "lead-in",
    )
    yield brief(result.scores.drop(columns=UNSHOWN_SCORES), blanks=NO_TEST)
    yield _tag("h2", "To reproduce these numbers")
    yield _tag("p", "Upload tidy-data.csv and settings.toml, or their zip, on the Data page.")


def _brief_table(panel: Panel, others: Collection[str], rows: pd.DataFrame, **style: Any) -> str:
    """Without the `others`, which have no page of their own."""
    kept = rows[~rows["country"].isin(others)]
    rest = _tag("small", "The workbook holds the other countries too.") * (len(kept) < len(rows))
    return to_html(with_names(kept, panel), **style) + rest


def _tag(name: str, text: object, style: str = "") -> str:
    return f'<{name} class="{style}">{html.escape(without_terminal(text))}</{name}>'


def _list(items: Iterable[object]) -> str:
    lines = "".join(_tag("li", item) for item in items)
    return f"<ul>{lines}</ul>" if lines else ""


def _figure(chart: Chart, credit: str, name: str) -> str:
    """Plotly would pick a random `name`, and the same run would not give the same file."""
    figure = saving.ready_to_save(chart.figure, chart.title, credit)
    figure.update_layout(template="plotly_white")
    width = f"{PRINT_WIDTH}px" if saving.has_own_title(figure) else "100%"
    drawn = figure.to_html(
        full_html=False,
        include_plotlyjs=False,
        config=saving.CONFIG,
        default_width=width,
        div_id=name,
    )
    return f"<figure>{drawn}{saving.buttons(chart.title or figure.layout.meta['title'])}</figure>"
