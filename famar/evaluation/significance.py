"""Tests of equal accuracy. Each gives the one-sided p-value for "the model is better"."""

import numpy as np
from scipy.special import stdtr

from famar.model.arrays import Array

FEWEST_DATES = 8


def diebold_mariano(errors: Array, rival_errors: Array, horizon: int) -> float:
    return mean_above_zero(rival_errors**2 - errors**2, horizon)


def clark_west(errors: Array, nested_errors: Array, horizon: int) -> float:
    """For a rival that the model contains: allows for the noise of the extra coefficients."""
    return mean_above_zero(nested_errors**2 - errors**2 + (errors - nested_errors) ** 2, horizon)


def mean_above_zero(gains: Array, horizon: int) -> float:
    """A t-test with Bartlett weights and Harvey, Leybourne and Newbold's correction.

    NaN with too few dates, or where the gain never varies, as for identical forecasts.
    """
    gains = gains[~np.isnan(gains)]
    n = len(gains)
    if n < max(FEWEST_DATES, 2 * horizon):
        return np.nan
    centred = gains - gains.mean()
    variance = centred @ centred / n
    # Bartlett weights keep the variance positive but halve the overlap, hence twice the lags.
    lags = 2 * (horizon - 1)
    for lag in range(1, lags + 1):
        variance += 2 * (1 - lag / (lags + 1)) * (centred[lag:] @ centred[:-lag]) / n
    if not variance > 1e-24 * np.mean(gains**2):
        return np.nan
    correction = np.sqrt((n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n)
    return float(stdtr(n - 1, -correction * gains.mean() / np.sqrt(variance / n)))
