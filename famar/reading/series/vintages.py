"""Values of several vintages → the latest of each cell, and the changes that led to it.

Among values, `vintage` is a `vintage_key`, and 0 for one without a vintage. Among changes it is a
month, counted as in `packed_periods`: of several vintages in one month the last is kept.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from famar.reading.cells import packed_periods
from famar.reading.grouping import Indices, combined, first_positions, group_ids
from famar.reading.layout.implied_labels import file_stem
from famar.reading.layout.table import Table
from famar.reading.layout.vintage_labels import (
    lists_whole_vintages,
    month_of,
    split_dated_name,
    vintage_key,
)
from famar.reading.remarks import Remarks
from famar.reading.series.merging import Merged
from famar.reading.series.value_cells import WITHDRAWN

_MOST_CELLS_PER_VALUE = 0.75  # files that overlap less than this are parts of one history
_REBASED = 1.05  # the factor beyond which a common change of many values is a new base
_SPARSE = 0.25  # of a series' periods: a vintage with fewer lists only what changed


def month_text(month: int) -> str:
    return f"{month // 12}-{month % 12 + 1:02}"


def date_files(merged: Merged, tables: Sequence[Table], remarks: Remarks) -> None:
    """Files with dates in their names are vintages if they give the same series, and disagree."""
    days = [None if t.having("vintage") else split_dated_name(file_stem(t))[1] for t in tables]
    if len({(day.year, day.month) for day in days if day}) < 2:
        return
    frame = merged.frame
    named = np.array([vintage_key(day) if day else 0 for day in days], np.int32)[frame["table"]]
    dated, vintage = frame[named > 0], named[named > 0]
    series, cell = _series_ids(dated), _cell_ids(dated)
    firsts = first_positions(cell)
    is_revised = (dated["value"].to_numpy() != dated["value"].to_numpy()[firsts][cell]) & (
        vintage != vintage[firsts][cell]
    )
    overlaps = np.bincount(series[firsts]) <= _MOST_CELLS_PER_VALUE * np.bincount(series)
    if not (is_revised & overlaps[series]).any():
        return
    reissues = dated["table"][overlaps[series]].unique()
    is_reissue = frame["table"].isin(reissues)
    merged.frame = frame.assign(vintage=np.where(is_reissue, named, frame.get("vintage", 0)))
    files = list(dict.fromkeys(tables[k].grid.file for k in reissues))
    remarks.note("files_as_vintages", files=files)


def set_changes_apart(merged: Merged, tables: Sequence[Table], remarks: Remarks) -> pd.DataFrame:
    """Leaves one row for each cell that ever had a value, with the last one and a number `history`.

    The later steps of reading then see ordinary series. Returns `history, vintage, value`.
    """
    frame = merged.frame
    is_dated = _has_vintages(frame, tables)
    if (alone := frame["vintage"][~is_dated & (frame["vintage"] > 0)]).size:
        months = [month_text(month) for month in np.unique(month_of(alone.unique()))]
        names = [merged.indicators[k] for k in frame["indicator"][alone.index].unique()]
        remarks.note("one_vintage", names=names, months=months)
    plain = frame[~is_dated & (frame["value"] != WITHDRAWN)].drop(columns="vintage")
    if not is_dated.any():
        merged.frame = plain
        return pd.DataFrame()
    dated = frame[is_dated].assign(history=lambda rows: _cell_ids(rows))
    dated = dated.iloc[np.argsort(combined(dated["history"], dated["vintage"]), kind="stable")]
    changes = pd.concat([dated[["history", "vintage", "value"]], _left_out(dated, tables, remarks)])
    changes = changes.iloc[np.argsort(combined(changes["history"], changes["vintage"]))]
    changes = only_changes(changes.assign(vintage=month_of(changes["vintage"].to_numpy())))
    last = dated[dated["value"] != WITHDRAWN].drop_duplicates("history", keep="last").sort_index()
    merged.frame = pd.concat([last.drop(columns="vintage"), plain.assign(history=-1)])
    return changes


def only_changes(rows: pd.DataFrame) -> pd.DataFrame:
    """Of rows sorted by `history` and then by time, each month's last, where its value is new."""
    history, month = rows["history"].to_numpy(), rows["vintage"].to_numpy()
    rows = rows[(np.diff(history, append=-1) != 0) | (np.diff(month, append=-1) != 0)]
    history, value = rows["history"].to_numpy(), rows["value"].to_numpy()
    before = np.where(np.diff(history, prepend=-1) != 0, WITHDRAWN, np.roll(value, 1))
    return rows[value != before]


def keep_changes(merged: Merged, changes: pd.DataFrame, remarks: Remarks) -> None:
    """Gives the changes their cells' final labels, and takes what was withdrawn off the frame."""
    frame = merged.frame
    if changes.empty or not (frame["history"] >= 0).any():
        return
    labels = [name for name in ("country", "indicator", "time", "finest") if name in frame]
    ends = changes.drop_duplicates("history", keep="last")
    is_current = frame["history"].isin(ends["history"][ends["value"] != WITHDRAWN])
    merged.frame = frame[is_current | (frame["history"] < 0)]
    changes = changes.merge(frame[["history", *labels]], on="history")

    # What another file adds to a series with vintages cannot be known to be older than they are.
    series = group_ids(frame["country"], frame["indicator"])
    added = frame[np.isin(series, series[frame["history"] >= 0]) & (frame["history"] < 0)]
    time = added["time"].to_numpy()
    over = packed_periods.month(time) + np.maximum(packed_periods.step(time), 1)
    added = added.assign(vintage=np.maximum(over, changes["vintage"].max()))
    columns = [*labels, "vintage", "value"]
    merged.changes = pd.concat([changes[columns], added[columns]], ignore_index=True)

    _report_splices(merged, changes, remarks)
    months = np.unique(merged.changes["vintage"])
    remarks.note(
        "vintages", count=len(months), first=month_text(months[0]), last=month_text(months[-1])
    )
    gone = set(frame["indicator"].unique()) - set(merged.frame["indicator"].unique())
    if gone:
        names = [merged.indicators[k] for k in sorted(gone)]
        remarks.note("gone_from_vintage", names=names)


def _report_splices(merged: Merged, changes: pd.DataFrame, remarks: Remarks) -> None:
    """A list of changes may rebase the end of a series and leave its start as it was."""
    before = changes.groupby("history")["value"].shift()
    rows = changes.assign(series=_series_ids(changes), ratio=changes["value"] / before)
    revised = rows[np.isfinite(rows["ratio"]) & (rows["ratio"] > 0)].groupby(["series", "vintage"])
    events = revised.agg(
        first=("time", "min"), count=("time", "size"), low=("ratio", "min"), high=("ratio", "max")
    )
    is_far = (events["low"] > _REBASED) | (events["high"] < 1 / _REBASED)
    events = events[is_far & (events["high"] < _REBASED * events["low"]) & (events["count"] >= 8)]
    held = rows.drop_duplicates("history", keep="last").loc[lambda x: x["value"] != WITHDRAWN]
    held = held.merge(events.reset_index(), on="series", suffixes=("", "_of_base"))
    stale = held[(held["time"] < held["first"]) & (held["vintage"] < held["vintage_of_base"])]
    for country, indicator, month, first in stale.drop_duplicates("series")[
        ["country", "indicator", "vintage_of_base", "first"]
    ].to_numpy():
        remarks.warn(
            "vintage_rebased",
            remedy=["start"],
            month=month_text(month),
            name=merged.series_name(country, indicator),
            first=packed_periods.text(first),
        )


def _series_ids(frame: pd.DataFrame) -> Indices:
    """A series that is given at two frequencies has vintages of its own at each."""
    steps = packed_periods.step(frame["time"].to_numpy())
    return group_ids(frame["country"], frame["indicator"], steps)


def _cell_ids(frame: pd.DataFrame) -> Indices:
    return group_ids(frame["country"], frame["indicator"], frame["time"])


def _has_vintages(frame: pd.DataFrame, tables: Sequence[Table]) -> np.ndarray:
    """A series that comes in one vintage, in a table of no other, is an ordinary download."""
    vintage = frame["vintage"].where(frame["vintage"] > 0)
    several = np.array([not table.having("vintage") for table in tables])[frame["table"]]
    for groups in (frame["table"].to_numpy(), _series_ids(frame)):
        grouped = vintage.groupby(groups)
        several |= (grouped.transform("min") < grouped.transform("max")).to_numpy()
    return np.asarray(several & vintage.notna())


def _left_out(dated: pd.DataFrame, tables: Sequence[Table], remarks: Remarks) -> pd.DataFrame:
    """A whole vintage withdraws the periods that it lacks, so that levels are never spliced.

    `dated` is sorted by cell and then by vintage.
    """
    series, vintage = _series_ids(dated), dated["vintage"].to_numpy()
    history, table = dated["history"].to_numpy(), dated["table"].to_numpy()
    _, firsts, issue = np.unique(combined(series, vintage), return_index=True, return_inverse=True)
    is_followed = (np.diff(history, append=-1) == 0) & (np.diff(issue, append=-1) == 1)

    is_whole = np.array([not t.having("vintage") or lists_whole_vintages(t) for t in tables])
    repeats = is_followed & (np.diff(dated["value"].to_numpy().view(np.int64), append=0) == 0)
    share = np.bincount(issue) / np.bincount(series[first_positions(history)])[series[firsts]]
    is_later = np.diff(series[firsts], prepend=-1) == 0
    for k, usual in pd.Series(share[is_later]).groupby(table[firsts][is_later]).median().items():
        own = tables[int(str(k))]
        is_sparse = is_whole[k] and own.having("vintage") and usual < _SPARSE
        if is_sparse and not repeats[table == k].any():
            is_whole[k] = False
            remarks.note("only_revisions", source=own.grid.source)

    has_next = np.append(is_later[1:] & is_whole[table[firsts][1:]], False)
    ends = np.where(has_next, np.roll(vintage[firsts], -1), 0)
    is_last = ~np.append(is_later[1:], False)
    ends[is_last] = _next_files(series[firsts], table[firsts], vintage[firsts], tables)[is_last]
    lost = ~is_followed & (ends[issue] > 0)
    return pd.DataFrame(
        {"history": history[lost], "vintage": ends[issue][lost], "value": WITHDRAWN}
    )


def _next_files(
    series: Indices, table: Indices, vintage: Indices, tables: Sequence[Table]
) -> Indices:
    """For each series in a dated file, the vintage of the next with most of the same, or else 0."""
    held = {k: set(series[table == k]) for k in np.unique(table) if not tables[k].having("vintage")}
    dates = {k: vintage[np.argmax(table == k)] for k in held}
    order, following = sorted(held, key=dates.__getitem__), np.zeros(len(tables), vintage.dtype)
    for place, k in enumerate(order):
        later = (j for j in order[place + 1 :] if dates[j] > dates[k])
        alike = (dates[j] for j in later if 2 * len(held[k] & held[j]) > len(held[k]))
        following[k] = next(alike, 0)
    return following[table]
