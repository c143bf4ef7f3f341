"""The Overview page, and the entry point: `famar app` or `streamlit run app.py`."""

import streamlit as st

from famar.dashboard import controls, display, runs
from famar.dashboard.display import literal
from famar.dashboard.frame import explained_errors, link, page, panel_with_sidebar, redrawn_alone
from famar.dashboard.sections import groups, judgement, outlook, own_data, projects
from famar.dashboard.sections.report_download import report_button
from famar.dashboard.state import session
from famar.forecast import Backtest, Plan
from famar.model import Mask
from famar.panel import Panel
from famar.report.figures import timeline
from famar.report.outlook import as_shown
from famar.report.verdict import verdict

MODELS = ("famar", "ar1", "diffusion", "ridge")


@redrawn_alone
def past_forecasts(result: Backtest, dates: Mask) -> None:
    panel, country = result.plan.panel, controls.country_in_focus(result.plan)
    st.markdown(f"**Past forecasts for {literal(panel.country_name(panel.countries[country]))}**")
    display.chart(
        timeline.forecast_against_actual(result, country, ["famar", "ar1"], dates),
        "past",
        alt="Past forecasts beside the outcomes",
    )


@redrawn_alone
def ways_on(panel: Panel, plan: Plan) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        report_button(panel, focus=controls.country_in_focus(plan))
        link("Forecast", "→ Try a scenario, or take the forecast apart", with_view=True)


with page("Overview"):
    projects.show()
    own_data.offer()
    panel, settings = panel_with_sidebar(), session().settings
    plan, ahead, changes = runs.plan_of(panel, settings, scored=False), None, None
    drop_badge_if_spent = judgement.badge()
    with st.container(), explained_errors():
        ahead = outlook.to_next_year(panel, settings, plan)
        drop_badge_if_spent(ahead)
        changes = outlook.since_last_round(ahead)
        outlook.show_focus(ahead, changes)
        outlook.show_all(ahead)
    groups.show(plan)
    if changes:
        outlook.show_changes(changes)

    # The rivals are fitted only now, so that the outlook is on the screen meanwhile.
    st.subheader("Track record", anchor=False)
    r2 = as_shown(ahead, runs.backtest(panel, settings, MODELS))
    judged = verdict(r2.result, r2.without_2020_21)
    box = {"better": st.success, "worse": st.warning}.get(judged.outcome, st.info)
    box(f"**{literal(judged.headline)}**\n\n{literal(judged.details)}")
    left, right = st.columns([4, 3], gap="medium")
    with left:
        st.markdown(f"**{r2.title}**")
        st.caption(
            f"{literal(r2.caption)} 0 is as good as the past average, and 1 is perfect. The "
            "diffusion index forecasts from three principal components, and ridge from every "
            "series at once."
        )
        display.r2_table(r2)
    with right:
        if ahead is None:
            controls.focus_country(plan)
        past_forecasts(r2.result, r2.dates)
        ways_on(panel, plan)  # beside the table, which may be long

    st.caption(
        "FAMAR is Factor-Augmented Matrix Regression (Chen, Fan and Zhu). It sums up a table of "
        "countries and indicators in a few common factors, and forecasts from them."
    )
