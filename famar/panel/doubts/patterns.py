"""Shapes that no economy's GDP has, and that give away what the numbers really are.

Each test takes one country's values over the whole sample, and informs no forecast.
"""

import numpy as np

from famar.model import Array
from famar.panel.choices.meaning import typical

_FEWEST_YEARS = 3
_YEARS_WITHOUT_TREND = 20
_SLOWEST_GROWTH = 0.005  # in a year
_FASTEST_GROWTH = 20.0  # per cent
_HUNDRED_LOGS = (200, 4_000)


def is_year_to_date(series: Array, per_year: int) -> bool:
    """Such a level starts afresh in one and the same season of nearly every year."""
    if per_year == 1 or np.isfinite(series).sum() <= _FEWEST_YEARS * per_year:
        return False
    restarts = np.flatnonzero(series[1:] < 0.4 * series[:-1]) % per_year
    years = np.isfinite(series).sum() // per_year
    return np.bincount(restarts, minlength=1).max() >= max(_FEWEST_YEARS, 0.8 * years)


def ends_in_filler(series: Array) -> bool:
    """Whether the last value repeats for longer than any did before, and than rounding explains."""
    seen = series[np.isfinite(series)]
    runs = np.diff(np.flatnonzero(np.r_[True, np.diff(seen) != 0, True]))
    if len(runs) < 8:
        return False
    is_rounded = len(np.unique(np.diff(seen).round(9))) < 0.8 * len(runs)
    is_rate = 0 < abs(seen[-1]) < _FASTEST_GROWTH  # with few digits, it repeats by chance
    return bool(runs[-1] > max(runs[:-1].max(), 3 if is_rounded or is_rate else 1))


def hovers_at_hundred(series: Array, per_year: int) -> bool:
    """An index on the year before stays near 100, where a level would leave it behind."""
    seen = series[np.isfinite(series)]
    if len(seen) < _YEARS_WITHOUT_TREND * per_year:
        return False
    thirds = [float(np.median(part)) for part in np.array_split(seen, 3)]
    return all(99 < third < 112 for third in thirds)


def looks_like_fast_growth(series: Array, per_year: int) -> bool:
    """Steady growth of 7% is small and positive, as GDP in trillions is, but it does not rise."""
    seen = series[np.isfinite(series)]
    if len(seen) < _YEARS_WITHOUT_TREND / 2 * per_year or typical(seen) > _FASTEST_GROWTH:
        return False
    first, _, last = (float(np.median(part)) for part in np.array_split(seen, 3))
    return last < 1.05 * first


def creeps_like_a_logarithm(series: Array, per_year: int) -> bool:
    size, move = typical(series), typical(series[per_year:] - series[:-per_year])
    return _HUNDRED_LOGS[0] < size < _HUNDRED_LOGS[1] and 0 < move < _SLOWEST_GROWTH * size
