"""A sheet of cells, whatever kind of file it came from.

Each distinct text is stored and understood once, and the cells only point at it. That is what
keeps a million rows fast.
"""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from famar.parallel import in_parallel
from famar.reading.cells.arrow_text import byte_lengths, only_figures, rewrite_non_ascii
from famar.reading.cells.numbers import Numbers, read_numbers
from famar.reading.files import limits
from famar.reading.grouping import Indices

_PADDING = " \t\r\n\x00\x1a\u00a0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"


@dataclass(frozen=True, eq=False)
class Grid:
    file: str
    codes: NDArray[np.int32]  # (rows, columns), pointing into `texts`; 0 is an empty cell
    texts: pa.Array
    exact: NDArray[np.bool_]  # per text: the file stored it as a number
    sheet: str = ""
    separator: str = ""
    odd_lengths: dict[int, int] = field(default_factory=dict)  # row → its cells, if unusual
    usual_length: int = 0

    @property
    def source(self) -> str:
        return f"{self.file}, sheet {self.sheet}" if self.sheet else self.file

    @cached_property
    def numbers(self) -> Numbers:
        return read_numbers(self.texts, self.exact)

    @cached_property
    def filled(self) -> Indices:
        """The count of non-empty cells in each row."""
        return (self.codes != 0).sum(axis=1, dtype=np.uint16).astype(np.int32)

    def words(self, codes: Indices) -> list[str]:
        return self.texts.take(np.ascontiguousarray(codes)).to_pylist()

    def row(self, row: int) -> list[str]:
        return self.words(self.codes[row])

    def text(self, row: int, column: int) -> str:
        return self.texts[int(self.codes[row, column])].as_py()

    def column(self, rows: Indices, column: int) -> NDArray[np.int32]:
        """`rows` must be in ascending order, here and below."""
        return self.codes[_as_slice(rows), column]

    def cells(self, rows: Indices, columns: Indices | Sequence[int]) -> NDArray[np.int32]:
        picked = _as_slice(rows)
        if isinstance(picked, slice):
            return self.codes[picked, columns]
        return self.codes[np.ix_(rows, np.asarray(columns, int))]

    def kinds(self, rows: Indices, columns: Indices | Sequence[int]) -> NDArray[np.uint8]:
        return self.numbers.kinds.take(self.cells(rows, columns).T).T

    def used_columns(self, start: int, stop: int) -> NDArray[np.bool_]:
        return np.count_nonzero(self.codes[start:stop], axis=0) > 0

    def filled_rows(self, start: int, stop: int) -> Indices:
        return start + np.flatnonzero(self.filled[start:stop])


def _as_slice(rows: Indices) -> slice | Indices:
    consecutive = len(rows) > 0 and rows[-1] - rows[0] == len(rows) - 1
    return slice(rows[0], rows[-1] + 1) if consecutive else rows


def column_name(column: int) -> str:
    """As a spreadsheet names it: column A, …, column Z, column AA."""
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"column {letters}"


def encode_columns(columns: Sequence[pa.Array]) -> tuple[np.ndarray, pa.Array]:
    """Codes and texts for columns of text, which share texts only if dictionary-encoded."""
    codes = np.empty((len(columns[0]), len(columns)), np.int32, order="F")
    texts = [pa.array([""]), *(getattr(column, "dictionary", column) for column in columns)]
    offsets = np.cumsum([len(part) for part in texts]).tolist()

    def encode(j: int) -> None:
        encoded = isinstance(columns[j], pa.DictionaryArray)
        indices = (
            columns[j].indices.to_numpy() if encoded else np.arange(len(codes), dtype=np.int32)
        )
        np.add(indices, offsets[j], out=codes[:, j])

    in_parallel(encode, range(len(columns)), len(codes))
    return codes, pa.concat_arrays(texts)


def clean(codes: np.ndarray, texts: pa.Array) -> tuple[np.ndarray, pa.Array, Indices]:
    """Trim the texts and join those that become equal. Also gives each old code's new code.

    Long figures are left as they are: they are many, and seldom equal.
    """
    is_figure = (byte_lengths(texts) > 5) & only_figures(texts)
    written = pc.dictionary_encode(texts.filter(~is_figure))
    words = pc.utf8_trim(written.dictionary, _PADDING)
    words = rewrite_non_ascii(words, lambda text: unicodedata.normalize("NFC", text))
    distinct = pc.dictionary_encode(words)
    renumbered = np.cumsum(is_figure, dtype=np.int32)
    renumbered += len(distinct.dictionary) - 1
    renumbered[np.flatnonzero(~is_figure)] = distinct.indices.take(written.indices).to_numpy()
    in_parallel(
        lambda column: renumbered.take(column, out=column, mode="clip"), codes.T, len(codes)
    )
    return codes, pa.concat_arrays([distinct.dictionary, texts.filter(is_figure)]), renumbered


def encode_rows(
    source: str, rows: Iterable[Sequence[str]]
) -> tuple[np.ndarray, pa.Array, list[int]]:
    """Codes, distinct texts and row lengths for rows of text, which may be ragged."""
    known = {"": 0}
    flat: list[int] = []
    lengths: list[int] = []
    widest = 1
    for row in rows:
        flat.extend([known.setdefault(cell, len(known)) for cell in row])
        lengths.append(len(row))
        widest = max(widest, len(row))
        limits.check_cells(source, len(lengths), widest)
    codes = np.zeros((len(lengths), widest), np.int32, order="F")
    codes[np.arange(widest) < np.array(lengths, int)[:, None]] = flat
    return codes, pa.array(list(known), pa.string()), lengths
