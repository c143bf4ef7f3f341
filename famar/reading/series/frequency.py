"""Find the frequency of dated series, and bring all series to one frequency."""

import numpy as np
import pandas as pd

from famar.errors import listed
from famar.periods import MONTHS_IN
from famar.reading.cells import packed_periods
from famar.reading.faults import LayoutChoice
from famar.reading.grouping import Indices, combined, first_positions, group_ids
from famar.reading.remarks import Remarks, counted
from famar.reading.series.merging import Merged
from famar.settings.reading_options import ReadOptions

_ADJECTIVES = {12: "annual", 6: "half-yearly", 3: "quarterly", 1: "monthly", 0: "daily or weekly"}
_LONG_WEEKEND = 4  # days without a quote that leave a month of daily data complete


def place_dates(merged: Merged, options: ReadOptions, remarks: Remarks) -> None:
    """Turn dates into the periods that their spacing shows, series by series."""
    frame = merged.frame
    time = frame["time"].to_numpy().copy()
    dated = packed_periods.step(time) == 0
    if not dated.any():
        return
    table, dates = frame["table"].to_numpy()[dated], time[dated]
    series = group_ids(table, frame["country"][dated], frame["indicator"][dated])
    steps, counts = _spacing(series, dates)
    table_ids = group_ids(table)
    table_steps, table_counts = _spacing(table_ids, dates)
    table_steps[(table_steps == 6) & (table_counts < 4)] = 3
    for lone in np.flatnonzero(table_counts == 1):
        date = int(dates[table_ids == lone][0])
        table_steps[lone] = _step_of_lone_date(date, time[~dated], options.frequency)
        remarks.notes.append(
            f"The only date, {packed_periods.text(date)}, was read as "
            f"{_ADJECTIVES[table_steps[lone]]}. "
            "If that is wrong, choose the frequency (--frequency)."
        )
    # Two dates say too little about a series, so it follows its table.
    step = np.where(counts[series] < 3, table_steps[table_ids], steps[series])
    step[(step == 0) & (steps[series] > 0)] = 1
    time[dated] = np.where(
        step > 0, packed_periods.period_of(packed_periods.month(dates), step.clip(1)), dates
    )
    frame["time"] = time


def _spacing(groups: Indices, dates: Indices) -> tuple[Indices, Indices]:
    """Each group's step in months, 0 if it is finer than monthly, and its count of dates."""
    size = int(dates.max()) + 1
    group, date = np.divmod(np.unique(combined(groups, dates)), size)
    starts = first_positions(group)
    counts = np.diff(starts, append=len(group))
    gaps = np.diff(packed_periods.month(date), prepend=0)
    gaps[starts] = 12
    steps = np.gcd(np.gcd.reduceat(gaps, starts), 12)
    steps[np.isin(steps, (2, 4))] = 1
    steps[3 * np.add.reduceat((gaps == 0).astype(int), starts) > counts] = 0
    return steps, counts


def _step_of_lone_date(date: int, others: Indices, frequency: str | None) -> int:
    if len(others):
        return int(packed_periods.step(others).min())
    if frequency:
        return MONTHS_IN[frequency]
    return 12 if packed_periods.text(date).endswith(("01-01", "12-31")) else 1


def to_one_frequency(
    merged: Merged, options: ReadOptions, remarks: Remarks
) -> tuple[str, tuple[str, ...]]:
    """Returns the frequency that the series now have, and the frequencies that were found."""
    frame = merged.frame
    steps = packed_periods.step(frame["time"].to_numpy())
    present = np.flatnonzero(np.bincount(steps))[::-1].tolist()
    found = tuple(dict.fromkeys({12: "A", 6: "A", 3: "Q"}.get(step, "M") for step in present))
    frequency = _choose(present, found, options.frequency)
    target = MONTHS_IN[frequency]
    if present == [target]:
        return frequency, found

    series = group_ids(frame["country"], frame["indicator"])
    best = np.full(series.max() + 1, -1)
    for step in sorted(step for step in present if step <= target):
        best[series[steps == step]] = step
    used = steps == best[series]
    _report_too_coarse(merged, first_positions(series)[best < 0], target, remarks)
    if spare := int(np.count_nonzero(~used & (best[series] >= 0))):
        remarks.notes.append(
            f"{counted(spare, 'value')} left out, as the same series are given at a frequency "
            f"that is {_ADJECTIVES[target]} or closer to it."
        )
    pieces = [frame[used & (steps == target)]]
    for step in present:
        if step < target and (finer := used & (steps == step)).any():
            pieces.append(_aggregate(frame[finer], step, target, options.aggregate, remarks))
    merged.frame = pd.concat([piece[["country", "indicator", "time", "value"]] for piece in pieces])
    if merged.frame.empty:
        raise LayoutChoice(
            f"No series covers a whole {_ADJECTIVES[target]} period. Choose a finer frequency "
            "(--frequency), or download a longer stretch.",
            "frequency",
            found,
        )
    return frequency, found


def _choose(present: list[int], found: tuple[str, ...], wanted: str | None) -> str:
    if wanted and MONTHS_IN[wanted] >= present[-1]:
        return wanted
    if not wanted and present in ([12], [3], [1]):
        return found[0]
    held = " and ".join(_ADJECTIVES[step] for step in present)
    choices = tuple(f for f in "AQM" if MONTHS_IN[f] >= present[-1])
    problem = f", which cannot be made {_ADJECTIVES[MONTHS_IN[wanted]]}" if wanted else ""
    raise LayoutChoice(
        f"The data are {held}{problem}. Choose the frequency to work at "
        f"(--frequency {' or '.join(choices)}).",
        "frequency",
        choices,
    )


def _report_too_coarse(merged: Merged, rows: Indices, target: int, remarks: Remarks) -> None:
    if len(rows):
        pairs = merged.frame[["country", "indicator"]].to_numpy()[rows]
        remarks.warnings.append(
            f"{counted(len(rows), 'series', 'series')} left out for being coarser than "
            f"{_ADJECTIVES[target]}: {listed([merged.series_name(*pair) for pair in pairs], 4)}. "
            "Choose a coarser frequency to keep them."
        )


def _aggregate(
    frame: pd.DataFrame, step: int, target: int, how: str, remarks: Remarks
) -> pd.DataFrame:
    frame = frame.sort_values(["country", "indicator", "time"])
    time = frame["time"].to_numpy()
    periods = frame.assign(
        time=packed_periods.period_of(packed_periods.month(time), target),
        covered=1 if step else _completes_a_month(frame),
    ).groupby(["country", "indicator", "time"], as_index=False)
    whole = periods.agg(value=("value", how), covered=("covered", "sum"))
    complete = whole["covered"] == target // max(step, 1)
    count = len(whole.drop_duplicates(["country", "indicator"]))
    remarks.notes.append(
        f"{counted(count, f'{_ADJECTIVES[step]} series', f'{_ADJECTIVES[step]} series')} made "
        f"{_ADJECTIVES[target]} by taking the {'last value' if how == 'last' else how}; "
        f"{counted((~complete).sum(), 'incomplete period')} left out."
    )
    return whole[complete]


def _completes_a_month(frame: pd.DataFrame) -> Indices:
    """1 on the last date of each month whose dates reach both its ends, at the series' pace."""
    time = frame["time"].to_numpy()
    months, days = packed_periods.month(time), packed_periods.day(time)
    start = (months - 1970 * 12).astype("datetime64[M]")
    first_day = start.astype("datetime64[D]").astype(int)
    length = (start + 1).astype("datetime64[D]").astype(int) - first_day
    series = group_ids(frame["country"], frame["indicator"])
    gaps = pd.Series(first_day + days).groupby(series).diff()
    pace = gaps.groupby(series).transform("median").fillna(1).clip(_LONG_WEEKEND + 1).to_numpy()
    firsts = first_positions(group_ids(series, months))
    lasts = np.append(firsts[1:], len(time)) - 1
    covered = np.zeros(len(time), int)
    covered[lasts] = (days[firsts] <= pace[firsts]) & ((length - days)[lasts] < pace[lasts])
    return covered
