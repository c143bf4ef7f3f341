"""The report: one HTML file that opens offline."""

import html

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from famar.forecast.backtest import Backtest
from famar.forecast.outlook.outlook import Outlook
from famar.report.figures import heatmaps, timeline
from famar.report.figures.bars import contribution_bars
from famar.report.tables import (
    NO_TEST,
    TABLE_CSS,
    TOO_FEW_ERRORS,
    digits_for,
    to_html,
    with_average,
    with_names,
)
from famar.report.verdict import describe, verdict

MOST_COUNTRIES_DRAWN = 12
_CSS = """
body {font-family: system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem;
  line-height: 1.5; color: #222; overflow-wrap: anywhere}
h2 {margin-top: 2.5rem} .famar-table {max-height: none}
"""


def report_html(result: Backtest, ahead: Outlook, credit: str) -> str:
    panel, judged = result.plan.panel, verdict(result)
    view = next(iter(ahead.views))
    table, explained = ahead.table(view), ahead.explanation(1)
    parts = [
        _tag("h1", "FAMAR forecast report" + " on simulated data" * panel.simulated),
        _tag("p", f"Target: {describe(result)}. Data to {panel.periods[-1]}: {credit}."),
        _tag("h2", judged.headline),
        _tag("p", judged.details),
        *(_tag("p", note) for note in dict.fromkeys(result.notes + ahead.notes)),
        _tag("h2", f"Outlook, {ahead.views[view].unit}"),
        to_html(
            with_names(table.drop(columns=["origin", "horizon"]), panel),
            digits_for(table["forecast"].to_numpy()),
            blanks=TOO_FEW_ERRORS,
        ),
        _tag("h3", "How often past outcomes fell inside the bands"),
        to_html(ahead.coverage(view), blanks=TOO_FEW_ERRORS),
    ]
    parts += [
        _tag("h2", "Out-of-sample R²"),
        _tag("p", "Zero is as good as the window's mean, and one is perfect."),
        to_html(with_names(with_average(result.summary(), result.plan), panel), mark_best=True),
        _figure(timeline.backtest_gain(result, result.plan.shown, result.dates())),
        _tag("h2", "What moves together"),
        _figure(heatmaps.loadings_map(explained, "country")),
        _figure(heatmaps.loadings_map(explained, "indicator")),
    ]
    contributions = explained.contributions()
    drawn = explained.forecast_countries
    for c in drawn[:MOST_COUNTRIES_DRAWN]:
        own = contributions[contributions["country"] == panel.countries[c]]
        parts += [
            _tag("h2", panel.country_name(panel.countries[c])),
            _figure(timeline.fan_chart(ahead, c, view)),
            _tag("h3", "Past forecasts"),
            _figure(timeline.forecast_against_actual(result, c, ["famar", "ar1"], result.dates())),
            _tag(
                "h3", "Response to one standard deviation of each factor (association, not cause)"
            ),
            _figure(heatmaps.impact_map(explained, c)),
            _tag("h3", "What moves the next forecast"),
            _figure(contribution_bars(own, result.plan.change_unit, panel.simulated)),
        ]
    if len(drawn) > MOST_COUNTRIES_DRAWN:
        parts.append(
            _tag("p", f"The first {MOST_COUNTRIES_DRAWN} countries are drawn; the tables hold all.")
        )
    if len(ahead.filled):
        parts += [
            _tag("h2", "Inputs that were filled in"),
            to_html(with_names(ahead.filled, panel)),
        ]
    parts += [
        _tag("h2", "All scores"),
        _tag(
            "p",
            "DM is the Diebold-Mariano test, CW the Clark-West test. A small p favours the model.",
        ),
        to_html(with_names(result.scores.drop(columns="horizon"), panel), blanks=NO_TEST),
        _tag("h2", "To reproduce these numbers"),
        _tag("pre", "famar backtest --settings settings.toml --out again"),
        _tag("pre", f"famar forecast --settings settings.toml --horizon {len(ahead.results)}"),
    ]
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8"><title>FAMAR report</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>{TABLE_CSS}{_CSS}</style><script>{get_plotlyjs()}</script></head>"
        f"<body>{''.join(parts)}</body></html>"
    )


def _tag(name: str, text: str) -> str:
    return f"<{name}>{html.escape(text)}</{name}>"


def _figure(figure: go.Figure) -> str:
    figure.update_layout(template="plotly_white")
    return str(
        figure.to_html(full_html=False, include_plotlyjs=False, config={"displaylogo": False})
    )
