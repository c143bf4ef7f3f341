"""Compares FAMAR under different settings, on common dates and against one baseline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from famar.errors import FamarError
from famar.forecast.backtest import Backtest
from famar.forecast.engine import known_by_then
from famar.forecast.plan import Plan, prepare
from famar.forecast.scores import average, r_squared
from famar.forecast.settings import SHORTEST_WINDOW, Settings
from famar.model.arrays import Array
from famar.panel.panel import Panel

# The settings that change the model and not what is being forecast.
TUNABLE = (
    "preset",
    "window",
    "window_type",
    "pretrain",
    "rank",
    "penalty",
    "lambda_ratio",
    "projection",
    "alpha",
    "country_weights",
    "indicator_weights",
    "averaging",
    "solver",
)
FEWEST_ERRORS_TO_CHOOSE = 8
_AXIS_STEPS = 6


@dataclass(frozen=True)
class Comparison:
    """Errors are (runs, common dates, countries), NaN wherever any run lacks one."""

    periods: pd.PeriodIndex
    errors: Array
    baseline_errors: Array
    baseline: str
    chosen_errors: Array  # of the run that had done best before each origin

    @property
    def r2(self) -> Array:
        """(runs, countries)."""
        return np.array([r_squared(errors, self.baseline_errors) for errors in self.errors])

    @property
    def average_r2(self) -> Array:
        return np.array([average(row) for row in self.r2])

    @property
    def chosen_r2(self) -> float:
        return average(r_squared(self.chosen_errors, self.baseline_errors))


def compare(results: Sequence[Backtest], without_2020_21: bool = False) -> Comparison:
    """The results must share their data, target, countries and horizon."""
    longest = min(results, key=lambda result: len(result.periods))
    plan, count = longest.plan, len(longest.periods)
    errors = np.array([result.errors("famar")[-count:, plan.shown] for result in results])
    baseline = longest.errors("mean")[:, plan.shown]
    lacking = np.isnan(errors).any(axis=0) | np.isnan(baseline)
    errors[:, lacking], baseline[lacking] = np.nan, np.nan
    dates = longest.dates(without_2020_21=without_2020_21)
    if lacking[dates].all():
        raise FamarError("These runs have no scored date in common. Shorten the longest window.")

    scale = longest.run.scale[:, plan.shown]
    losses = np.nansum((errors / np.where(scale > 0, scale, np.nan)) ** 2, axis=2).T
    earlier = known_by_then(losses * dates[:, None], plan.horizon)
    informed = known_by_then(dates & ~lacking.all(axis=1), plan.horizon) >= FEWEST_ERRORS_TO_CHOOSE
    best_so_far = errors[earlier.argmin(axis=1), np.arange(count)]
    chosen = np.where(informed[:, None], best_so_far, errors.mean(axis=0))
    rolling = plan.settings.window_type == "rolling"
    span = f"the last {plan.window - plan.pretrain} periods" if rolling else "all earlier periods"
    return Comparison(
        longest.periods[dates],
        errors[:, dates],
        baseline[dates],
        f"the mean of {span}",
        chosen[dates],
    )


def with_shared_transforms(panel: Panel, runs: Sequence[Settings]) -> list[Settings]:
    """`auto` looks at the first window, so all runs take what the shortest one proposes."""
    shortest = min(runs, key=lambda settings: settings.window or 0)
    transforms = prepare(panel, shortest).transforms
    return [replace(settings, transforms=transforms) for settings in runs]


def axis_values(plan: Plan, axis: str) -> list[Any]:
    """A short grid for `window`, `rank` (both sides at once), `k1`, `k2` or `lambda_ratio`."""
    periods, countries, indicators = plan.panel.values.shape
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
