"""Months → quarters."""

import numpy as np

from famar.model.arrays import Array, Mask

# The change in a quarter's average, from monthly changes (Mariano and Murasawa), and the average.
_OF_CHANGES, _OF_LEVELS = np.array([1, 2, 3, 2, 1]) / 3, np.array([1, 1, 1, 0, 0]) / 3


def to_quarters(months: Array, in_changes: Mask, yearly: bool) -> Array:
    """`yearly` takes off the quarter a year before, as the change in a yearly rate does."""
    padded = np.concatenate([np.zeros((2, *months.shape[1:])), months])
    weights = np.where(in_changes, _OF_CHANGES[:, None], _OF_LEVELS[:, None])
    count = len(months) // 3
    quarters = np.zeros((count, *months.shape[1:]))
    for lag, weight in enumerate(weights):
        quarters += weight * padded[4 - lag :: 3][:count]
    if yearly:
        quarters[4:] -= quarters[:-4].copy()
    return quarters
