"""A table's value cells → numbers, and which of them are projections or were withdrawn."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from famar.periods import MONTHS_IN, read_stamp
from famar.reading.cells import packed_periods
from famar.reading.cells.numbers import MISSING, NUMBER, SPREADSHEET_ERROR, TEXT, matches
from famar.reading.grouping import Indices, first_positions, group_ids
from famar.reading.layout.table import Along, Field, Table
from famar.reading.layout.vintage_labels import lists_whole_vintages
from famar.reading.publishers.vocabulary import FORECAST_FLAG, known_role
from famar.reading.remarks import LayoutError, LayoutQuestion, Remarks, quoted
from famar.settings import Remedy, answers_for

_PLACEHOLDERS = (
    -999.0,
    -9999.0,
    -99999.0,
    -999.99,
    -999999.0,
    9999.0,
    99999.0,
    999999.0,
    123456789.0,
)
_FEWEST_PLACEHOLDERS = 3
WITHDRAWN = np.inf  # no cell is read as this, and unlike NaN it equals itself

_PROJECTED = re.compile(r"(?i)(is[ _]?)?(forecasts?|projections?|projected)")
_YES = re.compile(r"(?i)true|yes|y|x")
_MOST_KINDS = 5  # such as actual, estimate and forecast

_ACTIONS = set("IAMRD")  # information, append, merge, replace, delete


@dataclass(frozen=True)
class Values:
    """The observed cells, with NaN for those that hold no finite number.

    `rows` and `columns` index the table's rows and value columns.
    """

    rows: Indices
    columns: Indices
    numbers: NDArray[np.float64]
    forecast: NDArray[np.bool_]

    def codes(self, field: Field) -> Indices:
        """The field's label for each value."""
        if len(field.labels) == 1:
            return np.zeros(len(self.rows), int)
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
    cells = grid.cells(table.rows, table.value_columns)
    kinds = grid.numbers.kinds[cells]
    _report_spreadsheet_errors(table, cells, kinds == MISSING, remarks)
    numbers = _read_with_one_mark(table, cells, kinds == NUMBER, decimal, remarks)
    observed = ((kinds == NUMBER) & ~_placeholders(table, numbers, remarks)) | (kinds == TEXT)
    numbers[(kinds == TEXT) | np.isinf(numbers)] = np.nan
    if observed.shape[1] == 1 and table.having("vintage") and not lists_whole_vintages(table):
        vintages = table.having("vintage")[0]
        is_empty = ~observed & np.array([bool(x) for x in vintages.labels])[vintages.codes, None]
        numbers[is_empty], observed = WITHDRAWN, observed | is_empty
    rows, columns = np.nonzero(observed)
    forecast = _flagged_beside(table, rows, columns) | grid.numbers.forecast[cells[observed]]
    return Values(rows, columns, numbers[observed], forecast)


def _placeholders(table: Table, numbers: np.ndarray, remarks: Remarks) -> np.ndarray:
    """Numbers such as 99999 stand for gaps where they recur far from their series' other values."""
    suspect = np.isin(numbers, _PLACEHOLDERS)
    if not suspect.any():
        return suspect
    others = pd.DataFrame(np.where(suspect, np.nan, numbers)).abs()
    usual = np.expand_dims(others.median(axis=int(table.across)), int(table.across))
    gaps = suspect & ~(np.abs(numbers) < 10 * usual)
    gaps &= gaps.sum() >= _FEWEST_PLACEHOLDERS
    if gaps.any():
        remarks.warn("placeholder_as_gap", cell=_first(table, gaps), count=gaps.sum())
    if (kept := suspect & ~gaps & (numbers < 0)).any():
        remarks.warn("placeholder_as_number", cell=_first(table, kept))
    return gaps


def _report_spreadsheet_errors(
    table: Table, cells: Indices, missing: np.ndarray, remarks: Remarks
) -> None:
    marks = pd.unique(cells.T[missing.T])
    errors = marks[matches(table.grid.texts.take(marks), SPREADSHEET_ERROR)]
    if len(errors):
        failed = np.isin(cells, errors)
        remarks.warn("spreadsheet_error", cell=_first(table, failed), count=failed.sum())


def _read_with_one_mark(
    table: Table, cells: Indices, observed: np.ndarray, decimal: str | None, remarks: Remarks
) -> np.ndarray:
    readings = table.grid.numbers
    comma = (decimal or _decimal_mark(table, cells, observed, remarks)) == "comma"
    numbers = (readings.with_comma if comma else readings.with_point)[cells]
    if (misfit := observed & np.isnan(numbers)).any():
        raise LayoutError(
            f"{_first(table, misfit)} does not fit the decimal {'comma' if comma else 'point'} "
            f"that {'was chosen' if decimal else 'the other numbers have'}.",
            Remedy("Write all numbers in one way, or choose the other decimal mark", "decimal"),
        )
    return numbers


def _first(table: Table, mask: np.ndarray) -> str:
    """The place and text of the first cell in the mask, for a message."""
    i, j = np.unravel_index(np.argmax(mask), mask.shape)
    row, column = int(table.rows[i]), int(table.value_columns[j])
    return f"{table.where(row, column)}: {quoted(table.grid.text(row, column))}"


def _decimal_mark(table: Table, cells: Indices, observed: np.ndarray, remarks: Remarks) -> str:
    grid = table.grid
    point, comma = grid.numbers.with_point[cells], grid.numbers.with_comma[cells]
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
        raise LayoutQuestion(
            f"{_first(table, doubtful)} can be read with a decimal point or a decimal comma, and "
            "no other number settles it. Which is the decimal mark?",
            answers_for("decimal", ("point", "comma")),
            "decimal",
        )
    if grid.separator != ",":
        remarks.note(
            "decimal_point", remedy=["decimal"], example="comma", cell=_first(table, doubtful)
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
        remarks.warn("short_rows", source=grid.source, row=short[0] + 1, count=len(short))


def find_projections(table: Table, values: Values, time: Indices, remarks: Remarks) -> np.ndarray:
    projected = values.forecast.copy()
    for field in table.having("flag"):
        flagged = np.array([bool(FORECAST_FLAG.fullmatch(label)) for label in field.labels])
        if flagged.any():
            projected |= flagged[values.codes(field)]
    for field in table.having("attribute"):
        if marked := _marks_of_projections(field):
            projected |= np.array(marked)[values.codes(field)]
    stated = [field for field in table.having("last-actual") if not field.derived]
    ends = [_last_actual_months(table, values, field) for field in stated]
    # The year of publication is a last resort.
    if not any(np.isfinite(each).any() for each in ends):
        dated = [field for field in table.having("last-actual") if field.derived]
        ends = [_last_actual_months(table, values, field) for field in dated]
        empty = [f for f in table.fields if known_role(f.heading) == "last-actual" and not f.chosen]
        if empty and not dated:
            remarks.warn("projections_unmarked", source=table.grid.source, heading=empty[0].heading)
    for each in ends:
        projected |= packed_periods.month(time) > each
    return projected


def _marks_of_projections(field: Field) -> list[bool]:
    """By label, for a column that sets forecasts apart under a heading of the user's own."""
    if field.chosen or not 1 < len(field.labels) <= _MOST_KINDS:
        return []
    mark = _YES if _PROJECTED.fullmatch(field.heading) else _PROJECTED
    marked = [bool(mark.fullmatch(label)) for label in field.labels]
    return marked if any(marked) and not all(marked) else []


def _last_actual_months(table: Table, values: Values, field: Field) -> np.ndarray:
    """Per value. The IMF leaves it blank for derived series and for groups of countries.

    Those end where most of the country's other series do, or else most of the table's.
    """
    codes = values.codes(field)
    ends = np.array([_last_actual_month(label) for label in field.labels])[codes]
    blank = np.isnan(ends)
    if blank.all() or not blank.any():
        return ends
    country = values.codes(table.having("country")[0])
    first = first_positions(group_ids(country, values.codes(table.having("indicator")[0]), codes))
    series = pd.Series(ends[first], country[first]).dropna()
    usual = series.groupby(level=0).quantile(0.5, interpolation="lower")
    overall = series.quantile(0.5, interpolation="lower")
    ends[blank] = usual.reindex(country[blank]).fillna(overall)
    return ends


def _last_actual_month(label: str) -> float:
    stamp = read_stamp(label)
    if stamp is None or "/" in label:  # a fiscal year, such as FY2023/24, goes by its start
        year = re.search(r"[12][0-9]{3}", label)
        return int(year[0]) * 12 + 11 if year else np.nan
    return stamp.year * 12 + stamp.month - 2 + MONTHS_IN.get(stamp.kind, 1)


def withdrawn_rows(table: Table) -> Indices:
    """The rows of the grid whose values no longer hold."""
    grid, headings = table.grid, [heading.upper() for heading in table.headings]
    is_sdmx = any(heading.startswith("STRUCTURE") for heading in headings)
    if table.across or "ACTION" not in headings or not is_sdmx:
        return table.rows[:0]
    # A row that deletes a whole series has no period, and so is not among the table's.
    rows = grid.filled_rows(table.header + 1, len(grid.codes))
    actions = grid.column(rows, headings.index("ACTION"))
    if not set(grid.words(pd.unique(actions))) & _ACTIONS - {"I"}:
        return rows[:0]
    letters, action = _texts(table, rows, headings.index("ACTION"))
    action = letters[action]
    keys = [
        _texts(table, rows, field.position)
        for field in table.fields
        if field.along is Along.ROWS and field.position >= 0
        if field.role not in ("flag", "ignore") and not field.spells_out
    ]
    ids = np.column_stack([codes for _, codes in keys])
    has_value = grid.cells(rows, table.value_columns).any(axis=1)
    withdrawn = _followed_by(ids, (action == "R") | (np.isin(action, ("A", "M")) & has_value))

    deletes = action == "D"
    for field in table.having("flag"):  # a dash marks what alone is to be deleted
        marks, codes = _texts(table, rows, field.position)
        deletes &= has_value | (marks[codes] != "-")
    stated = np.column_stack([texts[codes] != "" for texts, codes in keys])
    for given in np.unique(stated[deletes], axis=0):  # an empty cell stands for any label
        withdrawn |= _followed_by(ids[:, given], deletes & (stated == given).all(axis=1))
    return rows[withdrawn | (action == "D")]


def _texts(table: Table, rows: Indices, column: int) -> tuple[np.ndarray, Indices]:
    """The distinct texts of a column, and the one that each row has."""
    codes, cells = pd.factorize(table.grid.column(rows, column))
    joined, texts = pd.factorize(np.array(table.grid.words(cells), object))
    return texts, joined[codes]


def _followed_by(ids: Indices, acts: np.ndarray) -> np.ndarray:
    """For each row, whether a later one that acts has the same ids."""
    position = np.arange(len(ids))
    key = group_ids(np.zeros_like(position), *ids.T)
    last = np.full(key.max() + 1, -1)
    np.maximum.at(last, key[acts], position[acts])
    return last[key] > position
