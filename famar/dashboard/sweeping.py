"""The Tuning page's sweep: a grid of runs that fills in, can be stopped, and applies on a click."""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from famar.dashboard import display, work
from famar.dashboard.controls import view_choice
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.forecast import tuning
from famar.forecast.backtest import Backtest
from famar.forecast.engine import part_of
from famar.forecast.plan import Plan, make_plan
from famar.forecast.settings import Settings
from famar.panel.panel import Panel
from famar.report.heatmaps import sweep_map
from famar.report.tables import number
from famar.report.verdict import common_ground

_SWEEPS = {
    ("rank", "window"): "Window × rank",
    ("lambda_ratio", "window"): "Window × λ",
    ("k1", "k2"): "Country factors × indicator factors",
    ("", "window"): "Window alone",
    ("", "rank"): "Rank alone",
    ("", "lambda_ratio"): "λ alone",
}
_TITLES = {
    "window": "Window",
    "rank": "Factors on each side",
    "lambda_ratio": "Penalty strength λ",
    "k1": "Country factors",
    "k2": "Indicator factors",
    "": "",
}
Cell = tuple[int, int]


@dataclass
class Sweep:
    """`about` says what it was run on; a cell's outcome is its result or why it has none."""

    about: object
    axes: tuple[str, str]
    values: tuple[list[Any], list[Any]]
    changes: dict[Cell, dict[str, Any]]
    outcomes: dict[Cell, Backtest | str] = field(default_factory=dict)
    running: bool = False
    clicks: int = 0


def show(panel: Panel, plan: Plan, without_2020_21: bool) -> None:
    axes = view_choice(
        st.selectbox,
        "Settings to sweep",
        "sweep",
        _SWEEPS,
        width=320,
        help="Every combination is backtested.",
    )
    sweep = _current(panel, plan, axes)
    left = len(sweep.changes) - len(sweep.outcomes)
    button, picture = st.empty(), st.empty()
    if sweep.running:
        button.button(
            "Stop the sweep",
            on_click=setattr,
            args=(sweep, "running", False),
            help="Finished cells are kept.",
        )
        try:
            _run(sweep, panel, picture, without_2020_21)
        except FamarError:
            sweep.running = False
            raise
        sweep.running = False
        st.rerun()
    if left:
        button.button(
            f"{'Continue' if sweep.outcomes else 'Run'} the sweep ({left} backtests)",
            on_click=setattr,
            args=(sweep, "running", True),
            type="primary",
            help="The heatmap fills in as backtests finish, and you can stop at any time.",
        )
    with picture.container():
        _draw(sweep, panel, without_2020_21, final=True)


def _current(panel: Panel, plan: Plan, axes: tuple[str, str]) -> Sweep:
    """A sweep stays valid while only the swept settings change, as a click on a cell does."""
    rows, columns = (tuning.axis_values(plan, axis) if axis else [""] for axis in axes)
    changes = {
        (i, j): tuning.changes_for(
            plan, {k: v for k, v in zip(axes, (row, column), strict=True) if k}
        )
        for (i, row), (j, column) in product(enumerate(rows), enumerate(columns))
    }
    about = panel.digest, axes, replace(session().settings, models=("famar",), **changes[0, 0])
    if getattr(st.session_state.get("sweep-state"), "about", None) != about:
        st.session_state["sweep-state"] = Sweep(about, axes, (rows, columns), changes)
    return st.session_state["sweep-state"]


def _run(sweep: Sweep, panel: Panel, picture: Any, without_2020_21: bool) -> None:
    base: Settings = replace(session().settings, models=("famar",))
    runs = tuning.with_shared_transforms(
        panel, [replace(base, **c) for c in sweep.changes.values()]
    )
    plans = {}
    for cell, settings in zip(sweep.changes, runs, strict=True):
        try:
            plans[cell] = make_plan(panel, settings)
        except FamarError as error:
            sweep.outcomes[cell] = str(error)
    work.require_affordable(list(plans.values()), "backtest", base)
    # The longest window first: it fixes the common dates, so no finished cell changes later.
    waiting = sorted(plans.keys() - sweep.outcomes.keys(), key=lambda c: (-plans[c].window, c))
    with work.progress("Sweeping", work.too_large("backtest", base)) as report:
        for done, cell in enumerate(waiting):
            try:
                sweep.outcomes[cell] = work.cached_backtest(
                    plans[cell], part_of(report, done, len(waiting))
                )
            except work.TooLarge:
                raise
            except FamarError as error:
                sweep.outcomes[cell] = str(error)
            with picture.container():
                _draw(sweep, panel, without_2020_21, final=False)


def _draw(sweep: Sweep, panel: Panel, without_2020_21: bool, final: bool) -> None:
    results = {cell: run for cell, run in sweep.outcomes.items() if isinstance(run, Backtest)}
    if final and (reasons := [why for why in sweep.outcomes.values() if isinstance(why, str)]):
        st.caption(
            display.literal(f"{len(reasons)} cells are impossible. For instance: {reasons[0]}")
        )
    if not results:
        return
    compared = tuning.compare(list(results.values()), without_2020_21)
    r2 = np.full([len(values) for values in sweep.values], np.nan)
    r2[tuple(np.transpose(list(results)))] = compared.average_r2
    rows, columns = ([str(value) for value in values] for values in sweep.values)
    figure = sweep_map(r2, rows, columns, [_TITLES[axis] for axis in sweep.axes], panel.simulated)
    if not final:
        display.chart(figure, f"sweep-{len(sweep.outcomes)}-so-far")
        return

    key = f"sweep-{sweep.clicks}"

    def apply() -> None:
        for point in st.session_state[key].selection.points[:1]:
            session().update(**sweep.changes[round(point["y"]), round(point["x"])])
        sweep.clicks += 1  # a fresh chart, so that the same cell can be clicked again

    display.chart(figure, key, on_select=apply, selection_mode="points")
    st.caption(f"Click a cell to apply it. {common_ground(compared)}")
    left, right = st.columns(2)
    left.metric(
        "Best cell, picked with hindsight",
        number(max(compared.average_r2), 3),
        help="This flatters: the same dates both choose the cell and score it.",
    )
    right.metric(
        "Choosing from earlier errors only",
        number(compared.chosen_r2, 3),
        help="What tuning would really have earned. Each date takes the cell that had done best "
        f"so far, and the first {tuning.FEWEST_ERRORS_TO_CHOOSE} take the average of all cells.",
    )
    cells = [
        {a: v[k] for a, v, k in zip(sweep.axes, sweep.values, cell, strict=True) if a}
        for cell in results
    ]
    display.csv_button(pd.DataFrame(cells).assign(r2=compared.average_r2), "sweep", panel.simulated)
