"""Unreadable tables, text among numbers and values that clash. Each is left out and named, and
stops the reading only where it touches the target."""

from collections.abc import Sequence
from pathlib import PurePath

import numpy as np
import pandas as pd

from famar.diagnostics import told_of
from famar.reading.cells import packed_periods
from famar.reading.files.grid import column_name
from famar.reading.grouping import combined
from famar.reading.layout.table import Table
from famar.reading.publishers.facts import facts_of_label, likeliest_gdp
from famar.reading.remarks import LayoutError, LayoutQuestion, Remarks, counted, quoted
from famar.reading.series.merging import Merged, moments
from famar.settings import AUTOMATIC, Answer, Remedy

_MOST_VERSIONS = 6
_ROUNDING = 2e-7  # of single precision, in which Stata stores its numbers


def wanted_series(merged: Merged, target: str) -> set[int]:
    """The indicators that could become the target."""
    labels, asked = merged.indicators, target.casefold()
    if asked == AUTOMATIC and target not in labels:
        found = likeliest_gdp(labels, merged.facts.__getitem__)
    else:
        found = [x for x in labels if asked in (x.casefold(), merged.name_of(x).casefold())]
        found = found or [label for label in labels if target.startswith(f"{label} (")]
    return set(map(labels.index, found))


def settle_tables(merged: Merged, tables: Sequence[Table], target: str, remarks: Remarks) -> None:
    """Raises the fault of a table that was set aside, if it is a whole file or a better target."""
    if not remarks.set_aside:
        return
    given = {tables[k].grid.origin for k in pd.unique(merged.frame["table"])}
    wanted = [merged.indicators[k] for k in wanted_series(merged, target)]
    for aside in remarks.set_aside:
        if target.casefold() == AUTOMATIC:
            facts = {x: facts_of_label(x) for x in aside.labels} | merged.facts
            best = likeliest_gdp([*wanted, *aside.labels], facts.__getitem__)
            is_needed = bool(best) and set(best).isdisjoint(wanted)
        else:
            is_needed = not wanted and target.casefold() in map(str.casefold, aside.labels)
        if is_needed or aside.origin not in given:
            raise aside.error
        remarks.skipped.append(aside.name)
        remarks.warn("table_skipped", name=aside.name, **told_of(aside.error))


def drop_text(
    merged: Merged, tables: Sequence[Table], target: str, is_allowed: bool, remarks: Remarks
) -> None:
    """Cells that hold no finite number become gaps. In the target, that needs the user's word."""
    frame = merged.frame
    is_text = np.isnan(frame["value"].to_numpy())
    if not is_text.any():
        return
    cells, wanted = frame[is_text], wanted_series(merged, target)
    if wanted:
        vital = cells[cells["indicator"].isin(wanted)]
    else:  # if no series looks like the target, each file's main table is required
        vital = cells[cells["table"].isin(_main_tables(tables))]
    first = next((vital if len(vital) else cells).itertuples())
    table = tables[first.table]
    text = (
        f"{table.where(first.row, first.column)}: "
        f"{quoted(table.grid.text(first.row, first.column))} is not a finite number"
        + (f", like {counted(len(cells) - 1, 'more cell')}" if len(cells) > 1 else "")
    )
    if is_text.all():
        raise LayoutError(f"{text}.", Remedy("Say where the numbers lie", "tables"))
    if len(vital) and not is_allowed:
        answer = Answer("Count such cells as gaps", {"skip_unreadable": True})
        raise LayoutQuestion(f"{text}. Correct or empty it, or:", [answer], "skip_unreadable")
    names = [merged.indicators[k] for k in cells["indicator"].unique()]
    remarks.warn("text_as_gaps", finding=text, names=names)
    merged.frame = frame[~is_text]


def _main_tables(tables: Sequence[Table]) -> list[int]:
    sizes = pd.Series([len(table.rows) * len(table.value_columns) for table in tables])
    largest = sizes.groupby([table.grid.origin for table in tables]).transform("max")
    return list(sizes.index[2 * sizes >= largest])


def drop_repeats(merged: Merged, tables: Sequence[Table], target: str, remarks: Remarks) -> None:
    """Keeps one of equal values in a cell, and settles each indicator that has different ones."""
    shared = _shared_cells(merged.frame)
    first = shared.groupby("cell")["value"].transform("first")
    is_rounding = np.isclose(shared["value"], first, rtol=_ROUNDING, atol=0)
    distinct = shared[~(is_rounding & shared.duplicated("cell"))].drop_duplicates(["cell", "value"])
    clashes = distinct[distinct.duplicated("cell", keep=False)]
    if len(clashes):
        wanted, clashing = wanted_series(merged, target), set(clashes["indicator"])
        is_alone = clashing == set(merged.frame["indicator"])
        for indicator, own in clashes.groupby("indicator"):
            clash = _Clash(merged, tables, own)
            if target in clash.versions:
                clash.keep([target])
                remarks.skipped += [label for label in clash.versions if label != target]
            elif is_alone or (indicator in wanted and wanted <= clashing):
                raise clash.question()
            elif wanted:
                clash.leave_out(remarks)
            elif clash.versions:
                clash.keep(list(clash.versions))
                remarks.warn("clash_kept", clash=str(clash), versions=list(clash.versions))
            else:
                raise clash.question()
        shared = _shared_cells(merged.frame)
    if len(copies := shared.index[shared.duplicated("cell")]):
        remarks.note("given_twice", count=len(copies))
        merged.frame = merged.frame.drop(copies)


def _shared_cells(frame: pd.DataFrame) -> pd.DataFrame:
    country, indicator = frame["country"].to_numpy(), frame["indicator"].to_numpy()
    cell = pd.factorize(combined(country, indicator, moments(frame)), sort=True)[0]
    is_shared = np.bincount(cell)[cell] > 1
    return frame[is_shared].assign(cell=cell[is_shared])


class _Clash:
    """One indicator with several values in some cells.

    Where whole columns, rows or tables of one file disagree, each is a version that can be chosen.
    """

    def __init__(self, merged: Merged, tables: Sequence[Table], cells: pd.DataFrame) -> None:
        self._merged, self._tables, self._cells = merged, tables, cells
        self._indicator = int(cells["indicator"].iloc[0])
        self._label = merged.indicators[self._indicator]
        self._values = merged.frame[merged.frame["indicator"] == self._indicator]
        self.versions = self._versions()

    def __str__(self) -> str:
        cells = self._cells
        first, second = list(cells[cells["cell"] == cells["cell"].iloc[0]][:2].itertuples())
        places = [
            f"{each.value!r} in {self._tables[each.table].where(each.row, each.column)}"
            for each in (first, second)
        ]
        others = cells["cell"].nunique() - 1
        return (
            f"{self._merged.series_name(first.country, first.indicator)} has two values for "
            f"{packed_periods.text(first.time)}: {places[0]} and {places[1]}."
            + (f" So it is for {counted(others, 'more period')}." if others else "")
        )

    def _versions(self) -> dict[str, pd.DataFrame]:
        """By label. A country without a clash has the same values in each."""
        is_disputed = self._values["country"].isin(self._cells["country"])
        values, agreed = self._values[is_disputed], self._values[~is_disputed]
        across = np.array([table.across for table in self._tables])[values["table"]]
        values = values.assign(line=np.where(across, values["row"], values["column"]))
        place = values.groupby(["table", "line"]).ngroup()
        version = place.groupby(values["country"]).rank(method="dense")
        files = {self._tables[k].grid.origin for k in values["table"].unique()}
        still_clashes = (
            values.assign(version=version).duplicated(["country", "time", "version"]).any()
        )
        if len(files) > 1 or still_clashes or version.max() > _MOST_VERSIONS:
            return {}
        parts = [part for _, part in values.groupby(version)]
        if min(map(len, parts)) < 2:  # a single stray value is a mistake, not a second version
            return {}
        return {
            f"{self._label} ({self._place(part)})": pd.concat([part.drop(columns="line"), agreed])
            for part in parts
        }

    def _place(self, part: pd.DataFrame) -> str:
        table, line = self._tables[part["table"].iloc[0]], int(part["line"].iloc[0])
        name = f"row {line + 1}" if table.across else column_name(line)
        if not table.across and len(self._tables) > 1:
            name += f", from row {table.header + 1}"
        sheets = {self._tables[k].grid.source for k in self._cells["table"]}
        sheet = table.grid.sheet or PurePath(table.grid.file).name
        return f"{sheet}, {name}" if len(sheets) > 1 else name

    def keep(self, labels: Sequence[str]) -> None:
        merged, parts = self._merged, []
        for label in labels:
            parts.append(self.versions[label].assign(indicator=np.int32(len(merged.indicators))))
            merged.indicators.append(label)
            merged.facts[label] = merged.facts[self._label]
        merged.frame = pd.concat([merged.frame.drop(self._values.index), *parts], ignore_index=True)

    def leave_out(self, remarks: Remarks) -> None:
        self._merged.frame = self._merged.frame.drop(self._values.index)
        remarks.skipped.append(self._label)
        remarks.warn("clash_left_out", clash=str(self), name=self._label)

    def question(self) -> LayoutError:
        files = {self._tables[k].grid.file for k in self._cells["table"]}
        if len(files) > 1:
            return LayoutError(
                f"{self} If these are two downloads of the same data, give only the newer. Or have "
                "them read as vintages: put each one's month in its name, as in gdp-2025-01.csv "
                "and gdp-2025-04.csv. If they are different series, remove or rename one."
            )
        if not self.versions:
            return LayoutError(
                str(self),
                Remedy(
                    "Remove one, or give the column that tells them apart the role dimension, the "
                    "role period if it counts quarters or months, or the role vintage if it says "
                    "when each was published",
                    "roles",
                    example="COLUMN=dimension",
                ),
            )
        answers = [self._answer(label, part) for label, part in self.versions.items()]
        text = (
            f"{self._label} stands in {len(answers)} places of {files.pop()}, and has two "
            "values for "
            f"{packed_periods.text(self._cells['time'].iloc[0])}. Which one is to be forecast?"
        )
        return LayoutQuestion(text, answers, "tables", "Or say where the table lies")

    def _answer(self, label: str, part: pd.DataFrame) -> Answer:
        own = part[part["country"] == part["country"].iloc[0]].sort_values("time")
        periods = [packed_periods.text(time) for time in own["time"]]
        chart = pd.Series(own["value"].to_numpy(), periods, name="")
        implies = f"{periods[0]} to {periods[-1]}, ending at {chart.iloc[-1]:,.6g}"
        years = np.ptp(packed_periods.month(own["time"].to_numpy())) / 12
        if years and chart.min() > 0 and chart.pct_change().abs().median() < 0.1:
            growth = 100 * np.log(chart.iloc[-1] / chart.iloc[0]) / years
            implies += f"; as a level, growth of {growth:z.1f}% a year"
        return Answer(label, {"target": label}, implies, chart)
