"""Grouping by several columns of small integers."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from famar.panel.reading.grid import Indices


def combined(*columns: ArrayLike) -> Indices:
    """One integer per row, equal exactly where all the columns are, and sorting as they do."""
    key, size = np.zeros(1, np.int32), 1
    for column in map(np.asarray, columns):
        levels = int(column.max(initial=0)) + 1
        if size * levels >= 2**62:
            key, distinct = pd.factorize(key, sort=True)
            size = len(distinct)
        size *= levels
        kind = np.int32 if size < 2**31 else np.int64
        key = key.astype(kind, copy=False) * levels + column.astype(kind, copy=False)
    return key


def compact(*columns: ArrayLike) -> Indices:
    """Like `combined`, but small enough to index an array, which is quicker than hashing."""
    key = combined(*columns)
    return key.astype(np.intp) if key.max(initial=0) < 8 * len(key) else pd.factorize(key)[0]


def group_ids(*columns: ArrayLike) -> Indices:
    """0, 1, 2 … for the distinct rows, in order of appearance."""
    return pd.factorize(combined(*columns), size_hint=1024)[0]


def first_positions(ids: Indices) -> Indices:
    """Where each group of `group_ids` first appears."""
    highest = np.maximum.accumulate(ids)
    return np.searchsorted(highest, np.arange(highest[-1] + 1 if len(ids) else 0, dtype=ids.dtype))


def sorting_order(key: Indices) -> Indices:
    """As `argsort`, which is several times slower than sorting with the position attached."""
    bits = len(key).bit_length()
    if key.max(initial=0) >= 2 ** (62 - bits):
        return np.argsort(key)
    return np.sort(key.astype(np.int64) << bits | np.arange(len(key))) & (2**bits - 1)


def disagreeing(cell: Indices, values: np.ndarray) -> np.ndarray:
    """For each value, whether its cell, given by `compact`, also holds a different one."""
    some = np.empty(cell.max(initial=0) + 1)
    some[cell] = values
    disputed = np.zeros(len(some), bool)
    disputed[cell[some[cell] != values]] = True
    return disputed[cell]
