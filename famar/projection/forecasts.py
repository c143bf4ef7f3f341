"""Point forecasts as a value, whichever model made them, and where each outlook starts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from famar.forecast import Backtest, Plan
from famar.model import Array, Indices, Mask


@dataclass(frozen=True, eq=False)
class Forecast:
    """One indicator's series, as modelled. Arrays are (steps, origins, countries).

    They hold NaN where no forecast was made. `origins` are rows of the panel, up to its last.
    """

    source: str
    indicator: str
    origins: range
    points: Array
    season: Array  # the seasonal part of each point
    normal: Array  # what a point would be, less that part, if every input were normal
    trend: Array | None = (
        None  # of yearly growth in 100 × logarithms, for as many steps as are drawn
    )

    def cells(self, origins: Indices | int) -> tuple[slice, Indices, Indices]:
        """Picks (steps, countries) out of an array, with one origin for each country or for all."""
        countries = np.arange(self.points.shape[-1])
        return slice(None), np.zeros_like(countries) + origins - self.origins.start, countries

    def at(self, origins: Indices | int) -> Array:
        return self.points[self.cells(origins)]


def from_backtests(results: Sequence[Backtest]) -> Forecast:
    """FAMAR's, from a backtest for each horizon from 1 on."""
    plan = results[0].plan
    points = by_step([result.track("famar").forecast for result in results])
    season = by_step([result.season for result in results])
    normal = by_step([result.normal for result in results])
    return Forecast("regression", plan.settings.target, plan.origins, points, season, normal)


def by_step(arrays: Sequence[Array]) -> Array:
    """One array for each horizon, on the first one's origins. A later horizon starts later."""
    stacked = np.full((len(arrays), *arrays[0].shape), np.nan)
    for step, values in enumerate(arrays):
        stacked[step, -len(values) :] = values
    return stacked


def starts_of(plan: Plan) -> Indices:
    """For each country, the row of the panel that it is forecast from."""
    last = len(plan.panel.periods) - 1
    if plan.settings.start_from == "last_period":
        return np.full(len(plan.panel.countries), last)
    return np.where(can_start(plan), plan.last_actual, last)


def can_start(plan: Plan) -> Mask:
    """The countries whose target is recent enough, and ends after the first full window."""
    if plan.settings.start_from == "last_period":
        return np.ones(len(plan.panel.countries), bool)
    return plan.current & (plan.last_actual >= plan.window)
