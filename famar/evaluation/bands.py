"""Bands from the out-of-sample errors that were known at each origin."""

import numpy as np

from famar.evaluation.arrivals import known_by_then
from famar.model.arrays import Array

FEWEST_ERRORS = {50: 12, 80: 12, 95: 20}
_RECENT_ORIGINS = 40


def half_widths(errors: Array, scale: Array, horizon: int, level: int, pooled: bool) -> Array:
    """Half the band at each origin, as (origins, countries); NaN while errors are too few.

    Errors are divided by their window's `scale`, so that calm and volatile countries can pool.
    """
    sizes = np.abs(errors) / np.where(scale > 0, scale, np.nan)
    enough = known_by_then(~np.isnan(sizes), horizon) >= FEWEST_ERRORS[level]
    widths = np.full(errors.shape, np.nan)
    for row in np.flatnonzero(enough.any(axis=1)):
        known = row - horizon + 1
        recent = sizes[max(0, known - _RECENT_ORIGINS) : known]
        widths[row] = _quantile(recent.reshape(-1, 1) if pooled else recent, level / 100)
    return np.where(enough, widths * scale, np.nan)


def _quantile(sizes: Array, share: float) -> Array:
    """Per column, the order statistic that a new size stays under with chance ≥ `share`."""
    count = (~np.isnan(sizes)).sum(axis=0)
    rank = np.minimum(np.ceil(share * (count + 1) - 1e-9).astype(int), count)
    return np.sort(sizes, axis=0)[np.maximum(rank - 1, 0), np.arange(sizes.shape[1])]


def coverage(errors: Array, widths: Array) -> tuple[float, int]:
    """The share of outcomes that fell inside their band, and how many had one."""
    tested = ~np.isnan(errors) & ~np.isnan(widths)
    inside = np.abs(errors[tested]) <= widths[tested]
    return (float(inside.mean()) if len(inside) else np.nan), len(inside)
