"""Warns of trends and seasonality that a transform has left. It informs no forecast."""

import warnings

import numpy as np
from scipy import stats
from statsmodels.tsa.stattools import adfuller

from famar.panel.transforms import Array

_FEWEST_VALUES = 20


def remaining_patterns(series: Array, per_year: int) -> list[str]:
    """Any of "trend" and "seasonality", for one series with gaps as NaN."""
    dates = np.flatnonzero(~np.isnan(series))
    values = series[dates]
    if len(values) < _FEWEST_VALUES or np.ptp(values) <= 1e-9 * np.abs(values).max():
        return []
    values = (values - values.mean()) / values.std()
    found = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a perfectly regular series upsets both tests
        if not adfuller(values, maxlag=1, autolag=None)[1] <= 0.10 or _straight(dates, values):
            found.append("trend")
        if per_year > 1:
            # Ranks of changes, so that neither a trend nor a crisis hides the seasons.
            changes, season = np.diff(values).round(9), dates[1:] % per_year
            seasons = [changes[season == s] for s in np.unique(season)]
            if len(seasons) > 1 and np.ptp(changes) > 0 and stats.kruskal(*seasons).pvalue < 0.001:
                found.append("seasonality")
    return found


def _straight(dates: Array, values: Array) -> bool:
    return bool(abs(np.corrcoef(dates, values)[0, 1]) > 0.9)
