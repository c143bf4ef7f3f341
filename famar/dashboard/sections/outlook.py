"""The Overview's outlook: the country in focus, and then all of them."""

import streamlit as st

from famar.dashboard import controls, display, runs
from famar.dashboard.display import literal
from famar.dashboard.frame import explained_errors, redrawn_alone
from famar.dashboard.sections import questions
from famar.diagnostics import notes_in, warnings_in
from famar.forecast import Plan
from famar.panel import Panel, in_one_line
from famar.projection import Changes, Outlook, steps_for_years, steps_within, why_no_years
from famar.report import countries, rounds
from famar.report import outlook as summary
from famar.report.figures.bars import ranked_countries
from famar.report.figures.fan import fan_chart
from famar.report.tables import to_html, with_names
from famar.settings import Settings

_STEPS_WITHOUT_YEARS = 4
# A phone would cut a figure's label short, and with it the period.
_CSS = "<style>.st-key-headlines [data-testid=stMetricLabel] * {white-space: normal}</style>"


def to_next_year(panel: Panel, settings: Settings, plan: Plan) -> Outlook:
    """The chart reaches as far as the calendar years, whose fits are needed anyway."""
    steps = steps_for_years(plan)
    if why_no_years(plan):
        steps = min(_STEPS_WITHOUT_YEARS, steps_within(plan))
    return runs.outlook(panel, settings, max(steps, settings.horizon))


def since_last_round(ahead: Outlook) -> Changes | None:
    """Rounds that cannot be compared leave the outlook itself on show."""
    with explained_errors():
        return runs.changes(ahead)
    return None


def warn_about(ahead: Outlook, country: int) -> None:
    display.warn_of(filter(None, [summary.age_of_the_data(ahead, country)]))
    questions.warn_of(warnings_in(ahead.diagnostics), ahead.panel.countries[country])


@redrawn_alone
def show_focus(ahead: Outlook, changes: Changes | None) -> None:
    left, right = st.columns([1, 3], vertical_alignment="bottom")
    with left:
        country = controls.focus_country(
            ahead,
            redraws=("show_focus", "show_all", "past_forecasts", "ways_on"),
        )
    right.caption(literal(f"Forecasting {in_one_line(ahead.prepared)}"))
    st.html(_CSS)
    warn_about(ahead, country)
    cards = summary.headlines(ahead, country, changes)
    with st.container(key="headlines", horizontal=True):
        for card in cards:
            with st.container(border=True, gap=None, height="stretch"):
                st.metric(literal(card.label), card.value, help=literal(card.meaning))
                st.caption("  \n".join(map(literal, card.details)))
    left, right = st.columns([5, 3], gap="medium")
    with left:
        view = next(iter(ahead.views))
        figure = fan_chart(ahead, country, view, rounds.old_path(changes, view))
        display.chart(figure.update_layout(height=350), "fan", alt="The forecast with its bands")
    with right:
        if changes:
            moved = rounds.about_country(changes, ahead.panel.countries[country])
            st.markdown(f"**Since the last round.** {literal(moved)}")
        st.markdown(f"**What drives it.** {literal(summary.drivers(ahead, country))}")
        st.markdown(f"**How far to trust it.** {literal(summary.trust(ahead, country))}")


@redrawn_alone
def show_all(ahead: Outlook) -> None:
    panel = ahead.panel
    st.subheader("All countries", anchor=False)
    st.caption(literal(countries.about_all_countries(ahead)))
    if len(ahead.countries) > countries.MANY:
        _many_countries(ahead)
    else:
        st.html(to_html(with_names(countries.all_countries(ahead), panel), formatted=True))
    for note in notes_in(ahead.diagnostics):
        st.caption(literal(note))
    target, unit = ahead.settings.target, next(iter(ahead.views.values())).unit
    with st.container(horizontal=True):
        if len(ahead.annual):
            years = ahead.annual.assign(target=target, unit="% growth of the yearly average")
            display.csv_button(years, "annual", panel.simulated, "Years as CSV")
        periods = ahead.table().assign(target=target, unit=unit)
        display.csv_button(periods, "outlook", panel.simulated, "Each period as CSV")


def _many_countries(ahead: Outlook) -> None:
    panel = ahead.panel
    focus = panel.countries[controls.country_in_focus(ahead)]
    figure = ranked_countries(*countries.leading_figures(ahead), panel, focus)
    display.chart(
        figure, "ranked", alt="Each country's growth with its band, from the highest down"
    )
    text = "Any part of its name. To sort the table, click a heading."
    wanted = st.text_input("Find a country", key="find-country", help=text, width=320)
    table = with_names(countries.sortable(ahead), panel)
    table = table[table["country"].str.contains(wanted.strip(), case=False, regex=False)]
    table = table.rename(columns={"country": "Country", "assumed": "Own GDP"})
    figures = [name for name in table.select_dtypes(float) if not str(name).endswith("%")]
    style = dict.fromkeys(map(str, figures), st.column_config.NumberColumn(format="%.2f"))
    style["Country"] = st.column_config.Column(pinned=True)
    st.dataframe(table, hide_index=True, placeholder="–", column_config=style)


def show_changes(changes: Changes) -> None:
    panel, (table, caption) = changes.new.panel, rounds.change_table(changes)
    st.subheader("Since the last round", anchor=False)
    for sentence in (*rounds.about_series(changes), *changes.diagnostics):
        st.markdown(literal(sentence))
    st.html(to_html(with_names(table, panel), formatted=True))
    st.caption(literal(caption))
    rows = changes.table.assign(target=changes.new.settings.target, unit=rounds.unit_of(changes))
    display.csv_button(rows, "changes", panel.simulated, "Every change as CSV")
