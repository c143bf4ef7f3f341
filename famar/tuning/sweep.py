"""A grid of backtests over one or two settings."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from famar.diagnostics import Diagnostic, note, told_of
from famar.errors import FamarError
from famar.forecast import Backtest, Plan, make_plan
from famar.panel import Panel, prepare
from famar.progress import Progress, part_of
from famar.settings import SHORTEST_WINDOW, Settings
from famar.tuning.comparison import Comparison, tunable

Cell = tuple[int, int]
_AXIS_STEPS = 6


@dataclass
class Sweep:
    """Rows, then columns; a single setting has "" for rows. An outcome is a result or a reason.

    A cell's settings are `shared` with its `changes`.
    """

    panel: Panel
    shared: Settings
    axes: tuple[str, str]
    values: tuple[list[Any], list[Any]]
    changes: dict[Cell, dict[str, Any]]
    outcomes: dict[Cell, Backtest | FamarError] = field(default_factory=dict)

    @property
    def results(self) -> dict[Cell, Backtest]:
        ordered = ((cell, self.outcomes.get(cell)) for cell in self.changes)
        return {cell: run for cell, run in ordered if isinstance(run, Backtest)}

    @property
    def impossible(self) -> Diagnostic | None:
        """Tells of the cells that have no result, if there are any."""
        errors = [each for each in self.outcomes.values() if isinstance(each, FamarError)]
        if not errors:
            return None
        return note(
            "impossible_cells", count=len(errors), total=len(self.changes), **told_of(errors[0])
        )

    def waiting(self) -> dict[Cell, Plan]:
        """The longest window first: it fixes the common dates, so no finished cell changes."""
        plans = {}
        for cell in sorted(self.changes.keys() - self.outcomes.keys()):
            try:
                plans[cell] = make_plan(self.panel, replace(self.shared, **self.changes[cell]))
            except FamarError as error:
                self.outcomes[cell] = error.with_traceback(None)
        return dict(sorted(plans.items(), key=lambda item: -item[1].window))

    def fill(
        self,
        waiting: Mapping[Cell, Plan],
        backtest: Callable[[Plan, Progress | None], Backtest],
        progress: Progress,
        fatal: tuple[type[FamarError], ...] = (),
    ) -> Iterator[Cell]:
        """Yields each cell once it has its outcome. A `fatal` error ends the whole sweep."""
        for done, (cell, plan) in enumerate(waiting.items()):
            try:
                self.outcomes[cell] = backtest(plan, part_of(progress, done, len(waiting)))
            except fatal:
                raise
            except FamarError as error:
                self.outcomes[cell] = error.with_traceback(None)
            yield cell

    def applied(self, cell: Cell, settings: Settings) -> Settings:
        """Settings that repeat a cell, also where its window would propose other transforms."""
        settings = replace(settings, **self.changes[cell])
        own = prepare(self.panel, settings).transforms
        differing = {
            label: name for label, name in self.shared.transforms.items() if own[label] != name
        }
        return replace(settings, transforms={**settings.transforms, **differing})

    def adopted(self, plan: Plan) -> Cell | None:
        """The finished cell that has the model of `plan`."""
        for cell, run in self.results.items():
            if tunable(run.plan.settings) == tunable(plan.settings):
                return cell
        return None

    def table(self, compared: Comparison) -> pd.DataFrame:
        """One row for each of `results`, which `compared` must be made from."""
        cells = [
            {a: v[k] for a, v, k in zip(self.axes, self.values, cell, strict=True) if a}
            for cell in self.results
        ]
        return pd.DataFrame(cells).assign(r2=compared.average_r2)


def plan_sweep(panel: Panel, settings: Settings, over: str) -> Sweep:
    """`over` is a key of `choices.SWEEPS`."""
    plan = make_plan(panel, settings)
    first, _, second = over.rpartition(",")
    rows, columns = (axis_values(plan, axis) if axis else [""] for axis in (first, second))
    changes = {
        (i, j): changes_for(plan, {axis: v for axis, v in ((first, row), (second, column)) if axis})
        for (i, row), (j, column) in product(enumerate(rows), enumerate(columns))
    }
    # Transforms are proposed from the first window, which must end before the scored dates.
    longest = max(change.get("window", plan.window) for change in changes.values())
    data = plan if plan.window <= longest else prepare(panel, replace(settings, window=longest))
    shared = replace(settings, models=("famar",), transforms=data.transforms, **changes[0, 0])
    return Sweep(panel, shared, (first, second), (rows, columns), changes)


def axis_values(plan: Plan, axis: str) -> list[Any]:
    """A short grid for `window`, `rank` (both sides at once), `k1`, `k2` or `lambda_ratio`."""
    periods, countries, indicators = plan.levels.values.shape
    if axis == "window":
        longest = max(SHORTEST_WINDOW, 2 * periods // 3)
        grid = np.linspace(min(longest, max(SHORTEST_WINDOW, periods // 4)), longest, _AXIS_STEPS)
        return sorted({round(window) for window in grid})
    if axis == "lambda_ratio":
        return [0.1, 0.3, 0.5, 0.7, 0.9, 1.0]
    size = {"k1": countries, "k2": indicators, "rank": max(countries, indicators)}[axis]
    return list(range(1, min(size, _AXIS_STEPS - 1) + 1))


def changes_for(plan: Plan, cell: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that a cell of a sweep stands for."""
    changes, (_, countries, indicators) = dict(cell), plan.panel.values.shape
    if "rank" in cell:
        changes["rank"] = min(cell["rank"], countries), min(cell["rank"], indicators)
    if "k1" in cell or "k2" in cell:
        k1, k2 = plan.settings.rank if isinstance(plan.settings.rank, tuple) else (1, 1)
        changes["rank"] = changes.pop("k1", k1), changes.pop("k2", k2)
    return changes
