"""The Forecast page's “What if”: the controls, and each scenario's effects."""

import streamlit as st

from famar.dashboard import display
from famar.dashboard.display import literal
from famar.dashboard.frame import explained_errors
from famar.dashboard.sections import judgement, paths, shocks
from famar.dashboard.state import session
from famar.diagnostics import notes_in, warnings_in
from famar.projection import Outlook
from famar.report.figures.fan import fan_chart
from famar.report.scenarios import caveats, compared, effect_table, remarks_on, scenario_tables
from famar.report.tables import to_html, with_names


def show(ahead: Outlook, country: int, view: str) -> None:
    st.subheader("What if", anchor=False)
    st.write(
        "Type over the baseline in any period or year, for any series of any country, and every "
        "other forecast responds. To enter your own judgement, type a country's GDP."
    )
    with st.container(border=True):
        paths.show(ahead, country)
        if problem := session().problem:  # a refused value redraws only this part of the page
            st.error(literal(problem))
            session().problem = ""
    with st.container(), explained_errors():
        _results(ahead, country, view)
    judgement.trend_box(ahead, country)
    with st.expander("Or shock the last published period"):
        shocks.show(ahead, country)


def _results(ahead: Outlook, country: int, view: str) -> None:
    if not (scenarios := compared(ahead)):
        return
    panel = ahead.panel
    for name, each in scenarios.items():
        said = " ".join(map(literal, notes_in(remarks_on(each))))
        st.markdown(f"**{literal(name)}.** {said}")
        display.warn_of(warnings_in(remarks_on(each)))
    table, caption = effect_table(ahead, scenarios)
    # Beside the chart, the table has room for one scenario only.
    left, right = (
        st.columns(2, gap="medium") if len(scenarios) == 1 else (st.container(), st.container())
    )
    with left:
        st.markdown(f"**{literal(panel.country_name(panel.countries[country]))}**")
        lines = {name: each.table(view) for name, each in scenarios.items()}
        display.chart(
            fan_chart(ahead.baseline, country, view, lines),
            "scenarios",
            alt="Scenarios beside the baseline",
        )
    with right:
        st.markdown("**The effect on each country**")
        st.html(to_html(with_names(table, panel), formatted=True))
        st.caption(literal(caption))
    for caveat in caveats(scenarios):
        st.caption(caveat)
    display.csv_button(scenario_tables(ahead, view)["scenarios"], "scenarios", panel.simulated)
