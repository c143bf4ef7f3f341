"""Standardises series so that a few large moves do not set their scale."""

import numpy as np

from famar.forecast.windows import Scaled, mean_and_sd, standardised
from famar.model import Array

CLIP = 3.0  # robust standard deviations, for whatever is estimated


def robustly_standardised(values: Array, rows: slice = slice(None)) -> Scaled:
    """Unclipped, but by the mean and standard deviation of the clipped `rows`. Gaps are NaN."""
    gaps = np.isnan(values)
    low, high = _ordinary_range(values[rows])
    clipped = np.maximum(values[rows], low)
    mean, sd = mean_and_sd(np.minimum(clipped, high, out=clipped), gaps[rows])
    return Scaled(standardised(values, gaps, mean, sd), mean, sd)


def _ordinary_range(values: Array) -> tuple[Array, Array]:
    """Around the median. Each series gets a row, where it sorts fastest, with its gaps last."""
    ordered = values.reshape(len(values), -1).T.copy()
    last = np.maximum(len(values) - 1 - np.isnan(ordered).sum(axis=1, dtype=np.int32), 0)
    series = np.arange(len(ordered))
    ordered.sort()
    centre = (ordered[series, last // 2] + ordered[series, (last + 1) // 2]) / 2

    ordered -= centre[:, None]
    np.abs(ordered, out=ordered).sort()
    typical, large = ordered[series, last // 2], ordered[series, 9 * last // 10]
    # A series that mostly stands still has a tiny median deviation, which its moves would dwarf.
    reach = np.where(large > 0, np.maximum(CLIP * 1.4826 * typical, large), np.inf)
    return (centre - reach).reshape(values.shape[1:]), (centre + reach).reshape(values.shape[1:])
