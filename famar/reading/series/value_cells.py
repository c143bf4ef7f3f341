"""A table's value cells → numbers, with the decimal mark settled for the table as a whole."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from famar.reading.cells.arrow_text import matches
from famar.reading.cells.numbers import MISSING, NUMBER, SPREADSHEET_ERROR, TEXT
from famar.reading.faults import LayoutChoice, LayoutError
from famar.reading.grouping import Indices
from famar.reading.layout.table import Along, Field, Table
from famar.reading.remarks import Remarks, counted, quoted

_PLACEHOLDERS = (-999.0, -9999.0, -99999.0, -999.99, -999999.0)


@dataclass(frozen=True)
class Values:
    """The observed cells. `rows` and `columns` index the table's rows and value columns."""

    rows: Indices
    columns: Indices
    numbers: NDArray[np.float64]
    forecast: NDArray[np.bool_]
    one_per_row: bool = False

    def codes(self, field: Field) -> Indices:
        """The field's label for each value."""
        if len(field.labels) == 1:
            return np.zeros(len(self.rows), np.int8)
        if field.along is Along.ROWS and self.one_per_row:
            return field.codes
        return field.codes[self.rows if field.along is Along.ROWS else self.columns]

    def take(self, which: Indices) -> "Values":
        return Values(
            self.rows[which], self.columns[which], self.numbers[which], self.forecast[which]
        )

    def index(self, field: Field, value: int) -> int:
        return int((self.columns if field.along is Along.COLUMNS else self.rows)[value])


def read_values(table: Table, decimal: str | None, remarks: Remarks) -> Values:
    _check_row_lengths(table, remarks)
    grid = table.grid
    cells = grid.cells(table.rows, table.value_columns).astype(np.intp, order="C")
    kinds = grid.numbers.kinds[cells]
    if (unreadable := kinds == TEXT).any():
        raise _not_a_number(table, unreadable)
    errors = np.unique(cells[kinds == MISSING])
    errors = errors[matches(grid.texts.take(errors), SPREADSHEET_ERROR)]
    if len(errors):
        failed = np.isin(cells, errors)
        remarks.warnings.append(
            f"{_first(table, failed)} is a spreadsheet error. {counted(failed.sum(), 'such cell')} "
            "counted as missing; repair the formula if a value belongs there."
        )
    observed = kinds == NUMBER
    numbers = grid.numbers.with_point[cells]
    comma = (decimal or _decimal_mark(table, numbers, cells, observed, remarks)) == "comma"
    numbers = grid.numbers.with_comma[cells] if comma else numbers
    if (misfit := observed & np.isnan(numbers)).any():
        raise LayoutError(
            f"{_first(table, misfit)} does not fit the decimal {'comma' if comma else 'point'} "
            f"that {'was chosen' if decimal else 'the other numbers have'}. Write all numbers "
            "in one way, or choose the other decimal mark (--decimal)."
        )
    if (infinite := np.isinf(numbers)).any():
        raise _not_a_number(table, infinite)
    if (numbers <= -999).any() and (suspect := np.isin(numbers, _PLACEHOLDERS)).any():
        remarks.warnings.append(
            f"{_first(table, suspect)} was read as a number. If it stands for a missing value, "
            "empty such cells."
        )
    places = np.flatnonzero(observed)
    rows = places // observed.shape[1]
    columns = places - rows * observed.shape[1]
    forecast = _flagged_beside(table, rows, columns)
    if grid.numbers.forecast.any():
        forecast |= grid.numbers.forecast[cells.take(places)]
    return Values(rows, columns, numbers.take(places), forecast, observed.shape == (len(rows), 1))


def _first(table: Table, mask: np.ndarray) -> str:
    i, j = np.unravel_index(np.argmax(mask), mask.shape)
    row, column = int(table.rows[i]), int(table.value_columns[j])
    return f"{table.where(row, column)}: {quoted(table.grid.text(row, column))}"


def _not_a_number(table: Table, mask: np.ndarray) -> LayoutError:
    others = int(mask.sum()) - 1
    return LayoutError(
        f"{_first(table, mask)} is not a finite number"
        + (f", like {counted(others, 'more cell')}" if others else "")
        + ". Correct or empty it; if the column holds no values, give it another role "
        "(--role COLUMN=ignore)."
    )


def _decimal_mark(
    table: Table, point: np.ndarray, cells: Indices, observed: np.ndarray, remarks: Remarks
) -> str:
    grid = table.grid
    comma = grid.numbers.with_comma[cells]
    for_point = np.count_nonzero(observed & np.isnan(comma))
    for_comma = np.count_nonzero(observed & np.isnan(point))
    if for_point or for_comma:
        return "comma" if for_comma > for_point else "point"
    doubtful = observed & (point != comma)
    if not doubtful.any():
        return "point"
    has_comma = (np.abs(point) > np.abs(comma))[doubtful].any()
    # Thousands points leave the numbers below 1000 bare: 987 beside 1.012.
    bare_hundreds = (observed & ~doubtful & (np.abs(point) >= 100) & (np.abs(point) < 1000)).any()
    if has_comma or grid.separator == ";" or (bare_hundreds and grid.separator != ","):
        raise LayoutChoice(
            f"{_first(table, doubtful)} can be read with a decimal point or a decimal comma, and "
            "no other number settles it. Choose the decimal mark (--decimal point or comma).",
            "decimal",
            ("point", "comma"),
        )
    if grid.separator != ",":
        remarks.notes.append(
            f"{_first(table, doubtful)} was read with a decimal point. If the point marks "
            "thousands, choose the decimal comma (--decimal comma)."
        )
    return "point"


def _flagged_beside(table: Table, rows: Indices, columns: Indices) -> np.ndarray:
    """Workbooks keep flags in columns of their own: `f` after a value, or `(F)` before it."""
    flagged = np.zeros(len(rows), bool)
    grid = table.grid
    if not grid.sheet:
        return flagged
    for side, flag in ((1, r"^[bdep]{0,2}f[bdep]{0,2}$"), (-1, r"^\(F\)$")):
        beside = (table.value_columns + side).clip(0, grid.codes.shape[1] - 1)[columns]
        is_margin = ~np.isin(beside, table.value_columns)
        is_margin &= table.across | (grid.codes[table.header, beside] == 0)
        flagged |= matches(grid.texts, flag)[grid.codes[table.rows[rows], beside]] & is_margin
    return flagged


def _check_row_lengths(table: Table, remarks: Remarks) -> None:
    """A row of the wrong length may have its cells under the wrong headings."""
    grid = table.grid
    if not grid.usual_length:
        return
    expected = grid.odd_lengths.get(table.header, grid.usual_length)
    headed = grid.used_columns(max(table.header - 3, 0), table.rows[0])
    beyond = grid.cells(table.rows, expected + np.flatnonzero(~headed[expected:]))
    if beyond.any():
        row = int(table.rows[np.argmax(beyond.any(axis=1))])
        raise LayoutError(
            f"{grid.source}, row {row + 1} has more cells than there are headings ({expected}). "
            f"If a name or a number holds the separator {grid.separator!r}, put it in quotes."
        )
    needed = min(expected, grid.usual_length, int(table.value_columns[-1]) + 1)
    short = [row for row, length in grid.odd_lengths.items() if length < needed]
    short = np.intersect1d(short, table.rows).astype(int).tolist() if short else []
    if short:
        remarks.warnings.append(
            f"{grid.source}, row {short[0] + 1} has fewer cells than there are headings "
            f"({counted(len(short), 'such row')}). The missing cells were taken to be the last "
            "ones. Check that the file is not cut off and that no cell has slipped."
        )
