"""Warns of trends and seasonality that a transform has left. It informs no forecast."""

import warnings

import numpy as np

from famar.panel.panel import Panel
from famar.panel.transforms import Array
from famar.periods import PERIODS_PER_YEAR

_FEWEST_VALUES = 20


def patterns_by_indicator(panel: Panel) -> dict[str, dict[str, list[str]]]:
    """For each pattern, the indicators and countries that show it."""
    found: dict[str, dict[str, list[str]]] = {"trend": {}, "seasonality": {}}
    for i, country in enumerate(panel.countries):
        for j, indicator in enumerate(panel.indicators):
            for pattern in remaining_patterns(
                panel.values[:, i, j], PERIODS_PER_YEAR[panel.frequency]
            ):
                found[pattern].setdefault(indicator, []).append(country)
    return found


def remaining_patterns(series: Array, per_year: int) -> list[str]:
    """Any of "trend" and "seasonality", for one series with gaps as NaN."""
    from scipy import stats  # these two take a second to load
    from statsmodels.tsa.stattools import adfuller

    dates = np.flatnonzero(~np.isnan(series))
    values = series[dates]
    if len(values) < _FEWEST_VALUES or np.ptp(values) <= 1e-9 * np.abs(values).max():
        return []
    values = (values - values.mean()) / values.std()
    found = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a perfectly regular series upsets both tests
        if not adfuller(values, maxlag=1, autolag=None)[1] <= 0.10 or _straight(
            dates.astype(float), values
        ):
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
