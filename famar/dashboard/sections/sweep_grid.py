"""The Tuning page's sweep: a grid of runs that fills in, can be stopped, and applies on a click."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from famar.dashboard import display, runs
from famar.dashboard.controls import view_choice
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.forecast import Plan
from famar.panel import Panel
from famar.report.figures.heatmaps import sweep_map
from famar.report.figures.style import INK
from famar.report.tables import marked, number
from famar.report.verdict import common_ground
from famar.settings import SWEEPS
from famar.tuning import Comparison, Sweep, comparison, plan_sweep

_ALT = "Heatmap of the average R² of each combination"
_FINISHED = "swept"
_TITLES = {
    "window": "Window",
    "rank": "Factors on each side",
    "lambda_ratio": "Penalty strength λ",
    "k1": "Country factors",
    "k2": "Indicator factors",
    "": "",
}


@dataclass
class _Shown:
    sweep: Sweep
    running: bool = False
    clicks: int = 0


def show(panel: Panel, plan: Plan, headline: Comparison, without_2020_21: bool) -> None:
    """`plan` is the run in force, which comes first in `headline`."""
    over = view_choice(
        st.selectbox,
        "Settings to sweep",
        "sweep",
        SWEEPS,
        width=320,
        help="Every combination is backtested.",
    )
    shown = _current(panel, over)
    sweep = shown.sweep
    left = len(sweep.changes) - len(sweep.outcomes)
    button, picture = st.empty(), st.empty()
    if shown.running:
        button.button(
            "Stop the sweep",
            on_click=setattr,
            args=(shown, "running", False),
            help="Finished cells are kept.",
        )
        try:
            _run(shown, over, picture, without_2020_21)
        except FamarError:
            shown.running = False
            raise
        shown.running = False
        st.rerun()
    if left:
        session().view.forget(_FINISHED)
        button.button(
            f"{'Continue' if sweep.outcomes else 'Run'} the sweep ({left} backtests)",
            on_click=setattr,
            args=(shown, "running", True),
            type="primary",
            help="The heatmap fills in as backtests finish, and you can stop at any time.",
        )
    else:
        session().view.keep(_FINISHED, True)
    with picture.container():
        if sweep.impossible:
            st.caption(display.literal(sweep.impossible))
        if sweep.results:
            _draw(shown, plan, headline, without_2020_21)


def _current(panel: Panel, over: str) -> _Shown:
    """Each choice of axes keeps its sweep, for as long as only the swept settings change."""
    sweep = plan_sweep(panel, session().settings, over)
    # A sweep that was finished in a link, or before a reload, runs again without a click.
    again = "sweeps" not in st.session_state and session().view.recall(_FINISHED, (False, True))
    earlier = st.session_state.get("sweeps", {})
    kept = {k: v for k, v in earlier.items() if v.sweep.panel.digest == panel.digest}
    if over not in kept or _about(kept[over].sweep) != _about(sweep):
        kept[over] = _Shown(sweep, running=bool(again))
    st.session_state["sweeps"] = kept
    return kept[over]


def _about(sweep: Sweep) -> object:
    return sweep.panel.digest, sweep.shared, sweep.changes


def _run(shown: _Shown, over: str, picture: Any, without_2020_21: bool) -> None:
    sweep, settings = shown.sweep, session().settings
    waiting = sweep.waiting()
    command = f"sweep --over {over}{' --without-2020-21' * without_2020_21}"
    runs.require_affordable(list(waiting.values()), command, settings)
    with runs.progress("Sweeping", runs.too_large(command, settings)) as report:
        for _ in sweep.fill(waiting, runs.cached_backtest, report, fatal=(runs.TooLarge,)):
            if not sweep.results:
                continue
            figure = _heatmap(sweep, _compared(sweep, without_2020_21))
            with picture.container():
                display.chart(figure, f"sweep-{len(sweep.outcomes)}-so-far", alt=_ALT)


def _compared(sweep: Sweep, without_2020_21: bool) -> Comparison:
    return comparison.compare(list(sweep.results.values()), without_2020_21)


def _heatmap(sweep: Sweep, compared: Comparison) -> go.Figure:
    r2 = np.full([len(values) for values in sweep.values], np.nan)
    r2[tuple(np.transpose(list(sweep.results)))] = compared.average_r2
    rows, columns = ([str(value) for value in values] for values in sweep.values)
    titles = [_TITLES[axis] for axis in sweep.axes]
    return sweep_map(r2, rows, columns, titles, sweep.panel.simulated)


def _outline(figure: go.Figure, row: int, column: int) -> None:
    half = 0.45  # inside the cell, where dark ink shows in either theme
    corners = {"x0": column - half, "x1": column + half, "y0": row - half, "y1": row + half}
    figure.add_shape(type="rect", line={"color": INK, "width": 3}, **corners)


def _about_adopted(r2: float, compared: Comparison, headline: Comparison) -> str:
    said = "The outlined cell has the settings in force."
    if compared.coverage == headline.coverage:
        return said
    cell, top = (
        f"from {each.periods[0]} to {each.periods[-1]}, against {each.baseline}"
        for each in (compared, headline)
    )
    return (
        f"{said} Its {number(r2, 3)} is scored {cell}. The {number(headline.average_r2[0], 3)} at "
        f"the top of the page is the same run, scored {top}."
    )


def _draw(shown: _Shown, plan: Plan, headline: Comparison, without_2020_21: bool) -> None:
    sweep, key = shown.sweep, f"sweep-{shown.clicks}"
    compared = _compared(sweep, without_2020_21)
    figure = _heatmap(sweep, compared)
    if adopted := sweep.adopted(plan):
        _outline(figure, *adopted)

    def apply() -> None:
        for point in st.session_state[key].selection.points[:1]:
            cell = round(point["y"]), round(point["x"])
            session().settings = sweep.applied(cell, session().settings)
        shown.clicks += 1  # a fresh chart, so that the same cell can be clicked again

    display.chart(figure, key, alt=_ALT, on_select=apply, selection_mode="points")
    if adopted:
        r2 = compared.average_r2[list(sweep.results).index(adopted)]
        st.write(display.literal(_about_adopted(r2, compared, headline)))
    st.caption(f"Click a cell to apply it, or set it in the sidebar. {common_ground(compared)}")
    left, right = st.columns(2)
    left.metric(
        "Best cell, picked with hindsight",
        number(np.fmax.reduce(compared.average_r2), 3),
        help="This flatters: the same dates both choose the cell and score it.",
    )
    right.metric(
        "Choosing from earlier errors only",
        number(compared.chosen_r2, 3),
        help="What tuning would really have earned. Each date takes the cell that had done best "
        f"so far, and the first {comparison.FEWEST_ERRORS_TO_CHOOSE} take the average of all "
        "cells.",
    )
    table = marked(sweep.table(compared), sweep.panel.simulated).assign(**compared.coverage)
    display.csv_button(table, "sweep", sweep.panel.simulated)
