"""Files → the tables in them that hold series."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath

import numpy as np

from famar.errors import FamarError, listed
from famar.reading.cells.numbers import NUMBER, TEXT
from famar.reading.faults import LayoutError
from famar.reading.files import limits
from famar.reading.files.encodings import NotText
from famar.reading.files.file_types import read_grids
from famar.reading.files.grid import Grid
from famar.reading.files.sources import NamedBytes, Source, Unpacker, load
from famar.reading.layout import implied_labels, side_sheets
from famar.reading.layout.metadata import code_rows, legends
from famar.reading.layout.periods_across import read_across
from famar.reading.layout.periods_down import read_down
from famar.reading.layout.roles import assign_roles
from famar.reading.layout.table import Table
from famar.reading.layout.table_finder import find_frames
from famar.reading.publishers.vocabulary import (
    DOCUMENTATION,
    LEGEND_HEADINGS,
    heading_key,
    known_role,
)
from famar.reading.remarks import Remarks, counted, quoted
from famar.settings import ReadOptions

_NUMBERS_IN_A_NOTE = 20  # a skipped sheet with more numbers than this may well be data


def gather_tables(
    sources: Sequence[Source], options: ReadOptions, tables: list[Table], remarks: Remarks
) -> None:
    """Adds to `tables` as it goes, so that an error can show what was found."""
    unpacker = Unpacker()
    by_source = []
    for source in sources:
        start = len(tables)
        _add_sheets(_grids(load(source), unpacker, options, remarks), options, tables, remarks)
        by_source.append(tables[start:])
    faults = {table: _fault(table) for table in tables}
    legend_grids = _use_legends(tables, faults, remarks)
    by_source = [[t for t in each if t.grid not in legend_grids] for each in by_source]
    tables[:] = [t for each in by_source if each for t in _with_data(each, faults, remarks)]
    side_sheets.mark(tables)


def _add_sheets(
    grids: list[Grid], options: ReadOptions, tables: list[Table], remarks: Remarks
) -> None:
    failed = {}
    for grid in grids:
        start = len(tables)
        try:
            _add_tables(code_rows.with_plain_headings(grid), options.roles, tables, remarks)
        except LayoutError as error:
            failed[grid] = error, tables[start:]
            del tables[start:]
    for grid, (fault, found) in failed.items():
        if not side_sheets.is_small_beside(grid, tables):
            tables += found
            raise fault
        side_sheets.skip(grid, fault, remarks)


def _use_legends(tables: list[Table], faults: Mapping[Table, str], remarks: Remarks) -> set[Grid]:
    """Tell each table what legends say of its series. Returns the sheets that are legends."""
    sound = [table for table in tables if not faults[table] and not _is_documentation(table)]
    doubtful = [table for table in tables if table not in sound or _may_be_legend(table)]
    data = [table for table in sound if table not in doubtful]
    labels = {x for table in data for x in legends.series_labels(table)} if doubtful else set()
    with_data = {table.grid for table in data}
    grids = dict.fromkeys(table.grid for table in doubtful if table.grid not in with_data)
    found = {grid: read for grid in grids if (read := legends.read_legend(grid, labels, remarks))}
    for grid, legend in found.items():
        remarks.notes.append(f"{grid.source} describes {counted(len(legend), 'series', 'series')}.")
    for table in sound:
        own = [legend for grid, legend in found.items() if grid.file == table.grid.file]
        if every := [*filter(None, [legends.lines_above(table)]), *(own or found.values())]:
            legends.attach(table, every)
    return set(found)


def _may_be_legend(table: Table) -> bool:
    """A list of series with their first dates and transform codes looks like a table of data."""
    kinds = {LEGEND_HEADINGS.get(heading_key(heading)) for heading in table.headings[:40]}
    periods = table.having("period")[0]
    return not table.across and not known_role(periods.heading) and bool(kinds - {None})


def _grids(
    given: NamedBytes, unpacker: Unpacker, options: ReadOptions, remarks: Remarks
) -> list[Grid]:
    grids: list[Grid] = []
    refusals = []
    for file in unpacker.files_in(given):
        try:
            for grid in read_grids(file, options.encoding, remarks):
                unpacker.spend_cells(file.name, grid.codes.size)
                grids.append(grid)
        except NotText as refusal:
            refusals.append(refusal)
            remarks.notes.append(f"{file.name} was skipped: it holds no table.")
    grids = [grid for grid in grids if grid.filled.any()]
    if not grids:
        raise refusals[0] if refusals else FamarError(f"{given.name} is empty. Save it again.")
    return grids


def _add_tables(
    grid: Grid, roles: Mapping[str, str], tables: list[Table], remarks: Remarks
) -> None:
    for frame in find_frames(grid, roles):
        tables.append((read_across if frame.across else read_down)(grid, frame, roles, remarks))
        limits.check_tables(grid.source, len(tables))
        if len(tables[-1].rows):
            assign_roles(tables[-1], roles)
        tables[-1].is_dated = frame.anchor is not None


def _with_data(tables: list[Table], faults: Mapping[Table, str], remarks: Remarks) -> list[Table]:
    """Workbooks and archives come with notes, which are skipped. A file of nothing else is not."""
    sound = [table for table in tables if not faults[table]]
    sound = [table for table in sound if not _is_documentation(table)] or sound
    if not sound:
        raise LayoutError(faults[max(tables, key=lambda table: len(table.rows))])
    notes = []
    for table in (table for table in tables if table not in sound):
        numbers = np.count_nonzero(table.grid.kinds(table.rows, table.value_columns) == NUMBER)
        if numbers > _NUMBERS_IN_A_NOTE and not _is_documentation(table):
            remarks.warnings.append(f"Skipped: {faults[table]}")
        else:
            notes.append(table.grid.sheet or PurePath(table.grid.file).name)
    if notes:
        remarks.notes.append(
            f"Skipped for holding no series: {listed(list(dict.fromkeys(notes)))}."
        )
    return sound


def _is_documentation(table: Table) -> bool:
    return bool(DOCUMENTATION.fullmatch(table.grid.sheet or implied_labels.file_stem(table)))


def _fault(table: Table) -> str:
    source = table.grid.source
    if not len(table.rows):
        return f"{source} has no rows of data under its headings. Download or save it again."
    if not table.is_dated or not table.having("period"):
        for field in table.fields:
            if "period" in (field.role, known_role(field.heading)) and field.stated:
                return (
                    f"{table.where_is(field, 0)}: {quoted(field.labels[0])} is not a period. "
                    "Write periods like 1990, 1990Q1, 1990-01 or 1990-01-31."
                )
        headings = listed([quoted(heading, 30) for heading in table.headings], 5)
        return (
            f"{source} has no periods under or in its headings ({headings}). "
            "It needs a row of headings, and periods like 1990, 1990Q1 or 1990-01 in one column "
            "(--role COLUMN=period) or as the headings."
        )
    # The first rows are mostly enough to say yes.
    kinds = (table.grid.kinds(rows, table.value_columns) for rows in (table.rows[:50], table.rows))
    if not any((each == NUMBER).any() or (each == TEXT).any() for each in kinds):
        return (
            f"{source} has no values. Check that it holds numbers, and give their column the role "
            "value (--role COLUMN=value)."
        )
    return ""
