"""Transforms that make a series stationary, and their inverses."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Transform:
    """A difference of the series, or of 100 × its logarithm."""

    unit: str
    logs: bool = False
    order: int = 0
    seasonal: bool = False

    def lags(self, per_year: int) -> dict[int, int]:
        """The weights w for which level[t] = transformed[t] + Σ w[k] · level[t − k]."""
        if self.seasonal:
            return {per_year: 1}
        return ({}, {1: 1}, {1: 2, 2: -1})[self.order]

    def periods_lost(self, per_year: int) -> int:
        return max(self.lags(per_year), default=0)

    def working_level(self, values: Array) -> Array:
        """The scale on which differences are taken. A value with no logarithm becomes a gap."""
        return 100 * np.log(np.where(values > 0, values, np.nan)) if self.logs else values

    def apply(self, values: Array, per_year: int) -> Array:
        """Time runs along the first axis."""
        level = self.working_level(values)
        result = level.copy()
        for lag, weight in self.lags(per_year).items():
            result[:lag] = np.nan
            result[lag:] -= weight * level[:-lag]
        if self.order or self.seasonal:
            # Steady growth must come out as a constant, not as rounding noise to be standardised.
            result[np.abs(result) < 1e-13 * np.abs(level)] = 0
        return result


TRANSFORMS = {
    "none": Transform("in the data's own units"),
    "diff": Transform("change on the previous {period}", order=1),
    "log_diff": Transform("% on the previous {period}", logs=True, order=1),
    "log_diff2": Transform("change in growth, % points", logs=True, order=2),
    "yoy": Transform("% on a year earlier", logs=True, seasonal=True),
}
