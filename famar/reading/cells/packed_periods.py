"""A period or a date as one integer, so that millions of them can be compared and grouped.

The integer packs the month counted from the year 0, the day, and the step: the period's length
in months, or 0 for a date whose period is not known yet.
"""

import numpy as np

from famar.periods import MONTHS_IN, Stamp
from famar.reading.grouping import Indices

ADJECTIVES = {12: "annual", 6: "half-yearly", 3: "quarterly", 1: "monthly", 0: "daily or weekly"}


def pack(stamp: Stamp) -> int:
    return ((stamp.year * 12 + stamp.month - 1) * 32 + stamp.day) * 16 + MONTHS_IN.get(
        stamp.kind, 0
    )


def period_of(months: Indices, steps: Indices | int) -> Indices:
    """The periods of so many months in which these months lie."""
    return ((months // steps * steps * 32 + 1) * 16 + steps).astype(np.int32)


def month(times: Indices) -> Indices:
    return times // 512


def day(times: Indices) -> Indices:
    return times // 16 % 32


def step(times: Indices) -> Indices:
    return times & 15


def text(time: int) -> str:
    year, months = divmod(time // 512, 12)
    return {
        12: f"{year}",
        6: f"{year}S{months // 6 + 1}",
        3: f"{year}Q{months // 3 + 1}",
        1: f"{year}-{months + 1:02}",
        0: f"{year}-{months + 1:02}-{time // 16 % 32:02}",
    }[time % 16]
