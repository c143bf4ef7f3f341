"""Months → quarters."""

import numpy as np

from famar.model import Array, Mask


def to_quarters(months: Array, in_changes: Mask, yearly: bool) -> Array:
    """A level's average, and for changes the change in that average (Mariano and Murasawa).

    `yearly` takes off the quarter a year before, as the change in a yearly rate does.
    """
    first, second, third = months[::3], months[1::3], months[2::3]
    quarters = 3 * first + 2 * second + third
    quarters[1:] += second[:-1] + 2 * third[:-1]
    if not in_changes.all():
        quarters = np.where(in_changes, quarters, first + second + third)
    quarters /= 3
    if yearly:
        quarters[4:] -= quarters[:-4].copy()
    return quarters
