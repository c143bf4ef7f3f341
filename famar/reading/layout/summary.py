"""Say how a table was understood, in an economist's words."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from famar.diagnostics import Diagnostic, note
from famar.reading.cells.numbers import NUMBER
from famar.reading.layout.table import NO_COUNTRY, Along, Field, Table
from famar.reading.layout.table_reader import heading_field
from famar.reading.publishers.vocabulary import IDENTIFIER, heading_key, known_role
from famar.reading.remarks import ColumnRole, Layout, Remarks


def describe(table: Table) -> Layout:
    placed = [
        (field.position if field.along is Along.ROWS else -1, _column_role(field))
        for field in table.fields
        if _is_shown(table, field)
    ]
    columns = table.value_columns.tolist()
    if table.across and columns:
        headings = heading_field(table, table.header).labels
        ends = dict.fromkeys((headings[0], headings[-1]))
        run = ColumnRole(" … ".join(ends), "value", _example(table, columns))
        placed.append((columns[0], run))
    else:
        placed += [
            (j, ColumnRole(table.headings[j], "value", _example(table, [j]))) for j in columns
        ]
    for j in table.ignored:
        placed.append((j, ColumnRole(table.headings[j], "ignore", _example(table, [j]))))
    placed.sort(key=lambda each: each[0])
    return Layout(table.grid.source, _description(table), tuple(role for _, role in placed))


def _is_shown(table: Table, field: Field) -> bool:
    is_period_run = table.across and field.along is Along.COLUMNS and field.position == table.header
    return not is_period_run and not field.derived


def _column_role(field: Field) -> ColumnRole:
    return ColumnRole(field.heading, field.role or "attribute", next(iter(field.stated), ""))


def _example(table: Table, columns: Sequence[int]) -> str:
    cells = table.grid.cells(table.rows[:200], columns).ravel()
    if not len(cells):
        return ""
    is_number = table.grid.numbers.kinds[cells] == NUMBER
    return table.grid.words(cells[[np.argmax(is_number)]])[0]


def _description(table: Table, with_examples: bool = True) -> str:
    along_columns = {field.role for field in table.fields if field.along is Along.COLUMNS}
    if not table.having("period"):
        shape = "No periods found"
    elif table.across:
        shape = "One row per series and one column per period"
    elif "vintage" in along_columns:
        shape = "One column per vintage"
    elif {"country", "indicator"} <= along_columns:
        shape = "One row per period and one column per series"
    elif "country" in along_columns:
        shape = "One column per country"
    elif "indicator" in along_columns:
        shape = "One column per indicator"
    elif "period" in along_columns:
        shape = "One row per year and one column per part of the year"
    else:
        shape = "One row per observation"
    examples = table.examples if with_examples else {}
    origins = sorted(table.origins, key=NO_COUNTRY.__eq__)  # last, next to its remedy
    return "; ".join([shape, *(x + examples.get(x, "") for x in origins)]) + "."


def _has_figures(field: Field) -> bool:
    if IDENTIFIER.fullmatch(heading_key(field.heading)):
        return False
    return field.along is Along.ROWS and any(re.match(r"\W*\d", x) for x in field.labels[:50])


def _source(alike: Sequence[Table]) -> str:
    grid = alike[0].grid
    return grid.source if len(alike) == 1 else f"{grid.file}, {len(alike)} tables"


def _shapes(sheets: Mapping[tuple[str, str], list[Table]]) -> list[Diagnostic]:
    """Three files or more of one shape share a note, with the first one's example."""
    same = defaultdict(list)
    for alike in sheets.values():
        same[_description(alike[0], with_examples=False)].append(alike)
    notes = []
    for files in same.values():
        more = f" and {len(files) - 1} more files" * (len(files) > 2)
        for alike in files[:1] if more else files:
            text, remedy = _description(alike[0]), ["as_country"] * (NO_COUNTRY in alike[0].origins)
            shape = text[0].lower() + text[1:]
            notes.append(note("layout", remedy=remedy, source=_source(alike) + more, shape=shape))
    return notes


def report_layouts(tables: Sequence[Table], remarks: Remarks) -> None:
    """One note per kind of table in each file, and one on columns that gave nothing."""
    sheets: dict[tuple[str, str], list[Table]] = defaultdict(list)
    for table in tables:
        sheets[table.grid.file, _description(table)].append(table)
    notes = _shapes(sheets)
    for alike in sheets.values():
        source = _source(alike)
        unknown = {
            field.heading: None
            for table in alike
            for field in table.having("attribute")
            if not field.chosen and not known_role(field.heading) and _has_figures(field)
        }
        if unknown:
            notes.append(
                note(
                    "not_read_as_values",
                    remedy=["roles"],
                    example="COLUMN=value",
                    source=source,
                    headings=list(unknown),
                )
            )
        if skipped := {table.headings[j]: None for table in alike for j in table.ignored}:
            remarks.warn(
                "unheaded_numbers",
                source=source,
                headings=list(skipped),
                lacking="period" if alike[0].across else "name",
            )
    remarks.diagnostics[:0] = notes
