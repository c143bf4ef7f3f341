"""Finds jumps in a level that look like a change of base or unit. It informs no forecast."""

from dataclasses import dataclass

import numpy as np

from famar.model import Array

_SMALLEST_JUMP = np.log(1.15)
_DEVIATIONS = 10.0
_FEWEST_CHANGES = 8


@dataclass(frozen=True)
class Break:
    row: int
    country: int
    ratio: float  # of the level after to the level before


def level_breaks(logs: Array, per_year: int) -> list[Break]:
    """In (periods, countries) of natural logarithms, the latest first."""
    found = [
        Break(row, country, ratio)
        for country, series in enumerate(logs.T)
        for row, ratio in _lasting_jumps(series, per_year)
    ]
    return sorted(found, key=lambda jump: -jump.row)


def _lasting_jumps(series: Array, per_year: int) -> list[tuple[int, float]]:
    rows = np.flatnonzero(~np.isnan(series))
    if len(rows) <= _FEWEST_CHANGES:
        return []
    changes, steps = np.diff(series[rows]), np.diff(rows)
    surprises = changes - steps * np.median(changes / steps)
    spread = 1.4826 * np.median(np.abs(surprises))
    large = np.abs(surprises) > np.maximum(_SMALLEST_JUMP, _DEVIATIONS * spread) * np.sqrt(steps)
    large &= np.abs(changes) > _SMALLEST_JUMP
    jumps = []
    for k in np.flatnonzero(large):
        # A collapse and its rebound, as in 2020, undo each other within a year.
        after, before = surprises[k : k + per_year + 1], surprises[k::-1][: per_year + 1]
        if (np.r_[after.cumsum(), before.cumsum()] / surprises[k] > 0.6).all():
            jumps.append((int(rows[k + 1]), float(np.exp(changes[k]))))
    return jumps
