"""Compares FAMAR under different settings, on common dates and against one baseline."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from famar.errors import FamarError
from famar.evaluation import average, known_by_then, r_squared
from famar.forecast import Backtest
from famar.model import Array, Mask
from famar.settings import Settings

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


def tunable(settings: Settings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in TUNABLE}


@dataclass(frozen=True)
class Comparison:
    """Errors are (runs, common dates, countries), NaN wherever any run lacks one."""

    periods: pd.PeriodIndex
    errors: Array
    baseline_errors: Array
    baseline: str
    chosen_errors: Array  # of the run that had done best before each origin
    averaged: Mask  # the countries that count towards an average
    with_2020_21: bool  # whether any of the periods lies in those years

    @property
    def coverage(self) -> dict[str, object]:
        """What the scores cover, as the last columns of a table."""
        return {
            "scored_from": str(self.periods[0]),
            "scored_to": str(self.periods[-1]),
            "dates_scored": len(self.periods),
            "with_2020_21": self.with_2020_21,
            "baseline": self.baseline,
        }

    @property
    def r2(self) -> Array:
        """(runs, countries)."""
        return np.array([r_squared(errors, self.baseline_errors) for errors in self.errors])

    @property
    def average_r2(self) -> Array:
        return np.array([average(row[self.averaged]) for row in self.r2])

    @property
    def chosen_r2(self) -> float:
        return average(r_squared(self.chosen_errors, self.baseline_errors)[self.averaged])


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

    averaged = np.isin(plan.shown, plan.averaged)
    scale = longest.scale[:, plan.shown] * averaged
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
        averaged,
        bool((dates & ~longest.dates(without_2020_21=True)).any()),
    )
