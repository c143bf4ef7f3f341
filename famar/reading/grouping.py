"""Grouping by several columns of small integers."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from famar.reading.lookup import looked_up

Indices = NDArray[np.integer]

_LONG = 10_000


def run_starts(*columns: Indices) -> Indices:
    """Where each run of equal rows starts."""
    changes = np.zeros(len(columns[0]), bool)
    changes[:1] = True
    for column in columns:
        changes[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(changes)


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
        if len(key) != len(column):
            key = column.astype(kind)
        elif levels > 1:
            key = key.astype(kind, copy=False)
            key *= levels
            np.add(key, column, out=key, casting="unsafe")
    return key


def compact(*columns: ArrayLike) -> Indices:
    """Like `combined`, but small enough to index an array, which is quicker than hashing."""
    key = combined(*columns)
    return key.astype(np.intp) if key.max(initial=0) < 8 * len(key) else pd.factorize(key)[0]


def group_ids(*columns: ArrayLike) -> Indices:
    """0, 1, 2 … for the distinct rows, in order of appearance."""
    return renumbered(combined(*columns))[0]


def renumbered(key: Indices) -> tuple[Indices, Indices]:
    """As `pandas.factorize`, but by a lookup table where the range is small, which is quicker."""
    if len(key) >= _LONG and 8 * np.count_nonzero(changes := key[1:] != key[:-1]) < len(key):
        starts = np.r_[0, np.flatnonzero(changes) + 1]  # long runs are numbered as one value
        ids, distinct = pd.factorize(key[starts])
        return np.repeat(ids.astype(np.int32), np.diff(starts, append=len(key))), distinct
    if len(key) < _LONG or key.min() < 0 or (size := int(key.max()) + 1) > len(key):
        return pd.factorize(key, size_hint=1024)
    # Only the top, and the starts of runs of values not seen there, need hashing.
    lookup, distinct = np.full(size, -1, np.int32), pd.unique(key[:_LONG])
    lookup[distinct] = np.arange(len(distinct))
    ids = looked_up(lookup, key)
    if ids.min() < 0:
        late = key[ids < 0]
        distinct = np.r_[distinct, pd.unique(late[np.r_[True, late[1:] != late[:-1]]])]
        lookup[distinct] = np.arange(len(distinct))
        looked_up(lookup, key, out=ids)
    return ids, distinct


def first_positions(ids: Indices) -> Indices:
    """Where each group of `group_ids` first appears."""
    highest = np.maximum.accumulate(ids)
    return np.searchsorted(highest, np.arange(highest[-1] + 1 if len(ids) else 0, dtype=ids.dtype))


def is_sorted(key: Indices) -> bool:
    return bool((key[1:] >= key[:-1]).all())


def rises_strictly(*columns: Indices) -> bool:
    """Whether the rows are sorted by these columns in turn, and no two are equal."""
    for part in (slice(_LONG), slice(None)):  # the first rows are mostly enough to say no
        *leading, last = (column[part] for column in columns)
        rises = last[1:] > last[:-1]
        for column in reversed(leading):
            rises &= column[1:] == column[:-1]
            rises |= column[1:] > column[:-1]
        if not rises.all():
            return False
    return True


def sorting_order(key: Indices) -> Indices:
    """As `argsort`, which is several times slower than sorting with the position attached."""
    if is_sorted(key):
        return np.arange(len(key))
    if key.max() < 4 * len(key):  # keys that are distinct and dense only need putting in place
        slots = np.full(key.max() + 1, -1, np.int32)
        slots[key] = np.arange(len(key), dtype=np.int32)
        if len(order := slots[slots >= 0]) == len(key):
            return order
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
