"""Tests of equal accuracy. Each gives the one-sided p-value for "the model is better"."""

from functools import lru_cache

import numpy as np

from famar.model import Array

FEWEST_DATES = 8


def diebold_mariano(errors: Array, rival_errors: Array, horizon: int) -> float:
    return mean_above_zero(rival_errors**2 - errors**2, horizon)


def clark_west(errors: Array, nested_errors: Array, horizon: int) -> float:
    """For a rival that the model contains: allows for the noise of the extra coefficients."""
    return mean_above_zero(nested_errors**2 - errors**2 + (errors - nested_errors) ** 2, horizon)


def mean_above_zero(gains: Array, horizon: int) -> float:
    """A t-test whose variance is the mean square of the gains' slowest cosine waves.

    These are nearly independent even where forecasts overlap, so each is one degree of freedom
    (the equal-weighted cosine test). NaN with too few dates, or where the gain never varies, as
    for identical forecasts.
    """
    from scipy.special import stdtr  # slow to import

    gains = gains[~np.isnan(gains)]
    n = len(gains)
    if n < max(FEWEST_DATES, 2 * horizon):
        return np.nan
    count = wave_count(n, horizon)
    waves = _cosines(n, count) @ gains
    variance = waves @ waves / count
    if not variance > 1e-24 * (gains @ gains) / n:
        return np.nan
    return float(stdtr(count, -gains.sum() / np.sqrt(n * variance)))


def wave_count(n: int, horizon: int) -> int:
    """n^⅔ allows for persistent errors, and no wave is shorter than three horizons."""
    return min(round(n ** (2 / 3)), 2 * n // (3 * horizon))


@lru_cache(maxsize=16)
def _cosines(n: int, count: int) -> Array:
    """Rows of unit length, orthogonal to each other and to a constant."""
    half_cycles = np.arange(1, count + 1)[:, None]
    return np.sqrt(2 / n) * np.cos(np.pi * half_cycles * (np.arange(n) + 0.5) / n)
