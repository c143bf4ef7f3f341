"""Text with separators → a grid."""

import contextlib
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from famar.errors import FamarError
from famar.reading.cells.numbers import NUMBER, matches
from famar.reading.files import limits
from famar.reading.files.grid import Grid, encode_columns, encode_rows
from famar.reading.publishers.vocabulary import known_role
from famar.reading.remarks import Remarks, quoted

LARGE = 1 << 20  # bytes from which Arrow parses the file
_MOST_ARROW_COLUMNS = 1000  # beyond this, its cost per column outweighs its speed
_MOST_ODD_ROWS = 1000
_SEPARATORS = "\t;,|"
_SAMPLE_BYTES, _SAMPLE_ROWS = 1 << 20, 200
_FIGURE = re.compile(r"\s*[-+−(]?[Q.,]?\d[-+\d.,:/ '%)A-Za-z\u00a0\u202f]*\s*")
_DECLARED = re.compile(rb'"?sep=([\t -~])"?[\t;,]*(?=[\r\n])', re.IGNORECASE)

_Parsed = tuple[np.ndarray, pa.Array, np.ndarray]  # codes, texts, the length of each row


def read_delimited(name: str, data: bytes, remarks: Remarks) -> Grid:
    separator = ""
    if declared := _DECLARED.match(data):
        separator, data = declared[1].decode(), data[declared.end() :]
    sample = _sample(data)
    if separator in ("", '"'):
        separator, head = _likeliest_separator(sample)
    else:
        head = _head(sample, separator)
    usual = _usual_length(head)
    limits.check_cells(name, data.count(b"\n") or data.count(b"\r"), usual)

    padded = separator == " " or f'{separator} "' in sample
    parsed = None
    if len(data) >= LARGE and 1 < usual <= _MOST_ARROW_COLUMNS and not padded:
        parsed = _parse_large(name, data, separator, usual)
    codes, texts, lengths = parsed or _parse(name, data, separator)
    _check_quotes(name, codes, texts, separator, usual)
    _shift_headings_over_row_names(codes, lengths, usual)

    odd = np.flatnonzero((lengths != usual) & (lengths > 0))
    grid = Grid(
        name,
        codes,
        texts,
        np.zeros(len(texts), bool),
        separator=separator,
        odd_lengths=dict(zip(odd.tolist(), lengths[odd].tolist(), strict=True)),
        usual_length=usual,
    )
    if len(codes) > 1 and not data.endswith((b"\n", b"\r")):
        last_line = data[data.rfind(b"\n") + 1 :]
        ends_in_quotes = last_line.count(b'"') % 2 == 1 and data.count(b'"') % 2 == 1
        _drop_cut_row(grid, ends_in_quotes, remarks)
    return grid


def _sample(data: bytes) -> str:
    ends = islice(re.finditer(rb"\n", data[:_SAMPLE_BYTES]), _SAMPLE_ROWS, None)
    return data[: next((end.end() for end in ends), _SAMPLE_BYTES)].decode(errors="ignore")


def _reader(text: io.TextIOBase, separator: str) -> Iterator[list[str]]:
    return csv.reader(text, delimiter=separator, skipinitialspace=True)


def _head(sample: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with contextlib.suppress(csv.Error):
        rows.extend(islice(_reader(io.StringIO(sample, newline=""), separator), _SAMPLE_ROWS))
    return rows


def _usual_length(rows: list[list[str]]) -> int:
    """The length of the rows that hold most cells. In a short file that is the heading's."""
    counts = Counter(len(row) for row in rows if row)
    return max(counts, key=lambda length: counts[length] * min(length, 50), default=1)


def _likeliest_separator(sample: str) -> tuple[str, list[list[str]]]:
    """With the first rows as it splits them."""
    heads = {mark: _head(sample, mark) for mark in _SEPARATORS if mark in sample}
    marks = [mark for mark, head in heads.items() if any(len(row) > 1 for row in head)] or ["\t"]
    best = (
        max(marks, key=lambda mark: _separator_score(heads[mark])) if len(marks) > 1 else marks[0]
    )
    head = heads.get(best) or _head(sample, best)
    if _usual_length(head) < 2 and _separator_score(spaced := _head(sample, " "))[1]:
        return " ", spaced
    return best, head


def _separator_score(head: list[list[str]]) -> tuple[int, int, int]:
    """The right separator leaves known headings and figures standing alone, in equal rows."""
    rows = [row for row in head if len(row) > 1]
    figures = sum(
        bool(_FIGURE.fullmatch(cell)) for row in rows for cell in row[:50] + row[50:][-50:]
    )
    headings = max((_known_headings(row[:20]) for row in rows[:3]), default=0)
    return (
        headings if headings > 2 else 0,
        figures,
        max(Counter(map(len, rows)).values(), default=0),
    )


def _known_headings(row: list[str]) -> int:
    if any(mark in cell for cell in row for mark in _SEPARATORS):
        return 0
    return sum(bool(known_role(cell)) for cell in row)


def _parse(name: str, data: bytes, separator: str) -> _Parsed:
    def rows() -> Iterator[list[str]]:
        done = 0
        try:
            for row in _reader(io.TextIOWrapper(io.BytesIO(data), "utf-8", newline=""), separator):
                done += 1
                yield row
        except csv.Error:
            raise _unclosed_quote(name, done) from None

    return encode_rows(name, rows())


def _parse_large(name: str, data: bytes, separator: str, length: int) -> _Parsed | None:
    """By Arrow, or None if the rows are too ragged for it.

    With `csv` alone, `famar tidy` takes 1.7 times as long on a million rows of SDMX.
    """
    parsed = _arrow_columns(data, separator, length)
    if parsed is None:
        return None
    columns, odd = parsed
    try:
        odd_codes, odd_texts, odd_lengths = _parse(
            name, "\n".join(odd.values()).encode(), separator
        )
    except FamarError:
        return None  # its row number counts only the odd rows
    if len(odd_codes) != len(odd):
        return None
    lengths = np.full(len(columns[0]) + len(odd), length)
    lengths[list(odd)] = odd_lengths
    widest = max(length, odd_codes.shape[1])
    limits.check_cells(name, len(lengths), widest)
    odd_cells = pa.DictionaryArray.from_arrays(odd_codes.ravel(), odd_texts)
    (*encoded, odd_encoded), texts = encode_columns([*columns, odd_cells])
    codes = np.zeros((len(lengths), widest), np.int32, order="F")
    usual_rows = np.delete(np.arange(len(lengths)), list(odd))
    for j, column in enumerate(encoded):
        codes[usual_rows, j] = column
    codes[list(odd), : odd_codes.shape[1]] = odd_encoded.reshape(odd_codes.shape)
    return codes, texts, lengths


def _arrow_columns(
    data: bytes, separator: str, length: int
) -> tuple[list[pa.DictionaryArray], dict[int, str]] | None:
    """The rows that have `length` cells, as columns, and the text of the others by row."""
    odd: dict[int, str] = {}

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip" if len(odd) < _MOST_ODD_ROWS else "error"

    names = [str(j) for j in range(length)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            # With threads, Arrow does not give the number of an odd row.
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if not table:
        return None
    return [column.dictionary_encode().combine_chunks() for column in table.columns], odd


def _unclosed_quote(name: str, row: int) -> FamarError:
    return FamarError(
        f"{name}, row {row + 1}: a quotation mark opens a cell and is not closed, so the rows "
        "below run into it. Close or remove it."
    )


def _check_quotes(name: str, codes: np.ndarray, texts: pa.Array, mark: str, length: int) -> None:
    """Refuse a cell that has swallowed whole rows of figures."""
    cell, between = rf"[^\n\r\x{ord(mark):02x}]*", rf"\x{ord(mark):02x}"
    whole_row = rf"[\n\r]({cell}{between}){{{min(max(length - 1, 1), 500)},}}[-\d.\"]*([\n\r]|$)"
    for code in np.flatnonzero(matches(texts, whole_row))[:1]:
        raise _unclosed_quote(name, int(np.argwhere(codes == code)[0, 0]))


def _shift_headings_over_row_names(codes: np.ndarray, lengths: np.ndarray, usual: int) -> None:
    """R's `write.table` gives its column of row names no heading, not even an empty one."""
    if len(codes) < 3 or lengths[0] != usual - 1 or not np.isin(lengths[1:], (0, usual)).all():
        return
    names = codes[1:, 0][lengths[1:] > 0]
    if codes[0, : usual - 1].all() and codes[1:, -1].any() and len(np.unique(names)) == len(names):
        codes[0] = np.roll(codes[0], 1)
        lengths[0] = usual


def _drop_cut_row(grid: Grid, ends_in_quotes: bool, remarks: Remarks) -> None:
    """A last row that is short and has no line end may stop in the middle of a number."""
    last = len(grid.codes) - 1
    short = grid.odd_lengths.get(last, grid.usual_length) < grid.usual_length
    follows_full_row = grid.codes[last - 1].any() and last - 1 not in grid.odd_lengths
    if not ends_in_quotes and not (short and follows_full_row):
        if not short and NUMBER in grid.numbers.kinds[grid.codes[-2:, -1]]:
            remarks.note(
                "no_line_end", file=grid.file, cell=quoted(grid.text(last, -1)), row=last + 1
            )
        return
    first = grid.text(last, 0)
    repeats_a_label = grid.codes[last, 0] in grid.codes[:last, 0]
    if not repeats_a_label and re.match(r"```|#|(\S+ ){3}|\w+: ", first):
        return  # a footnote
    remarks.warn("cut_off", file=grid.file, row=last + 1)
    grid.codes[last] = 0
