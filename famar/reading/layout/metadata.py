"""Rows, sheets and files that describe the series and hold no data: legends and transform codes."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from famar.reading.cells.numbers import NUMBER
from famar.reading.files.grid import Grid
from famar.reading.grouping import Indices
from famar.reading.layout.table import Along, Field, Table
from famar.reading.publishers.codes import Numbering, transforms_of
from famar.reading.publishers.vocabulary import (
    CODE_ROWS,
    FRED_MD_DATE,
    LEGEND_HEADINGS,
    TRANSFORMS,
    heading_key,
    known_role,
    legend_kind,
)
from famar.reading.remarks import Remarks

Legend = dict[str, dict[str, str]]  # a series' label in lower case → heading → text

_MOST_CELLS = 500_000
_SEARCHED_ROWS = 20  # for the headings
_SEARCHED_COLUMNS = 40
_RULE = re.compile(r"-{10,}[- ]*")
_NAMING = ("name", "description")
_YES_NO = {"1": "Y", "yes": "Y", "true": "Y", "0": "N", "no": "N", "false": "N"}

_HAVER_ROW = re.compile(r"\.[A-Z][A-Z0-9_]{1,14}")
_HAVER_DESCRIPTION = re.compile(r"(.+?) ?\(([^()]+)\)")
_TOP = 30  # rows


def series_labels(table: Table) -> set[str]:
    """Whatever a legend may call the table's series by."""
    return {label.casefold() for field in _naming_fields(table) for label in field.stated}


def _naming_fields(table: Table) -> list[Field]:
    return [each for field in table.having("indicator") for each in (field, field.names) if each]


def read_legend(grid: Grid, labels: Collection[str], remarks: Remarks) -> Legend:
    """What a sheet says about the series with these labels. Empty if it is no legend."""
    if grid.codes.size > _MOST_CELLS or not labels:
        return {}
    rows = [grid.row(row)[:_SEARCHED_COLUMNS] for row in grid.filled_rows(0, len(grid.codes))]
    # Data that could not be read must get their error, and not pass for a legend.
    numbers = grid.numbers.with_point[grid.codes]
    if 2 * (numbers > np.floor(numbers)).sum() >= len(rows) or "value" in map(known_role, rows[0]):
        return {}
    return (
        _from_columns(rows, labels, grid, remarks)
        or _from_paragraphs(rows, labels, grid.separator)
        or _from_lines(rows, labels)
    )


def lines_above(table: Table) -> Legend:
    """FRED's older workbooks describe the series above the data."""
    rows = table.grid.filled_rows(0, table.header)[-100:]
    lines = [table.grid.row(row) for row in rows]
    return _from_lines(lines, series_labels(table)) if lines else {}


def _from_columns(
    rows: list[list[str]], labels: Collection[str], grid: Grid, remarks: Remarks
) -> Legend:
    """A row of headings such as `Series, Description, Unit`, then one row per series."""
    for start, cells in enumerate(rows[:_SEARCHED_ROWS]):
        kinds = [legend_kind(cell) for cell in cells]
        if not any(kinds) or "value" in map(known_role, cells):
            continue
        columns = list(zip(*rows[start + 1 :], strict=True))
        found = [len({x for x in map(str.casefold, column) if x in labels}) for column in columns]
        if not any(found):
            return {}
        key = found.index(max(found))
        named = {kind: columns[j] for j, kind in reversed(list(enumerate(kinds))) if j != key}
        named.pop("", None)
        name = named.pop("name", None)
        if name and "description" not in named:
            named["description"] = name
        if "description" not in named:  # under a heading of the author's own
            unknown = [x for x, kind in zip(columns, kinds, strict=True) if not kind]
            if phrases := next(filter(_are_phrases, unknown), None):
                named["description"] = phrases
        if "transform" in named:
            named["transform"] = tuple(named_transforms(named["transform"], "", grid, remarks))
        if "adjustment" in named:
            named["adjustment"] = tuple(_YES_NO.get(x.lower(), x) for x in named["adjustment"])
        if named:
            return _by_label(columns[key], named, labels)
    return {}


def _are_phrases(texts: Sequence[str]) -> bool:
    """Nearly all different and of a few words, unlike a source or a group."""
    return len({text for text in texts if len(text.split()) > 2}) > 0.8 * len(texts)


def _by_label(
    keys: Sequence[str], columns: dict[str, tuple[str, ...]], labels: Collection[str]
) -> Legend:
    """Where a series is listed several times, say by country, only what agrees is kept."""
    legend: Legend = {}
    for row, key in enumerate(map(str.casefold, keys)):
        if key in labels:
            entry = {kind: column[row] for kind, column in columns.items()}
            legend[key] = dict(entry.items() & legend.get(key, entry).items())
    return legend


def _from_lines(rows: list[list[str]], labels: Collection[str]) -> Legend:
    """Lines with an id and then a description, as in FRED's README sheet."""
    lines = ([cell for cell in row if cell] for row in rows)
    return {
        line[0].casefold(): {"description": line[1]}
        for line in lines
        if 1 < len(line) < 5 and line[0].casefold() in labels
        if line[1].casefold() not in labels and re.search(r"[^\W\d_]{3}", line[1])
    }


def _from_paragraphs(rows: list[list[str]], labels: Collection[str], separator: str) -> Legend:
    """FRED's README.txt: `Series ID`, `Title`, `Units` and so on, each over a rule and its text."""
    lines = [f"{separator} ".join(filter(None, row)) for row in rows]
    legend: Legend = {}
    entry: dict[str, str] = {}
    for heading, rule, text in zip(lines, lines[1:], lines[2:], strict=False):
        if not _RULE.fullmatch(rule):
            continue
        text = re.split(r" {2,}", text)[0]  # the dates of validity may follow
        if heading.startswith("Series ID"):
            entry = legend.setdefault(text.casefold(), {}) if text.casefold() in labels else {}
        elif kind := LEGEND_HEADINGS.get(heading_key(re.split(r" {2,}", heading)[0])):
            entry[kind] = text
    return legend


def attach(table: Table, legends: Sequence[Legend]) -> None:
    """Add to what is known about the table's series. Earlier legends win over later ones."""
    for field in _naming_fields(table):
        entries = [
            {kind: text for legend in legends[::-1] for kind, text in legend.get(key, {}).items()}
            for key in map(str.casefold, field.labels)
        ]
        for kind in sorted({kind for entry in entries for kind in entry}):
            said = field.relabelled([entry.get(kind, "") for entry in entries])
            table.about.append(replace(said, heading=kind, names=None))


def attach_only_series(table: Table, grids: Sequence[Grid]) -> None:
    """A table that names no series is about the only one that its file's legend lists."""
    for grid in grids:
        rows = [grid.row(row) for row in grid.filled_rows(0, len(grid.codes))[:3]]
        if len(rows) == 2:
            names = [x for h, x in zip(*rows, strict=True) if legend_kind(h) in _NAMING and x]
            table.about += [Field.constant("description", name) for name in names[:1]]


def without_code_rows(grid: Grid, rows: Indices, period_column: int) -> Indices:
    """Less the first rows, if they are headed like FRED-QD's `factors` and `transform`."""
    count = 0
    for row in rows[:_TOP].tolist():
        has_numbers = (grid.numbers.kinds[grid.codes[row]] == NUMBER).any()
        if not has_numbers or heading_key(grid.text(row, period_column)) not in CODE_ROWS:
            break
        count += 1
    return rows[count:]


def read_transforms(table: Table, top: int, remarks: Remarks) -> None:
    """Note the transform that a row above the data asks for in each column."""
    grid, columns = table.grid, table.value_columns
    rows = grid.filled_rows(top, int(table.rows[0]))[-_TOP:].tolist()
    texts = [grid.words(grid.codes[row, columns]) for row in rows]
    corners = [heading_key(" ".join(grid.row(row)[: columns[0]])) for row in rows]
    numbering: Numbering = "fred_md" if FRED_MD_DATE in corners else ""
    if _is_ecb_toolbox(texts):
        corners[0], numbering = TRANSFORMS[0], "ecb_toolbox"
        for field in table.fields:
            if field.along is Along.COLUMNS and field.position in rows[:2]:
                field.role = "ignore"
    for corner, codes in zip(corners, texts, strict=True):
        if corner in TRANSFORMS:
            names = named_transforms(codes, numbering, grid, remarks)
            table.about.append(Field.of("transform", Along.COLUMNS, names))


def named_transforms(
    codes: Sequence[str], numbering: Numbering, grid: Grid, remarks: Remarks
) -> list[str]:
    names = transforms_of(codes, numbering)
    unknown = {code: None for code, name in zip(codes, names, strict=True) if code and not name}
    if unknown:
        remarks.note("unknown_transform_codes", source=grid.source, codes=list(unknown))
    return names


def _is_ecb_toolbox(rows: list[list[str]]) -> bool:
    """Its sheets start with four rows: transforms from 0 to 3, groups, ids and names."""
    if len(rows) != 4:
        return False
    numbered = [all(text.isdecimal() for text in row) for row in rows]
    return numbered == [True, True, False, False] and set(rows[0]) <= set("0123")


def with_plain_headings(grid: Grid) -> Grid:
    """Haver's sheets have rows like `.DESC` and `.T1`. Keep the names and the units in them."""
    first = grid.words(grid.codes[:_TOP, 0])
    stamps = [row for row, text in enumerate(first) if _HAVER_ROW.fullmatch(text)]
    if ".DESC" not in first or not stamps[0]:
        return grid
    header, last = stamps[0] - 1, stamps[-1]
    dates = next((j for j, text in enumerate(grid.row(header)) if text.startswith(".excel")), 0)
    names, units = [], []
    for code, text in zip(grid.row(header), grid.row(first.index(".DESC")), strict=True):
        both = _HAVER_DESCRIPTION.fullmatch(text)
        names.append(both[1] if both else text or code)
        units.append(both[2] if both else "_Z" if code else "")
    names[: dates + 1] = [*[""] * dates, "date"]
    units[: dates + 1] = [*[""] * dates, "unit"]
    codes = grid.codes.copy(order="F")
    codes[header : last + 1] = codes[:, :dates] = 0
    headings = {
        (header + i, j): x for i, row in enumerate([names, units]) for j, x in enumerate(row)
    }
    return replace(grid, codes=codes).rewritten(headings)
