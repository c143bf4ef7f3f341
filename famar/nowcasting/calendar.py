"""When each value is published, as the file's ragged end, its vintages and the user tell."""

from dataclasses import replace

import numpy as np
import pandas as pd

from famar.model import Array, Indices
from famar.nowcasting.monthly_target import MonthlyTarget
from famar.panel import Panel, Releases, last_observed
from famar.panel.delays import inferred_delays, vintage_months

_LONGEST_HOLE = 2
_LONGEST_PAUSE = 4  # months between two vintages; after a longer one the data of the day are lost


def quarter_name(quarter: int) -> str:
    return str(pd.Period(ordinal=quarter, freq="Q"))


def infer_releases(panel: Panel, today: int, given: Array, strict: bool) -> Releases:
    """`given` holds the user's delays, and NaN elsewhere."""
    delays = np.where(np.isnan(given), inferred_delays(panel, today), given)
    return Releases(panel, today, delays.astype(np.intp), ~np.isnan(given), strict)


def with_last_month(target: Releases, monthly: Releases, own: MonthlyTarget | None) -> Releases:
    """A monthly target's quarter is known with its last month, and stays on show in that month."""
    if own is None:
        return target
    of_months = np.maximum(monthly.delays[:, [own.column]], 1)
    return replace(target, delays=np.where(np.isnan(own.weights[:, :1]), target.delays, of_months))


def run_of_vintages(target: Panel, monthly: Panel, as_of: int) -> tuple[int, int] | None:
    """The first and last month of the unbroken run that `as_of` lies in or follows."""
    months = np.array(vintage_months(target, monthly))
    if len(months) == 0:
        return None
    opening = max(own[0] for own in map(vintage_months, (target, monthly)) if own)
    months = months[months >= opening]
    runs = np.split(months, np.flatnonzero(np.diff(months) > _LONGEST_PAUSE) + 1)
    run = next((run for run in reversed(runs) if run[0] <= as_of), runs[0])
    return int(run[0]), int(run[-1])


def last_dates(panel: Panel) -> Array:
    """The ordinal of each series' last value, and NaN where it has none."""
    last = last_observed(panel.values)
    return np.where(last >= 0, panel.periods.asi8[last], np.nan)


def bridged(levels: Array) -> tuple[Array, Indices]:
    """With short holes interpolated, and for each cell the row that must be out to know it."""
    seen, count = ~np.isnan(levels), len(levels)
    rows = np.broadcast_to(np.arange(count)[:, None, None], levels.shape)
    before = np.maximum.accumulate(np.where(seen, rows, -count), axis=0)
    after = np.minimum.accumulate(np.where(seen, rows, 2 * count)[::-1], axis=0)[::-1]
    t, c, j = holes = np.nonzero(~seen & (after - before <= _LONGEST_HOLE + 1))
    low, high = levels[before[holes], c, j], levels[after[holes], c, j]
    filled, needed = levels.copy(), rows.copy()
    filled[holes] = low + (high - low) * (t - before[holes]) / (after[holes] - before[holes])
    needed[holes] = after[holes]
    return filled, needed
