"""Tables as the user points them out: their cells, their row of names and their first period."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from famar.errors import FamarError, listed
from famar.periods import parse_period
from famar.reading.cells.numbers import NUMBER, TEXT
from famar.reading.files.grid import Grid, column_name
from famar.reading.grouping import Indices
from famar.reading.layout.table import Along, Field, Table
from famar.reading.layout.table_finder import find_frames
from famar.reading.publishers.vocabulary import known_role
from famar.reading.remarks import LayoutError, Remarks
from famar.settings import CellRange, ReadOptions, Remedy


def pointed(grids: Sequence[Grid], options: ReadOptions, remarks: Remarks) -> list[Grid]:
    """A file that holds a named table gives only those. The other files stay whole."""
    parts = []
    for text in options.tables or ():
        cells = CellRange.parse(text)
        parts.append(_table_in(_sheet_of(cells, grids), cells, options, remarks))
    if not parts and (options.names_row or options.first_period):
        parts = [_table_in(_sheet_of(CellRange(), grids), CellRange(), options, remarks)]
    named = {part.file for part in parts}
    files = list(dict.fromkeys(grid.file for grid in grids))
    kept = parts + [grid for grid in grids if grid.file not in named]
    return sorted(kept, key=lambda grid: files.index(grid.file))


def place_of(grid: Grid, grids: Sequence[Grid]) -> CellRange:
    """The shortest way to name a sheet among these. Next month's file may have another name."""
    name = PurePath(grid.file).name
    for place in (CellRange(sheet=grid.sheet), CellRange(sheet=grid.sheet or name)):
        if matching(place, grids) == [grid]:
            return place
    return CellRange(name, grid.sheet)


def matching(cells: CellRange, grids: Sequence[Grid]) -> list[Grid]:
    def is_named(grid: Grid, name: str) -> bool:
        return name.casefold() in (grid.file.casefold(), PurePath(grid.file).name.casefold())

    inside = [grid for grid in grids if not cells.file or is_named(grid, cells.file)]
    sheets = [grid for grid in inside if grid.sheet.casefold().strip() == cells.sheet.casefold()]
    return sheets or [grid for grid in inside if not cells.sheet or is_named(grid, cells.sheet)]


def _sheet_of(cells: CellRange, grids: Sequence[Grid]) -> Grid:
    found = matching(cells, grids)
    if len(found) == 1:
        return found[0]
    places = [place_of(grid, grids) for grid in found or grids]
    offered = listed([str(replace(cells, file=x.file, sheet=x.sheet)) for x in places], 6)
    problem = "The table could be in several places" if found else f"There is no {cells.sheet}"
    raise LayoutError(f"{problem}.", Remedy(f"Name one of {offered}", "tables"))


def _table_in(grid: Grid, cells: CellRange, options: ReadOptions, remarks: Remarks) -> Grid:
    """Its `part` grows from now on if it reaches the table's end, as a longer file will need."""
    part = grid.within(cells, is_pointed=True)
    if not (grid.numbers.kinds[part.codes] == NUMBER).any():
        raise LayoutError(
            f"{grid.source} has no numbers in {cells}.", Remedy("Name other cells", "tables")
        )
    whole = _to_the_end(grid, cells, _runs_across(part, options))
    if cells.grows or whole == cells:
        part = grid.within(replace(whole, grows=True), is_pointed=True)
    else:
        grown = str(replace(cells, grows=True))
        remarks.warn(
            "table_goes_on", remedy=["tables"], example=grown, source=grid.source, cells=str(cells)
        )
    return _under_names(part, options.names_row - 1) if options.names_row else part


def _runs_across(part: Grid, options: ReadOptions) -> bool:
    frame = find_frames(part, options.roles, lenient=True)[0]
    if frame.anchor is not None and not options.first_period:
        return frame.across
    numbers = part.numbers.kinds[part.codes] == NUMBER
    return bool(numbers.any(axis=0).sum() > numbers.any(axis=1).sum())


def _to_the_end(grid: Grid, cells: CellRange, across: bool) -> CellRange:
    """On to the first row without a number, or the first such column."""
    if across:
        beyond = grid.codes[cells.top : cells.bottom, cells.right :].T
    else:
        beyond = grid.codes[cells.bottom :, cells.left : cells.right]
    goes_on = (grid.numbers.kinds[beyond] == NUMBER).any(axis=1)
    more = int(np.argmin(np.r_[goes_on, False]))
    if across:
        return replace(cells, right=cells.right + more)
    return replace(cells, bottom=cells.bottom + more)


def _under_names(part: Grid, row: int) -> Grid:
    """With the other rows of headings emptied."""
    if row >= len(part.codes) or not part.filled[row]:
        raise FamarError(
            f"{part.source}: row {row + 1} is empty or outside the table, and holds no names.",
            Remedy("Choose another", "names_row"),
        )
    has_numbers = (part.numbers.kinds[part.codes[row + 1 :]] == NUMBER).any(axis=1)
    codes = part.codes.copy(order="F")
    codes[:row] = codes[row + 1 : row + 1 + int(np.argmax(has_numbers))] = 0
    return replace(part, codes=codes)


def undated_table(part: Grid, options: ReadOptions) -> Table:
    """Its periods are counted on from the first, and whatever stood for them is passed over."""
    across = _runs_across(part, options)
    # From here on, periods run down and each column is a series.
    codes = part.codes.T if across else part.codes
    kinds = part.numbers.kinds[codes]
    if options.names_row and not across:
        kinds[options.names_row - 1] = TEXT
    is_number = kinds == NUMBER
    series = np.flatnonzero(is_number.sum(axis=0) > (kinds == TEXT).sum(axis=0))
    if len(series) > 1 and _is_counter(part, codes[:, series[0]], is_number[:, series[0]]):
        series = series[1:]
    held = np.flatnonzero(is_number[:, series].any(axis=1))
    if not len(held):
        raise LayoutError(
            f"{part.source} has no run of numbers there.", Remedy("Name other cells", "tables")
        )
    steps = np.arange(held[0], held[-1] + 1)
    steps = steps[codes[steps].any(axis=1)]
    above = np.flatnonzero(codes[: held[0], series].any(axis=1))
    names = part.words(codes[above[-1], series]) if len(above) else [""] * len(series)
    places = [f"row {k + 1}" if across else column_name(k) for k in series.tolist()]
    assert options.first_period
    periods = pd.period_range(parse_period(options.first_period), periods=len(steps)).astype(str)
    time, side = (Along.COLUMNS, Along.ROWS) if across else (Along.ROWS, Along.COLUMNS)
    fields = [
        Field.of("counted periods", time, list(periods), "period"),
        Field.of("names", side, [x or y for x, y in zip(names, places, strict=True)], "indicator"),
    ]
    fields[1].position = int(above[-1]) if len(above) else -1
    rows, columns = (series, steps) if across else (steps, series)
    header = max(int(rows[0]) - 1, 0) if across or not len(above) else int(above[-1])
    headings = [column_name(j) for j in range(part.codes.shape[1])]
    origin = f"the periods are counted from {periods[0]} to {periods[-1]}"
    return Table(part, header, headings, rows, columns, fields, across, origins=[origin])


def _is_counter(part: Grid, codes: Indices, is_number: np.ndarray) -> bool:
    """Numbers for periods, such as 1, 2, 3 or 90.1, 90.2, 90.3, 90.4, 91.1, take few steps."""
    steps = np.diff(part.numbers.with_point[codes[is_number]]).round(6)
    headings = part.words(codes[: int(np.argmax(is_number))])
    return "period" in map(known_role, headings) or len(set(steps)) <= 2 < len(steps)
