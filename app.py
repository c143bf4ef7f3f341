"""The Overview page, and the entry point: `famar app` or `streamlit run app.py`."""

import streamlit as st

from famar.dashboard import controls, display, runs
from famar.dashboard.display import literal
from famar.dashboard.frame import link, page, panel_with_sidebar
from famar.dashboard.sections.report_download import report_button
from famar.dashboard.state import session
from famar.report.figures import timeline
from famar.report.tables import TOO_FEW_ERRORS, digits_for, with_average
from famar.report.verdict import describe, verdict

MODELS = ("famar", "ar1", "diffusion", "ridge")

with page("Overview"):
    panel, settings = panel_with_sidebar(), session().settings
    result = runs.backtest(panel, settings, MODELS)
    ahead = runs.outlook(panel, settings, settings.horizon, MODELS)

    verdict_box = st.container()
    calm = controls.pandemic_toggle(result)
    judged, dates = verdict(result, calm), result.dates(without_2020_21=calm)
    box = {"better": verdict_box.success, "worse": verdict_box.warning}.get(
        judged.outcome, verdict_box.info
    )
    box(f"**{literal(judged.headline)}**\n\n{literal(judged.details)}")
    display.warn_of(result.notes)

    left, right = st.columns(2, gap="medium")
    with left:
        st.subheader(f"Outlook for {result.periods[-1]}", anchor=False)
        unit = next(iter(ahead.views.values())).unit
        st.caption(
            literal(
                f"{panel.indicator_name(result.settings.target)}, {unit}. "
                "The band aims to hold four outcomes in five."
            )
        )
        table = ahead.table()
        table = table.loc[
            table["horizon"] == settings.horizon, ["country", "forecast", "lower80", "upper80"]
        ]
        digits = digits_for(table["forecast"].to_numpy())
        display.table(table, "outlook", panel, digits=digits, blanks=TOO_FEW_ERRORS)
    with right:
        st.subheader("Track record", anchor=False)
        st.caption("Out-of-sample R²: 0 is as good as the past average, and 1 is perfect.")
        display.table(
            with_average(result.r2_table(dates), result.plan), "r2", panel, mark_best=True
        )
        st.caption(
            "The diffusion index forecasts from three principal components, and ridge from every "
            "series at once."
        )

    st.subheader("Past forecasts and what happened", anchor=False)
    st.caption(literal(f"{describe(result)}."))
    country = controls.focus_country(result.plan)
    display.chart(
        timeline.forecast_against_actual(result, country, ["famar", "ar1"], dates), "past"
    )

    with st.container(horizontal=True, vertical_alignment="center"):
        report_button(panel)
        link("Data", "→ Use your own data")
        link("Forecast", "→ Look further ahead")
    st.caption(
        "FAMAR is Factor-Augmented Matrix Regression (Chen, Fan and Zhu). It sums up a table of "
        "countries and indicators in a few common factors, and forecasts from them. Backtests use "
        "today's revised data, not the figures as first published."
    )
