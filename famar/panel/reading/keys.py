"""Grouping by several columns of small integers."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from famar.panel.reading.grid import Indices


def combined(*columns: ArrayLike) -> Indices:
    """One integer per row, equal exactly where all the columns are."""
    key, size = np.zeros(1, np.int64), 1
    for column in map(np.asarray, columns):
        levels = int(column.max(initial=0)) + 1
        if size * levels >= 2**62:
            key, distinct = pd.factorize(key)
            size = len(distinct)
        key, size = key * levels + column, size * levels
    return key


def group_ids(*columns: ArrayLike) -> Indices:
    """0, 1, 2 … for the distinct rows, in order of appearance."""
    return pd.factorize(combined(*columns))[0].astype(np.int32)


def first_positions(ids: Indices) -> Indices:
    """Where each group of `group_ids` first appears."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(ids), prepend=-1))


def repeated(key: Indices) -> np.ndarray:
    """Whether each key occurs more than once."""
    ordered = np.sort(key)
    return np.isin(key, ordered[1:][ordered[1:] == ordered[:-1]])
