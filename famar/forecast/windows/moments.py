"""Centres and scales of series with gaps. Time is the first axis."""

import numpy as np

from famar.model import Array, Mask

FEWEST_VALUES = 4


def zeroed(fresh: Array, gaps: Mask) -> Array:
    """Overwrites the gaps in place."""
    np.copyto(fresh, 0.0, where=gaps)
    return fresh


def scaled(values: Array, scale: Array) -> Array:
    """A series with no scale is constant or nearly empty, and drops out as zeros."""
    return values * (1 / np.where(scale > 0, scale, np.inf))


def standardised(values: Array, gaps: Mask, centre: Array, scale: Array) -> Array:
    """With zeros in the gaps."""
    return scaled(zeroed(values - centre, gaps), scale)


def mean_and_sd(values: Array, gaps: Mask) -> tuple[Array, Array]:
    count = len(gaps) - gaps.sum(axis=0, dtype=np.int32)
    mean = zeroed(values.copy(), gaps).sum(axis=0) / np.maximum(count, 1)
    centred = zeroed(values - mean, gaps)
    sd = np.sqrt(np.einsum("t...,t...->...", centred, centred) / np.maximum(count, 1))
    return mean, sd * ((sd > 1e-9 * np.abs(mean)) & (count >= FEWEST_VALUES))


def median(values: Array, gaps: Mask) -> Array:
    """Zero where nothing is observed. Far quicker than nanmedian."""
    ordered = np.where(gaps, np.inf, values).reshape(len(values), -1).T.copy()
    ordered.sort()
    count = len(gaps) - gaps.sum(axis=0, dtype=np.int32).ravel()
    series = np.arange(len(count))
    middle = (ordered[series, (count - 1) // 2] + ordered[series, count // 2]) / 2
    return np.where(count > 0, middle, 0).reshape(values.shape[1:])


def median_and_spread(values: Array, gaps: Mask) -> tuple[Array, Array]:
    """The spread is a robust standard deviation, from the median absolute deviation."""
    _, sd = mean_and_sd(values, gaps)
    centre = median(values, gaps)
    spread = 1.4826 * median(np.abs(values - centre), gaps)
    # A rate that stood still in most periods has no median deviation.
    return centre, np.where(spread > 1e-6 * sd, spread, sd) * (sd > 0)
