"""The nowcasts that were made in one month of each quarter, with their outcomes and bands."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from famar.evaluation import Predictive, forecast_errors, predictive
from famar.model import Array
from famar.nowcasting.plan import NowcastPlan

_ALONE = 0.2  # how much wider one country's band is, since its own few errors must size it


@dataclass(frozen=True)
class Stage:
    """One model's nowcasts at the end of one month of each quarter, as (quarters, countries).

    The rows run from `first` to the last quarter that had reached this month.
    """

    plan: NowcastPlan
    month: int
    first: int
    forecast: Array
    season: Array  # the seasonal part of the target
    scale: Array  # of the errors

    @cached_property
    def actual(self) -> Array:
        """As the file has it, published by then or not."""
        rows = self.first - self.plan.first_quarter + np.arange(len(self.forecast))
        inside = (rows >= 0) & (rows < len(self.plan.target))
        return np.where(inside[:, None], self.plan.target[rows * inside], np.nan)

    @cached_property
    def bands(self) -> Predictive:
        """A country whose target comes late learns of each error, and shares it, later."""
        data, forecast, scale = self.plan.data, self.forecast, self.scale
        if len(forecast) == 0:
            return Predictive(forecast, forecast, forecast)
        waits = np.maximum(1, -((self.month - 3 - self.plan.calendar.delays[:, 0]) // 3))
        horizon = int(waits.min())
        sizes = forecast_errors(self.actual, forecast) / np.where(scale > 0, scale, np.nan)
        arrived = np.full(sizes.shape, np.nan)
        for c, extra in enumerate(waits - horizon):
            arrived[extra:, c] = sizes[: max(0, len(sizes) - extra), c]
        unit = predictive(
            forecast, arrived, np.ones(scale.shape), horizon, data.members, data.is_output
        )
        sharing = np.maximum((scale[:, data.members] > 0).sum(axis=1, keepdims=True), 1)
        return replace(unit, spread=unit.spread * scale * (1 + _ALONE / sharing))
