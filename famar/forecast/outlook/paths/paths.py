"""The path forecast from every origin, beside what happened.

Any figure is a measure of a path. Its bands come from the past errors of that same measure.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from famar.evaluation import Predictive, forecast_errors, predictive
from famar.model import Array, Indices, Mask

Measure = Callable[[Array], Array]  # of the last period along the first axis
_NUDGE = 1e-3


@dataclass(frozen=True, eq=False)
class Paths:
    """`forecast` and `actual` are (periods, origins, columns), and agree up to the origin."""

    forecast: Array
    actual: Array
    now: int  # the origin's place along the first axis
    scale: Array  # (fitted steps, origins, columns): the window's spread; NaN without a window
    start: Indices  # for each column, the origin of its own outlook
    pool: Mask
    skewed: bool
    # For the first steps, the nowcast's own distribution of the error in the last period.
    nowcasts: tuple[Predictive, ...] = ()

    @property
    def steps(self) -> int:
        return len(self.forecast) - self.now - 1

    @property
    def latest(self) -> tuple[Indices, Indices]:
        """The cell of each column's own outlook."""
        return self.start, np.arange(len(self.start))

    @property
    def constant(self) -> Mask:
        """The columns whose own outlook has a window in which the target does not vary."""
        return np.asarray((self.scale[:, *self.latest] == 0).any(axis=0))

    def outcomes(self, measure: Measure, step: int) -> Array:
        return measure(self.actual[: self.now + 1 + step])

    def bands(self, measure: Measure, step: int) -> Predictive:
        forecast = measure(self.forecast[: self.now + 1 + step])
        errors = forecast_errors(self.outcomes(measure, step), forecast)
        scale = self.scale[min(step, len(self.scale)) - 1]
        bands = predictive(forecast, errors, scale, step, self.pool, self.skewed)
        return bands if step > len(self.nowcasts) else self._as_nowcast(bands, measure, step)

    def _as_nowcast(self, bands: Predictive, measure: Measure, step: int) -> Predictive:
        """So that a quarter has the same band here as it has in the nowcast."""
        path, given = self.forecast[: self.now + 1 + step, *self.latest], self.nowcasts[step - 1]
        nudged = path + _NUDGE * (np.arange(len(path)) == len(path) - 1)[:, None]
        response = (measure(nudged) - measure(path)) / _NUDGE
        columns = np.flatnonzero(~np.isnan(given.forecast))
        cells, horizon = (self.start[columns], columns), np.full(bands.spread.shape, float(step))
        bands.spread[cells] = (response * given.spread)[columns]
        bands.errors_known[cells] = given.errors_known[columns]
        horizon[cells] = given[columns].horizon
        return replace(bands, horizon=horizon)


@dataclass(frozen=True, eq=False)
class Levels:
    """100 × the logarithm of the level. The two plain arrays are shaped like the paths."""

    published: Paths
    adjusted: Paths  # less the seasonal pattern that each window found
    flat: Array  # if the level stayed at its last value, apart from the seasons
    usual: Array  # if it grew as it did on average in the window
    seasonal: Mask  # the columns whose own outlook has a pattern


def average_growth(periods: int) -> Measure:
    """Growth of the level's average over the last so many periods, on as many before them."""

    def measure(logs: Array) -> Array:
        recent = logs[-2 * periods :]
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            levels = np.exp((recent - recent[-1]) / 100)
            return np.asarray(100 * np.log(levels[periods:].sum(0) / levels[:periods].sum(0)))

    return measure


def in_percent(logs: Array) -> Array:
    with np.errstate(over="ignore"):
        return 100 * np.expm1(logs / 100)
