import numpy as np
import streamlit as st

from famar.dashboard import controls, display, runs
from famar.dashboard.display import literal
from famar.dashboard.frame import page, panel_with_sidebar, redrawn_alone
from famar.dashboard.sections import questions
from famar.dashboard.setting_widgets import plain_setting
from famar.dashboard.state import session
from famar.diagnostics import notes_in, warnings_in
from famar.panel import Panel, kind_of_test
from famar.report.figures import timeline
from famar.report.r2_table import R2Table
from famar.report.tables import NO_TEST, UNSHOWN_SCORES, to_csv
from famar.settings import DEFAULT_MODELS, MODELS


@redrawn_alone
def one_country(r2: R2Table, panel: Panel) -> None:
    result, dates = r2.result, r2.dates
    country = controls.focus_country(result.plan)
    models = list(result.settings.models)
    left, right = st.columns(2, gap="medium")
    with left:
        st.subheader("Forecast and outcome", anchor=False)
        st.caption("Each forecast used only the data up to its starting date.")
        drawn = list(dict.fromkeys([models[0], "ar1"]))
        figure = timeline.forecast_against_actual(result, country, drawn, dates)
        display.chart(figure, "past", alt="Past forecasts beside the outcomes")
    with right:
        st.subheader("When the gains came", anchor=False)
        st.caption("A line rises while its model beats the mean, and ends at its R².")
        figure = timeline.backtest_gain(result, np.array([country]), dates)
        display.chart(figure, "gain", alt="Each model's gain over the mean, added up over time")

    st.subheader("Scores and tests", anchor=False)
    st.caption(
        "RMSE and MAE are typical misses, in the target's units. Direction is the share of rises "
        "and falls called correctly. DM is the Diebold-Mariano test against AR(1), and CW the "
        "Clark-West test against the mean. A p below 0.05 is evidence for the model; a dash "
        "means that the test does not apply."
    )
    scores = r2.scores()
    own = scores[scores["country"] == result.plan.panel.countries[country]]
    hidden = ["country", *UNSHOWN_SCORES, *r2.covers]
    display.table(own, "country-scores", panel, hidden=hidden, blanks=NO_TEST)
    with st.container(horizontal=True):
        display.csv_button(scores, "scores", panel.simulated, "Scores of all countries")
        display.download(
            "All forecasts",
            lambda: to_csv(result.forecasts, panel.simulated),
            "forecasts.csv",
            "Every forecast with its outcome, and the mean that R² compares it with.",
        )


with page("Backtest"):
    panel, state = panel_with_sidebar(), session()
    controls.bound(
        st.pills,
        "Models",
        "models",
        list(state.settings.models),
        lambda chosen: state.update(models=[m for m in MODELS if m in chosen] or DEFAULT_MODELS),
        options=list(MODELS),
        format_func=MODELS.get,
        selection_mode="multi",
        help="- **Factors only**, **Idiosyncratic only**: one half of FAMAR each.\n"
        "- **Matrix regression**: every series, with no factors.\n"
        "- **Mean**: the window's average. **AR(1)**: the last value alone.\n"
        "- **Diffusion index**: three principal components and the last value.\n"
        "- **Ridge**: every series, shrunk. **Dynamic factor model**: slow to fit.",
    )
    if panel.vintages:
        with st.columns(4)[0]:
            plain_setting("scored_against")
    result = runs.backtest(panel, state.settings, state.settings.models)
    questions.warn_of(warnings_in(result.diagnostics))
    for note in notes_in(result.diagnostics):
        st.caption(literal(note))

    left, right = st.columns([3, 1], gap="large", vertical_alignment="center")
    with left:
        start, end = controls.scored_span(result)
    with right:
        calm = controls.pandemic_toggle(result)
    r2 = R2Table(result, start, end, calm)
    if not r2.dates.any():
        st.info("These dates all lie in 2020–21. Widen them, or put those years back in.")
        st.stop()

    st.subheader(r2.title, anchor=False)
    st.caption(
        literal(
            f"{r2.caption} 0 is as good as the window's mean, 1 is perfect, and below 0 is worse "
            f"than the mean. {kind_of_test(result.plan, result.settings)}"
        )
    )
    display.r2_table(r2)
    if {"famar", "factors_only"} <= set(r2.rows) and r2.rows.famar.equals(r2.rows.factors_only):
        st.caption("FAMAR equals Factors only here, because single series were given no weight.")

    one_country(r2, panel)
