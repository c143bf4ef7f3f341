"""Sheets beside a workbook's data, which are skipped and named if they cannot be read."""

from collections import defaultdict
from collections.abc import Sequence

from famar.reading.cells.countries import is_known_area
from famar.reading.files.grid import Grid
from famar.reading.layout.table import Table
from famar.reading.publishers.labels import facts_of_label
from famar.reading.remarks import Remarks


def mark(tables: Sequence[Table]) -> None:
    """A side sheet is much smaller than the workbook's largest, and about other things.

    A fault in one country's sheet, or in the only sheet with GDP, is for the user to repair.
    """
    books: dict[str, list[Table]] = defaultdict(list)
    for table in tables:
        if table.grid.sheet:
            books[table.grid.file].append(table)
    for book in books.values():
        main = max(book, key=_size)
        for table in book:
            table.is_aside = (
                table.grid is not main.grid
                and 2 * _size(table) < _size(main)
                and not is_known_area(table.grid.sheet)
                and _indicators(table).isdisjoint(_indicators(main))
                and not (_has_gdp(table) and not _has_gdp(main))
            )


def _size(table: Table) -> int:
    return len(table.rows) * len(table.value_columns)


def _indicators(table: Table) -> set[str]:
    return {label for field in table.having("indicator") for label in field.labels}


def _has_gdp(table: Table) -> bool:
    labels = _indicators(table) or {table.grid.sheet}
    return any(facts_of_label(label).concept == "gdp" for label in labels)


def is_small_beside(grid: Grid, others: Sequence[Table]) -> bool:
    """For a sheet in which no table could even be made out."""
    sizes = [table.grid.filled.sum() for table in others if table.grid.file == grid.file]
    is_small = 2 * grid.filled.sum() < max(sizes, default=0)
    return bool(grid.sheet) and is_small and not is_known_area(grid.sheet)


def skip(grid: Grid, fault: object, remarks: Remarks) -> None:
    remarks.warnings.append(f"The sheet {grid.sheet} was skipped. {fault}")
