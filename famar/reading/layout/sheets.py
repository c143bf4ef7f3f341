"""Files → the tables in them that hold series."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from famar.errors import FamarError, listed
from famar.reading.cells.numbers import NUMBER, TEXT
from famar.reading.files import limits
from famar.reading.files.file_types import read_grids
from famar.reading.files.grid import Grid
from famar.reading.files.sources import NamedBytes, NotText, Source, Unpacker, load
from famar.reading.layout import implied_labels, metadata
from famar.reading.layout.pointing import undated_table
from famar.reading.layout.roles import assign_roles
from famar.reading.layout.table import Table, set_aside
from famar.reading.layout.table_finder import find_frames, side_by_side, with_whole_periods
from famar.reading.layout.table_reader import read_across, read_down
from famar.reading.layout.vintage_labels import split_headings
from famar.reading.publishers.facts import facts_of_label
from famar.reading.publishers.vocabulary import (
    DOCUMENTATION,
    known_role,
    legend_kind,
)
from famar.reading.remarks import LayoutError, Remarks, quoted
from famar.settings import ReadOptions, Remedy

_NUMBERS_IN_A_NOTE = 20  # a skipped sheet with more numbers than this may well be data


def read_sheets(sources: Sequence[Source], options: ReadOptions, remarks: Remarks) -> list[Grid]:
    unpacker = Unpacker()
    return [grid for x in sources for grid in _grids(load(x), unpacker, options, remarks)]


def gather_tables(
    grids: Sequence[Grid], options: ReadOptions, tables: list[Table], remarks: Remarks
) -> None:
    """Adds to `tables` as it goes, so that an error can show what was found."""
    by_source: dict[str, list[Grid]] = defaultdict(list)
    for grid in grids:
        by_source[grid.origin].append(grid)
    found = [_tables_of(each, options, tables, remarks) for each in by_source.values()]
    faults = {table: _why_unreadable(table) for table in tables}
    legend_grids = _use_legends(tables, faults, remarks)
    found = [[t for t in each if t.grid not in legend_grids] for each in found]
    tables[:] = [t for each in found if each for t in _with_data(each, faults, remarks)]


def _tables_of(
    grids: Sequence[Grid], options: ReadOptions, tables: list[Table], remarks: Remarks
) -> list[Table]:
    """Sheets without plain periods are looked at again only if the others name no GDP."""
    parts = [part for grid in grids for part in _parts(grid)]
    found = {part: _tables_in(part, options, bool(part.part), remarks) for part in parts}
    dated = [table for each in found.values() for table in each if table.is_dated]
    if not any(map(_names_gdp, dated)):
        for part in [part for part, each in found.items() if each and not each[0].is_dated]:
            found[part] = _tables_in(part, options, True, remarks)
    own = [table for each in found.values() for table in each]
    tables += own
    limits.check_tables(grids[0].source, len(tables))
    return own


def _parts(grid: Grid) -> list[Grid]:
    parts = [grid] if grid.part else side_by_side(metadata.with_plain_headings(grid))
    return [with_whole_periods(part) for part in parts]


def _tables_in(grid: Grid, options: ReadOptions, lenient: bool, remarks: Remarks) -> list[Table]:
    if grid.is_pointed and options.first_period:
        return [undated_table(grid, options)]
    tables = []
    try:
        for frame in find_frames(grid, options.roles, lenient):
            table = (read_across if frame.across else read_down)(
                grid, frame, options.roles, remarks
            )
            if len(table.rows):
                split_headings(table, options.as_country)
                assign_roles(table, options.roles)
            table.is_dated = frame.anchor is not None
            tables.append(table)
    except LayoutError as error:
        set_aside(grid, error, remarks)
        return []
    return tables


def _names_gdp(table: Table) -> bool:
    labels = [table.grid.sheet, *(x for f in table.having("indicator") for x in f.labels[:500])]
    return any(facts_of_label(label).concept == "gdp" for label in labels)


def _use_legends(
    tables: list[Table], faults: Mapping[Table, LayoutError | None], remarks: Remarks
) -> set[Grid]:
    """Tell each table what legends say of its series. Returns the sheets that are legends."""
    sound = [table for table in tables if not faults[table] and not _is_documentation(table)]
    doubtful = [table for table in tables if table not in sound or _may_be_legend(table)]
    data = [table for table in sound if table not in doubtful]
    labels = {x for table in data for x in metadata.series_labels(table)} if doubtful else set()
    with_data = {table.grid for table in data}
    grids = dict.fromkeys(table.grid for table in doubtful if table.grid not in with_data)
    found = {grid: read for grid in grids if (read := metadata.read_legend(grid, labels, remarks))}
    for grid, legend in found.items():
        remarks.note("legend", source=grid.source, count=len(legend))
    for table in sound:
        if not table.having("indicator"):
            metadata.attach_only_series(table, [g for g in grids if g.file == table.grid.file])
        own = [legend for grid, legend in found.items() if grid.file == table.grid.file]
        if every := [*filter(None, [metadata.lines_above(table)]), *(own or found.values())]:
            metadata.attach(table, every)
    return set(found)


def _may_be_legend(table: Table) -> bool:
    """A list of series with their first dates and transform codes looks like a table of data."""
    kinds = {legend_kind(heading) for heading in table.headings[:40]}
    periods = table.having("period")[0]
    return not table.across and not known_role(periods.heading) and any(kinds)


def _grids(
    given: NamedBytes, unpacker: Unpacker, options: ReadOptions, remarks: Remarks
) -> list[Grid]:
    grids: list[Grid] = []
    refusals = []
    for file in unpacker.files_in(given):
        try:
            for grid in read_grids(file, options.encoding, remarks):
                unpacker.spend_cells(file.name, grid.codes.size)
                grids.append(replace(grid, origin=given.name))
        except NotText as refusal:
            refusals.append(refusal)
            remarks.note("file_without_table", file=file.name)
    grids = [grid for grid in grids if grid.filled.any()]
    if not grids:
        raise refusals[0] if refusals else FamarError(f"{given.name} is empty. Save it again.")
    return grids


def _with_data(
    tables: list[Table], faults: Mapping[Table, LayoutError | None], remarks: Remarks
) -> list[Table]:
    """Workbooks and archives come with notes, which are skipped. A file of nothing else is not."""
    flawed = {table: fault for table in tables if (fault := faults[table])}
    sound = [table for table in tables if table not in flawed]
    sound = [table for table in sound if not _is_documentation(table)] or sound
    if not sound:
        raise max(flawed.items(), key=lambda item: len(item[0].rows))[1]
    notes = []
    for table in (table for table in tables if table not in sound):
        numbers = np.count_nonzero(table.grid.kinds(table.rows, table.value_columns) == NUMBER)
        if numbers > _NUMBERS_IN_A_NOTE and not _is_documentation(table):
            set_aside(table.grid, flawed[table], remarks)
        else:
            notes.append(table.grid.sheet or PurePath(table.grid.file).name)
    if notes:
        remarks.note("sheets_without_series", names=list(dict.fromkeys(notes)))
    return sound


def _is_documentation(table: Table) -> bool:
    return bool(DOCUMENTATION.fullmatch(table.grid.sheet or implied_labels.file_stem(table)))


def _why_unreadable(table: Table) -> LayoutError | None:
    source = table.grid.source
    if not len(table.rows):
        return LayoutError(
            f"{source} has no rows of data under its headings.", "Download or save it again."
        )
    if not table.is_dated or not table.having("period"):
        for field in table.fields:
            if "period" in (field.role, known_role(field.heading)) and field.stated:
                return LayoutError(
                    f"{table.where_is(field, 0)}: {quoted(field.labels[0])} is not a period.",
                    "Write periods like 1990, 1990Q1, 1990-01 or 1990-01-31.",
                )
        headings = listed([quoted(heading, 30) for heading in table.headings], 5)
        return LayoutError(
            f"{source} has no periods under or in its headings ({headings}).",
            "It needs a row of headings, and periods like 1990Q1.",
            Remedy("Or say where the table lies", "tables", end=","),
            Remedy("which column holds the periods", "roles", example="COLUMN=period", end=","),
            Remedy("or the period of its first value", "first_period"),
        )
    if not np.isin(table.grid.kinds(table.rows, table.value_columns), (NUMBER, TEXT)).any():
        advice = "Check that it holds numbers, and give their column the role value"
        return LayoutError(
            f"{source} has no values.", Remedy(advice, "roles", example="COLUMN=value")
        )
    return None
