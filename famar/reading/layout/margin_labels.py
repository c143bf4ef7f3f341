"""Labels around a table's values: heading rows, lines above it, and lines between its rows."""

import re
from collections.abc import Sequence

import numpy as np

from famar.reading.cells.country_labels import are_areas
from famar.reading.files.grid import Grid
from famar.reading.grouping import Indices
from famar.reading.layout.table import Along, Field, Table
from famar.reading.layout.table_finder import Frame
from famar.reading.publishers.vocabulary import DATASET_TITLES, heading_key, known_role

_STATEMENT = re.compile(r"([^:]{1,80}): +(.+)", re.DOTALL)
_MOST_LINES = 10_000


def row_heading(row: int) -> str:
    return f"headings in row {row + 1}"


def heading_field(table: Table, row: int, merged: bool = True) -> Field:
    """A row of headings, named after the cell to its left if that says what they are."""
    grid, columns = table.grid, table.value_columns
    corner = [text for text in grid.row(row)[: columns[0]] if text]
    named = len(corner) == 1 and known_role(corner[0]) not in ("", "period", "value")
    heading = corner[0] if named else row_heading(row)
    cells = grid.codes[row].copy()
    if merged:  # a heading reaches to the next one, even from a column without values
        labels = [f.position for f in table.fields if f.along is Along.ROWS]
        cells[: max((j + 1 for j in labels if j < columns[0]), default=0)] = 0
        cells = cells[np.maximum.accumulate(np.where(cells > 0, np.arange(len(cells)), 0))]
    return Field.from_cells(grid, heading, Along.COLUMNS, cells[columns], row)


def read_above(table: Table, frame: Frame, with_headings: bool = True) -> None:
    """Add the heading rows right above the header, and the statements above those."""
    grid, row = table.grid, frame.header - 1
    levels: list[Field] = []
    while with_headings and row >= frame.top:
        over_values = np.count_nonzero(grid.codes[row, table.value_columns])
        if over_values < (1 if over_values == grid.filled[row] else 2):
            break
        level = heading_field(table, row)
        corner = grid.codes[row, : table.value_columns[0]].any()
        if corner and not known_role(level.heading) and not are_areas(level.stated):
            level.role = "attribute"  # it may be a title that a separator has split
        levels.insert(0, level)
        row -= 1
    statements = []
    for line in grid.filled_rows(frame.top, row + 1)[-100:]:
        cells = [text for text in grid.row(line) if text]
        if stated := _statement(cells):
            statements.append(Field.constant(*stated))
        elif len(cells) == 1 and frame.stacked:
            table.title = cells[0]
        if len(cells) == 1 and not stated:
            table.about += [Field.constant(kind, cells[0]) for kind in ("title", "remark")]
    table.fields[:0] = [*statements, *levels]


def _statement(cells: Sequence[str]) -> tuple[str, str] | None:
    """`Unit: Percent`, in one cell or two."""
    if len(cells) == 1 and (match := _STATEMENT.fullmatch(cells[0])):
        cells = match.groups()
    if len(cells) == 3 and heading_key(cells[0]) in DATASET_TITLES:  # the third heads flags
        cells = cells[:2]
    if len(cells) not in (2, 3):
        return None
    heading, role = cells[0].rstrip(": "), known_role(cells[0])
    if role in ("period", "value", "ignore", "flag") or (not role and cells[1][0].isdigit()):
        return None
    return heading, cells[-1] if len(cells[-1]) > 1 else cells[1]


def read_sections(table: Table, lines: Indices, labels_are_areas: bool) -> None:
    """Add the lines that stand alone between rows of values and label the rows below them."""
    grid = table.grid
    lines = lines[(grid.filled[lines] == 1) & (lines < table.rows[-1])][:_MOST_LINES]
    sections: dict[str, dict[int, str]] = {}
    for line in lines.tolist():
        text = _only_text(grid, line)
        stated = _statement([text])
        if stated or not (labels_are_areas and are_areas([text])):
            heading, label = stated or ("section lines", text)
            sections.setdefault(heading, {})[line] = label
    for heading, labels in list(sections.items())[:20]:
        section = np.searchsorted(list(labels), table.rows)
        every = Field.of(heading, Along.ROWS, ["", *labels.values()])
        used, codes = np.unique(every.codes[section], return_inverse=True)
        table.fields.append(Field(heading, Along.ROWS, codes, [every.labels[i] for i in used]))


def _only_text(grid: Grid, row: int) -> str:
    return grid.text(row, int(np.argmax(grid.codes[row] > 0))).lstrip("·•\u2007\u2002 ")


def label_fields(table: Table, columns: Sequence[int]) -> list[Field]:
    """A field for each column that is not empty, or several where commas pack them into one."""
    fields = []
    for column in columns:
        cells = table.grid.column(table.rows, column)
        heading = table.headings[column]
        if not cells.any() and not table.grid.codes[table.header, column]:
            continue
        field = Field.from_cells(table.grid, heading, Along.ROWS, cells, column)
        parts = heading.split(",")
        split = [label.split(",") for label in field.labels] if "\\" in parts[-1] else []
        whole = [each if len(each) == len(parts) else [""] * len(parts) for each in split]
        if len(parts) > 1 and any(map(any, whole)):
            for i, part in enumerate(parts):
                fields.append(field.relabelled([each[i].strip() for each in whole]))
                fields[-1].heading = part.strip()
        else:
            fields.append(field)
    return fields
