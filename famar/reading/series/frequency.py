"""Bring all series to one frequency, or leave each at its own."""

import numpy as np
import pandas as pd

from famar.periods import MONTHS_IN
from famar.reading.cells import packed_periods
from famar.reading.cells.packed_periods import ADJECTIVES
from famar.reading.grouping import Indices, combined, first_positions, group_ids
from famar.reading.remarks import LayoutQuestion, Remarks, counted
from famar.reading.series.merging import Merged
from famar.reading.series.value_cells import WITHDRAWN
from famar.reading.series.vintages import only_changes
from famar.settings import answers_for

# A panel is annual, quarterly or monthly, so half-years count as years and days as months.
_FREQUENCY_OF_STEP = {12: "A", 6: "A", 3: "Q", 1: "M", 0: "M"}
_CELLS = ["country", "indicator", "time", "value"]
_CHANGES = [*_CELLS, "vintage"]
_LONG_WEEKEND = 4  # days without a quote that leave a month of daily data complete


def frequencies_by_indicator(merged: Merged) -> dict[str, dict[str, int]]:
    """Indicator → frequency, coarsest first → the number of countries that have it so."""
    frame = merged.frame
    steps = packed_periods.step(frame["time"].to_numpy())
    present = _present(steps)
    found: list[dict[str, int]] = [{} for _ in merged.indicators]
    for frequency in _frequencies(present):
        own = [step for step in present if _FREQUENCY_OF_STEP[step] == frequency]
        rows = frame[np.isin(steps, own)]
        indicators, countries = rows["indicator"].to_numpy(), rows["country"].to_numpy()
        counts = np.bincount(pd.unique(combined(indicators, countries)) // (countries.max() + 1))
        for indicator in np.flatnonzero(counts).tolist():
            found[indicator][frequency] = int(counts[indicator])
    return {name: own for name, own in zip(merged.indicators, found, strict=True) if own}


def converted(
    merged: Merged, wanted: str | None, how: str, remarks: Remarks
) -> tuple[pd.DataFrame, str]:
    """The values at the wanted frequency, or each at its own, and the frequency that they share."""
    frame = merged.frame
    present = _present(packed_periods.step(frame["time"].to_numpy()))
    _check_possible(present, wanted)
    if not wanted:
        frame = _at_own_frequencies(frame, present, how, remarks)
        if frame is not merged.frame:
            present = _present(packed_periods.step(frame["time"].to_numpy()))
        found = _frequencies(present)
        return frame, found[0] if len(found) == 1 else ""
    target = MONTHS_IN[wanted]
    if present == [target]:
        return frame, wanted
    _report_too_coarse(merged, target, remarks)
    frame = _at_step(frame, target, how, remarks)
    if frame.empty:
        raise LayoutQuestion(
            f"No series covers a whole {ADJECTIVES[target]} period. Choose a finer frequency, "
            "or download a longer stretch.",
            answers_for("frequency", _frequencies(present)),
            "frequency",
        )
    return frame, wanted


def _present(steps: Indices) -> list[int]:
    if len(steps) and steps.min() == steps.max():
        return [int(steps[0])]
    return list(np.flatnonzero(np.bincount(steps))[::-1].tolist())


def _frequencies(steps: list[int]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_FREQUENCY_OF_STEP[step] for step in steps))


def _check_possible(present: list[int], wanted: str | None) -> None:
    if MONTHS_IN[wanted] >= present[-1] if wanted else set(present) & {12, 3, 1}:
        return
    held = " and ".join(ADJECTIVES[step] for step in present)
    choices = tuple(f for f in "AQM" if MONTHS_IN[f] >= present[-1])
    problem = f", which cannot be made {ADJECTIVES[MONTHS_IN[wanted]]}" if wanted else ""
    raise LayoutQuestion(
        f"The data are {held}{problem}. At which frequency shall FAMAR work?",
        answers_for("frequency", choices),
        "frequency",
    )


def _at_own_frequencies(
    frame: pd.DataFrame, present: list[int], how: str, remarks: Remarks
) -> pd.DataFrame:
    for odd, target in ((6, 12), (0, 1)):
        if odd in present:
            rows = np.isin(packed_periods.step(frame["time"].to_numpy()), (odd, target))
            pieces = (
                frame.loc[~rows, _CELLS],
                _at_step(frame.loc[rows, _CELLS], target, how, remarks),
            )
            frame = pd.concat(pieces)
    return frame


def converted_changes(changes: pd.DataFrame, wanted: str | None, how: str) -> pd.DataFrame:
    """The changes that `converted` would show if it were applied to each vintage in turn."""
    steps = packed_periods.step(changes["time"].to_numpy())
    if not wanted:
        odd = [(np.isin(steps, pair), pair[1]) for pair in ((6, 12), (0, 1))]
        parts = [_changes_at_step(changes[rows], step, how) for rows, step in odd if rows.any()]
        return pd.concat([changes.loc[steps == 3, _CHANGES], *parts])
    return _changes_at_step(changes, MONTHS_IN[wanted], how)


def _changes_at_step(changes: pd.DataFrame, target: int, how: str) -> pd.DataFrame:
    changes = changes[_best_versions(changes, target)[0]]
    steps = packed_periods.step(changes["time"].to_numpy())
    finer = [step for step in _present(steps) if step < target]
    pieces = [_aggregate_changes(changes[steps == step], step, target, how) for step in finer]
    return pd.concat([piece[_CHANGES] for piece in (changes[steps == target], *pieces)])


def _aggregate_changes(changes: pd.DataFrame, step: int, target: int, how: str) -> pd.DataFrame:
    """Each change makes its whole period anew, from the values that held in its vintage."""
    whole = packed_periods.period_of(packed_periods.month(changes["time"].to_numpy()), target)
    changes = changes.assign(
        history=group_ids(changes["country"], changes["indicator"], whole),
        cell=group_ids(changes["country"], changes["indicator"], changes["time"]),
    ).sort_values(["cell", "vintage"])
    events = changes.drop_duplicates(["history", "vintage"]).sort_values(["history", "vintage"])
    events = events.assign(event=np.arange(len(events)))
    cells = changes.drop_duplicates("cell")[["history", "cell", "time"]]
    parts = events[["history", "vintage", "event"]].merge(cells, on="history")

    span = int(changes["vintage"].max()) + 1
    known, asked = ((x["cell"] * span + x["vintage"]).to_numpy() for x in (changes, parts))
    row = np.searchsorted(known, asked, "right") - 1
    value = changes["value"].to_numpy()[row]
    held = (row >= 0) & (known[row] // span == asked // span) & (value != WITHDRAWN)
    values = np.full(len(events), WITHDRAWN)
    if held.any():  # each event is a series of its own, one period long
        parts = parts.assign(country=parts["event"], indicator=0, value=value)[held]
        made = _aggregate(parts, step, target, how, Remarks())
        values[made["country"]] = made["value"]
    time = packed_periods.period_of(packed_periods.month(events["time"].to_numpy()), target)
    return only_changes(events.assign(time=time, value=values))


def _best_versions(frame: pd.DataFrame, target: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows of each series' coarsest version that is fine enough, and all rows of those."""
    steps = packed_periods.step(frame["time"].to_numpy())
    version = frame["finest"].to_numpy() if "finest" in frame else steps
    series = group_ids(frame["country"], frame["indicator"])
    best = np.full(series.max() + 1, -1)
    for step in reversed(_present(version[version <= target])):
        best[series[version == step]] = step
    return (version == best[series]) & (steps <= target), best[series] >= 0


def _at_step(frame: pd.DataFrame, target: int, how: str, remarks: Remarks) -> pd.DataFrame:
    steps = packed_periods.step(frame["time"].to_numpy())
    used, has_version = _best_versions(frame, target)
    if spare := int(np.count_nonzero(~used & has_version)):
        remarks.note("finer_values_spare", count=spare, frequency=ADJECTIVES[target])
    pieces = [frame[used & (steps == target)]]
    for step in _present(steps[used]):
        if step < target:
            pieces.append(_aggregate(frame[used & (steps == step)], step, target, how, remarks))
    return pd.concat([piece[_CELLS] for piece in pieces])


def _report_too_coarse(merged: Merged, target: int, remarks: Remarks) -> None:
    frame = merged.frame
    series = group_ids(frame["country"], frame["indicator"])
    is_fine = np.zeros(series.max() + 1, bool)
    is_fine[series[packed_periods.step(frame["time"].to_numpy()) <= target]] = True
    if len(rows := first_positions(series)[~is_fine]):
        pairs = frame.iloc[rows][["country", "indicator"]].to_numpy()
        remarks.warn(
            "too_coarse",
            count=len(rows),
            frequency=ADJECTIVES[target],
            names=[merged.series_name(*pair) for pair in pairs],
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
    lost = f"; {counted((~complete).sum(), 'incomplete period')} left out" * (not complete.all())
    series = counted(count, f"{ADJECTIVES[step]} series", f"{ADJECTIVES[step]} series")
    taken = "last value" if how == "last" else how
    remarks.note("aggregated", which=series, frequency=ADJECTIVES[target], how=taken, lost=lost)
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
