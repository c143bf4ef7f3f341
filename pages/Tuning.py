from dataclasses import replace

import pandas as pd
import streamlit as st

from famar.dashboard import controls, display, runs, sidebar
from famar.dashboard.control_names import on_a_page
from famar.dashboard.frame import explained_errors, page, panel_with_sidebar
from famar.dashboard.sections import sweep_grid
from famar.dashboard.state import session
from famar.dashboard.view import MOST_PINS
from famar.errors import FamarError
from famar.report.figures import timeline
from famar.report.tables import marked, number, to_html
from famar.report.verdict import common_ground, run_name
from famar.tuning import comparison

with page("Tuning"):
    panel, state = panel_with_sidebar(sidebar.draw_with_model), session()
    st.write(
        "Move the window, or any other setting in the sidebar, and watch the score. Pin a run to "
        "keep it for comparison."
    )
    with st.container(key="narrow-only"):  # where the sidebar would cover the chart
        sidebar.window_slider(sidebar.chosen_part(panel), "window-on-page")
    current, pins = comparison.tunable(state.settings), state.view.pins
    result = runs.backtest(panel, state.settings)
    results = {"Current": result}
    for k, pin in enumerate(pins, start=1):
        pinned = replace(state.settings, transforms=result.plan.transforms, **pin)
        try:
            results[f"Pin {k}"] = runs.backtest(panel, pinned)
        except FamarError as error:
            display.warn_of([f"Pin {k} does not fit the present data. {on_a_page(error)}"])
    display.warn_of(result.diagnostics)

    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        score = st.container(width="content")
        st.button(
            "Pin this run",
            on_click=pins.append,
            args=(current,),
            disabled=current in pins or len(pins) >= MOST_PINS,
            help=f"Keep these settings beside whatever you try next; up to {MOST_PINS}.",
        )
        st.button(
            "Clear pins",
            on_click=pins.clear,
            disabled=not pins,
            help="Forget the pinned runs.",
        )
        calm = controls.pandemic_toggle(result)
    compared = comparison.compare(list(results.values()), calm)
    score.metric(
        "Average out-of-sample R²" + ", without 2020–21" * calm,
        number(compared.average_r2[0], 3),
        help="0 is as good as the past average, and 1 is perfect.",
    )
    if calm:
        in_full = comparison.compare(list(results.values()), False).average_r2[0]
        st.caption(f"With 2020–21, the average R² is {number(in_full, 3)}.")
    st.caption(
        common_ground(compared)
        if pins
        else f"Scored from {compared.periods[0]} to {compared.periods[-1]}, against "
        f"{compared.baseline}. Those dates move with the window, so pin a run to compare fairly."
    )
    errors = dict(zip(results, compared.errors, strict=True))
    display.chart(
        timeline.cumulative_gain(
            compared.periods, errors, compared.baseline_errors, panel.simulated, 300
        ),
        "gain",
        alt="Each run's gain over the baseline, added up over time",
    )
    names = [panel.country_name(result.plan.panel.countries[c]) for c in result.plan.shown]
    table = pd.DataFrame(
        {
            "run": list(results),
            "settings": [run_name(run.plan) for run in results.values()],
            "Average R²": compared.average_r2,
        }
    )
    by_country = pd.DataFrame(compared.r2, columns=[f"R² {name}" for name in names])
    table = pd.concat([table, by_country], axis=1)
    st.html(to_html(table))
    table = marked(table, panel.simulated).assign(**compared.coverage)
    display.csv_button(table, "runs", panel.simulated)

    st.subheader("Sweep", anchor=False)
    with explained_errors():
        sweep_grid.show(panel, result.plan, compared, calm)
