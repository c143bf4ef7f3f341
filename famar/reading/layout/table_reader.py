"""A table's place in a grid → its value cells and labels, with periods running down or across."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from famar.reading.cells.countries import are_areas
from famar.reading.cells.numbers import BLANK, MISSING, NUMBER, TEXT
from famar.reading.cells.period_labels import (
    ancient_years,
    could_be_period,
    is_period,
    split_named_period,
)
from famar.reading.files.grid import Grid, column_name
from famar.reading.grouping import Indices
from famar.reading.layout import metadata
from famar.reading.layout.table import Along, Field, Table, chosen_roles, headings_in
from famar.reading.layout.table_finder import Frame
from famar.reading.publishers.vocabulary import (
    ALSO_INDICATORS,
    COUNTER,
    DATASET_TITLES,
    IDENTIFIER,
    IMF_IMPRINT,
    SUMMARY_ROW,
    heading_key,
    known_role,
)
from famar.reading.remarks import Remarks, quoted

_MOST_PERIODS = 100_000

_STATEMENT = re.compile(r"([^:]{1,80}): +(.+)", re.DOTALL)
_MOST_LINES = 10_000


def read_down(grid: Grid, frame: Frame, roles: Mapping[str, str], remarks: Remarks) -> Table:
    if frame.header < 0:
        return _without_headings(grid, frame)
    below = grid.filled_rows(frame.header + 1, frame.stop)
    if frame.anchor is not None:
        below = metadata.without_code_rows(grid, below, frame.anchor)
    dated = np.ones(len(below), bool)
    if frame.anchor is not None:
        codes, distinct = pd.factorize(grid.column(below, frame.anchor))
        if len(distinct) < _MOST_PERIODS:
            dated = np.array([could_be_period(text) for text in grid.words(distinct)], bool)[codes]
    table = Table(grid, frame.header, headings_in(grid, frame.header), below[dated], below[:0], [])
    is_long = _choose_value_columns(table, frame, roles)

    is_data = dated.copy()
    is_data[~dated] = (grid.kinds(below[~dated], table.value_columns) == NUMBER).any(axis=1)
    undated = below[is_data & ~dated]
    is_data[np.searchsorted(below, _summary_rows(table, frame, undated, remarks))] = False
    table.rows = below[is_data]
    taken = {*table.value_columns.tolist(), *table.ignored}
    table.fields = label_fields(table, [j for j in range(len(table.headings)) if j not in taken])
    for field in table.fields:
        if field.position == frame.anchor:
            field.role = "period"
    if not len(table.rows) or not len(table.value_columns):
        return table

    read_above(table, frame, with_headings=not is_long)
    if not is_long:
        metadata.read_transforms(table, frame.top, remarks)
        more = below[(below < table.rows[0])]
        more = more[grid.cells(more, table.value_columns).any(axis=1)]
        main = heading_field(table, frame.header, merged=len(more) > 0)
        if frame.anchor is not None and table.headings[frame.anchor] != main.heading:
            main.heading = row_heading(frame.header)
        table.fields += [main, *(heading_field(table, int(row)) for row in more[:50])]
    read_sections(table, below[~is_data], labels_are_areas=False)
    return table


def _without_headings(grid: Grid, frame: Frame) -> Table:
    """Each column of numbers beside the periods is a series, named after its place."""
    assert frame.anchor is not None
    rows = np.flatnonzero([could_be_period(x) for x in grid.words(grid.codes[:, frame.anchor])])
    every = np.arange(grid.codes.shape[1])
    columns = every[(grid.kinds(rows, every) == NUMBER).any(axis=0) & (every > frame.anchor)]
    headings = [column_name(column) for column in every.tolist()]
    table = Table(grid, int(rows[0]), headings, rows, columns, [])
    table.fields = [
        *label_fields(table, [frame.anchor]),
        Field.of("columns", Along.COLUMNS, [headings[j] for j in columns], "indicator"),
    ]
    table.fields[0].role = "period"
    return table


def _choose_value_columns(table: Table, frame: Frame, roles: Mapping[str, str]) -> bool:
    """Returns whether one column, headed like `Value`, holds the values of all series."""
    chosen = chosen_roles(table.headings, roles)
    numeric, plain = [], []
    for column, heading in enumerate(table.headings):
        if column == frame.anchor or chosen[column] not in ("", "value"):
            continue
        is_plain = known_role(heading) == "value"
        if chosen[column] or _holds_values(table, frame, column, is_plain):
            numeric.append(column)
            plain += [column] * is_plain
    if not numeric:  # so that the message can point at the first cell that is no number
        plain = numeric = [
            column
            for column, heading in enumerate(table.headings)
            if known_role(heading) == "value" and not chosen[column]
        ][:1]
    if plain:
        numeric = [column for column in numeric if column in plain or chosen[column]]
    elif len(numeric) > 1:
        start = max(frame.top, frame.header - 3)
        headed = table.grid.used_columns(start, table.rows[0] if len(table.rows) else 0)
        table.ignored = [j for j in numeric if not headed[j] and not chosen[j]]
        numeric = [j for j in numeric if headed[j] or chosen[j]]
    table.value_columns = np.array(numeric, int)
    if len(numeric) == 1 and frame.header == frame.top:
        plain = plain or [j for j in numeric if not table.grid.codes[frame.header, j]]
    has_row_above = frame.header > frame.top and table.grid.filled[frame.header - 1] > 0
    return plain == numeric and (len(plain) == 1 or not has_row_above)


def _holds_values(table: Table, frame: Frame, column: int, is_plain: bool) -> bool:
    grid = table.grid
    cells = grid.column(table.rows, column)
    if not cells.any():
        return False
    kinds = grid.numbers.kinds[cells]
    numbers, texts = np.count_nonzero(kinds == NUMBER), np.count_nonzero(kinds == TEXT)
    role = known_role(table.headings[column])
    key = heading_key(grid.text(frame.header, column))
    if not numbers:
        return not texts and not role and column > (frame.anchor or 0)
    if 2 * numbers < texts:
        return False
    if is_plain:
        return True
    values = grid.numbers.with_point[cells[kinds == NUMBER]]
    if (values != np.round(values)).any():
        return role not in ("period", "vintage", "ignore")
    if key in ALSO_INDICATORS or (len(key) == 2 and are_areas(table.headings, 0.5)):
        return True  # among countries, ID is Indonesia and NO is Norway
    leads = column < (frame.anchor or 0) or column == 0
    counts = bool(COUNTER.fullmatch(key)) and (np.diff(values) > 0).all() and leads
    return not (role or counts or IDENTIFIER.fullmatch(key))


def _summary_rows(table: Table, frame: Frame, undated: Indices, remarks: Remarks) -> list[int]:
    """Rows with numbers and no period that are plainly not data. Any others are an error later."""
    if frame.anchor is None or not len(table.rows):
        return []
    grid, found = table.grid, []
    for row in np.union1d(undated[:200], undated[-200:]).tolist():
        texts = [text for text in grid.row(row) if text]
        label = grid.text(row, frame.anchor)
        apart = row > table.rows[-1] and not grid.filled[table.rows[-1] : row].all()
        above = row < table.rows[0] and bool(label)
        if SUMMARY_ROW.fullmatch(texts[0].rstrip(":")) or (
            (apart or above) and not re.search(r"\d", label)
        ):
            found.append(row)
            remarks.warn(
                "row_without_period", source=grid.source, row=row + 1, label=quoted(texts[0])
            )
    return found


def read_across(grid: Grid, frame: Frame, roles: Mapping[str, str], remarks: Remarks) -> Table:
    texts = grid.row(frame.header)
    is_named = not any(map(is_period, texts))
    test = (lambda text: bool(split_named_period(text))) if is_named else could_be_period
    dated = np.array([test(text) for text in texts])
    below = grid.filled_rows(frame.header + 1, frame.stop)
    for column in ancient_years(texts):
        dated[column] = TEXT not in grid.kinds(below, [column])
    more = _heading_rows(grid, below, np.flatnonzero(dated))
    below = _without_status_rows(grid, below[len(more) :], texts)
    headings = _headings(grid, frame.header, more, dated)
    chosen = np.array(chosen_roles(headings, roles))

    kinds = grid.kinds(below, np.arange(len(texts)))
    is_value = _value_columns(grid, texts, below, kinds, dated)
    is_value = is_value & np.isin(chosen, ("", "period")) | (chosen == "value")
    is_data = _data_rows(kinds[:, is_value], grid.filled[below])
    if is_data.sum() > 1 and _is_total(grid, below[is_data], int(np.argmax(dated)), remarks):
        is_data[np.flatnonzero(is_data)[-1]] = False
    table = Table(grid, frame.header, headings, below[is_data], np.flatnonzero(is_value), [], True)
    if not len(table.rows) or not len(table.value_columns):
        return table

    labels = []
    for column in np.flatnonzero(~is_value).tolist():
        values = grid.numbers.with_point[grid.codes[table.rows, column]]
        is_measured = (values > np.floor(values)).any()
        if not chosen[column] and is_measured and not known_role(headings[column]):
            table.ignored.append(column)
        elif not dated[column] and (texts[column] or not dated[:column].any()):
            labels.append(column)
    table.fields = label_fields(table, labels)
    labels_are_areas = any(are_areas(field.stated) for field in table.fields)
    read_above(table, frame)
    table.fields += _period_fields(table, is_named)
    for row in more.tolist():
        if grid.codes[row, table.value_columns].any():
            table.fields.append(heading_field(table, row))
    read_sections(table, below[~is_data], labels_are_areas)
    _read_imf_imprint(table)
    return table


def _read_imf_imprint(table: Table) -> None:
    """The IMF's tables run on into projections, and the DataMapper's corner names the series."""
    grid = table.grid
    last = grid.text(int(np.flatnonzero(grid.filled)[-1]), 0)
    imprint = IMF_IMPRINT.fullmatch(last)
    if not imprint:
        return
    year = str(int(imprint[1]) - 1)
    derived = [Field.constant("the year before publication", year, "last-actual")]
    corner = grid.text(table.header, 0)
    if last.startswith("©") and corner and not known_role(corner):
        derived.append(Field.constant("indicator", corner, "indicator"))
        table.origins.append("the indicator is taken from the first cell")
        for field in table.fields:
            if field.along is Along.ROWS and field.position == 0:
                field.role = "country"
    table.fields += [replace(field, derived=True) for field in derived]


def _without_status_rows(grid: Grid, rows: Indices, headings: list[str]) -> Indices:
    """The IMF's and INSEE's files follow a row of values with one of flags."""
    if "idBank" in headings:
        return rows[np.array(grid.words(grid.column(rows, 0))) != "Codes"]
    if "Attribute" not in headings:
        return rows
    codes, distinct = pd.factorize(grid.column(rows, headings.index("Attribute")))
    is_value = np.array(grid.words(distinct)) == "Value"
    return rows[is_value[codes]] if is_value.any() else rows


def _heading_rows(grid: Grid, below: Indices, columns: Indices) -> Indices:
    """The rows right under the periods that hold more headings."""
    count = 0
    for row in below[:5].tolist():
        kinds = grid.kinds(np.array([row]), columns)[0]
        corner = [text for text in grid.row(row)[: columns[0]] if text]
        named = any(known_role(text) and ": " not in text for text in corner)
        has_values = np.isin(kinds, (NUMBER, MISSING)).any()
        is_part = bool(corner) and known_role(corner[0]) == "period"
        if not is_part and (has_values or not (named or (kinds == TEXT).any())):
            break
        labels = grid.codes[row - 1 : row + 1, : columns[0]]
        if corner and not named and labels[0].any() and not np.array_equal(*labels):
            break  # a row of data with no readable number
        count += 1
    return below[:count]


def _headings(grid: Grid, header: int, more: Indices, dated: np.ndarray) -> list[str]:
    """Label columns may be named in the row under the periods."""
    headings = grid.row(header)
    for row in more.tolist():
        for column, text in enumerate(grid.row(row)):
            vacant = not headings[column] or known_role(headings[column]) == "period"
            if text and vacant and not dated[: column + 1].any():
                headings[column] = text
    return [text or column_name(column) for column, text in enumerate(headings)]


def _value_columns(
    grid: Grid, texts: list[str], rows: Indices, kinds: np.ndarray, dated: np.ndarray
) -> np.ndarray:
    """A period may be merged over several columns, of which one holds only flags."""
    column = np.arange(len(texts))
    headed = np.array([bool(text) for text in texts])
    under_period = dated[np.maximum.accumulate(np.where(headed, column, 0))]
    first, last = np.flatnonzero(dated)[[0, -1]]
    has_numbers = (kinds == NUMBER).any(axis=0)
    # Numbers between two periods need a period too, and get a message for having none.
    is_value = dated | ((under_period | ((column > first) & (column < last))) & has_numbers)
    for j in np.flatnonzero(dated[:-1] & ~headed[1:] & (kinds[:, :-1] == TEXT).any(axis=0)):
        marks = grid.words(np.unique(grid.codes[rows, j]))
        is_value[j] = has_numbers[j] or any(re.match(r"\W*\d", mark) for mark in marks)
    return is_value


def _data_rows(kinds: np.ndarray, filled: Indices) -> np.ndarray:
    """Rows with values. Text where values belong counts, unless it is a footer."""
    is_data = ((kinds == NUMBER) | (kinds == MISSING)).any(axis=1)
    last = np.flatnonzero(is_data).max(initial=-1)
    in_values = (kinds != BLANK).sum(axis=1, dtype=np.uint16)
    full = (in_values == kinds.shape[1]) & (filled > in_values)
    position = np.arange(len(kinds))
    # A row of labels alone stays, since merged cells below may take their label from it.
    inner = ((in_values > 0) | (filled > 1)) & (position < last)
    return is_data | inner | (full & (position == last + 1))


def _is_total(grid: Grid, rows: Indices, labels: int, remarks: Remarks) -> bool:
    """Whether the last row sums the others. With all its labels, it is a series like them."""
    texts = [text for text in grid.row(rows[-1])[:labels] if text]
    is_bare = len(texts) == 1 < np.count_nonzero(grid.codes[rows[0], :labels])
    if not (is_bare and grid.codes[rows[:-1], :labels].all() and SUMMARY_ROW.fullmatch(texts[0])):
        return False
    remarks.warn("row_without_series", source=grid.source, row=rows[-1] + 1, label=quoted(texts[0]))
    return True


def _period_fields(table: Table, is_named: bool) -> list[Field]:
    periods = heading_field(table, table.header)
    periods.heading, periods.role = row_heading(table.header), "period"
    if not is_named:
        return [periods]
    parts = [split_named_period(label) or ("", label) for label in periods.labels]
    names = Field.of("names in the headings", Along.COLUMNS, [parts[i][0] for i in periods.codes])
    return [periods.relabelled([period for _, period in parts]), names]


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
