import streamlit as st

from famar.dashboard import controls, display, runs, sidebar
from famar.dashboard.display import literal
from famar.dashboard.frame import page, panel_with_sidebar, redrawn_alone
from famar.dashboard.sections import factors
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.forecast import Backtest
from famar.forecast.explanation import Explanation, all_windows
from famar.panel import Panel
from famar.report.factors import strongest_impact
from famar.report.figures import heatmaps
from famar.report.figures.bars import share_bars
from famar.report.figures.factor_maps import MOST_COUNTRIES, impacts_figure
from famar.report.figures.timeline import subject_of

SPANS = {"window": "One window", "average": "Average of all windows"}


@redrawn_alone
def single_series(result: Backtest, explained: Explanation, panel: Panel) -> None:
    plan, countries = result.plan, explained.forecast_countries
    country = controls.focus_country(plan, "Forecast of", countries)
    if explained.B[country].any():
        st.caption(
            "The response to one standard deviation in a series, beyond what the factors explain. "
            f"Blank cells were not selected. {heatmaps.part_of_b_drawn(explained)}"
        )
        figure = heatmaps.idiosyncratic_map(explained, country)
        display.chart(figure, "idiosyncratic", alt="Impacts of single series (B)")
        rows = explained.idiosyncratic().assign(**explained.covers)
        display.csv_button(rows, "idiosyncratic", panel.simulated)
    else:
        st.info(
            "In this window no single series adds to the factors, so B is zero. To see which "
            "would come in first, set the penalty strength λ below 1 in the sidebar."
        )
        if plan.settings.lambda_ratio in (None, 1):
            st.button(
                "Set λ to 0.7",
                on_click=lambda: session().update(lambda_ratio=0.7),
                help="This changes the forecasts on every page, until you set λ back.",
            )

    if plan.settings.penalty == "nuclear":
        st.caption(
            "To see which whole countries or indicators matter, change the penalty under More "
            "settings."
        )
    else:
        st.subheader("How often each was selected", anchor=False)
        selected = runs.selected(result)
        own = selected[selected["country"] == plan.panel.countries[country]]
        sides = {"country": panel.country_name, "indicator": panel.indicator_name}
        sides.pop({"rows": "indicator", "columns": "country"}.get(plan.settings.penalty, ""), None)
        for side, name in display.grid(sides.items(), 2, gap="medium"):
            rows = own[own["side"] == side]
            labels, shares = list(map(name, rows["name"])), rows["share"].to_numpy()
            figure = share_bars(labels, shares, panel.simulated)
            alt = f"How often each {side} was selected: {subject_of(plan, [country])}"
            display.chart(figure, f"selected-{side}", alt=alt)
        display.csv_button(selected.assign(**all_windows(plan)), "selected", panel.simulated)


with page("Impacts"):
    panel = panel_with_sidebar(sidebar.draw_with_model)
    factors.offer_more_countries()
    result = runs.backtest(panel, session().settings)
    opening = st.container()
    st.subheader("Through the common factors (A)", anchor=False)
    units = {"sd": "Own standard deviations", "points": result.plan.change_unit.capitalize()}
    with st.container(horizontal=True, gap="large"):
        text = "In its own standard deviations, a volatile country does not wash out the others."
        unit = controls.view_choice(st.radio, "Unit", "impact_unit", units, help=text)
        text = "The average shows what held over the whole period, on the latest window's factors."
        span = controls.view_choice(st.radio, "Period", "impact_span", SPANS, help=text)
    if span == "average":
        impacts, mute = runs.average(result), False
        explained = impacts.explained
    else:
        explained, mute = controls.chosen_window(result)
        impacts = explained.own_impacts
    if not explained.forecast_countries or not impacts.countries:
        raise FamarError("No country shown has a fit in this window. Slide to another one.")
    opening.markdown(
        literal(strongest_impact(impacts, unit == "sd", mute))
        + " These are associations in past data, not causal effects."
    )

    if mute:
        st.caption(
            "Cells in brackets could be zero. One window is a short sample, so most usually are "
            "in brackets, even where the factors together forecast well. About one cell in twenty "
            "can keep its colour by luck."
        )
    if len(impacts.countries) > MOST_COUNTRIES:
        st.caption(f"{MOST_COUNTRIES} countries are drawn. Pick others in the sidebar.")
    figure = impacts_figure(impacts, session().credit, unit == "sd", mute)
    display.chart(figure, "impacts", alt="Heatmaps of each factor's impact on each forecast")
    factors.rename(explained)
    name = "average-impacts" if span == "average" else "impacts"
    display.csv_button(impacts.table(mute).assign(**impacts.covers), name, panel.simulated)

    st.subheader("Through single series (B)", anchor=False)
    single_series(result, explained, panel)
