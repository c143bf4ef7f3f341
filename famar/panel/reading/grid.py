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

from famar.panel.reading import limits
from famar.panel.reading.numbers import Numbers, read_numbers

Indices = NDArray[np.integer]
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
        return np.count_nonzero(self.codes, axis=1)

    def words(self, codes: Indices) -> list[str]:
        return self.texts.take(np.ascontiguousarray(codes)).to_pylist()

    def row(self, row: int) -> list[str]:
        return self.words(self.codes[row])

    def text(self, row: int, column: int) -> str:
        return self.texts[int(self.codes[row, column])].as_py()

    def cells(self, rows: Indices, columns: Indices | Sequence[int]) -> NDArray[np.int32]:
        return self.codes[:, columns][rows] if len(rows) > 1000 else self.codes[rows][:, columns]

    def kinds(self, rows: Indices, columns: Indices | Sequence[int]) -> NDArray[np.uint8]:
        return self.numbers.kinds[self.cells(rows, columns)]

    def filled_rows(self, start: int, stop: int) -> Indices:
        return start + np.flatnonzero(self.filled[start:stop])


def column_name(column: int) -> str:
    """As a spreadsheet names it: column A, …, column Z, column AA."""
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"column {letters}"


def encode_columns(columns: Sequence[pa.Array | pa.ChunkedArray]) -> tuple[np.ndarray, pa.Array]:
    """Codes and distinct texts for columns of text, or of dictionary-encoded text."""
    codes = np.zeros((len(columns[0]), len(columns)), np.int32, order="F")
    dictionaries, offset = [pa.array([""])], 1
    for j, column in enumerate(columns):
        encoded = pc.dictionary_encode(column)
        if isinstance(encoded, pa.ChunkedArray):
            encoded = encoded.combine_chunks()
        codes[:, j] = encoded.indices.to_numpy() + offset
        dictionaries.append(encoded.dictionary.cast(pa.string()))
        offset += len(encoded.dictionary)
    return codes, pa.concat_arrays(dictionaries)


def clean(codes: np.ndarray, texts: pa.Array) -> tuple[np.ndarray, pa.Array, Indices]:
    """Trim the texts and join those that become equal. Also gives each old code's new code."""
    texts = pc.utf8_trim(texts, _PADDING)
    accented = pc.invert(pc.string_is_ascii(texts))
    composed = [unicodedata.normalize("NFC", text) for text in texts.filter(accented).to_pylist()]
    if composed:
        texts = pc.replace_with_mask(texts, accented, pa.array(composed, texts.type))
    distinct = pc.dictionary_encode(texts)
    renumbered = distinct.indices.to_numpy()
    for j in range(codes.shape[1]):
        codes[:, j] = renumbered[codes[:, j]]
    return codes, distinct.dictionary, renumbered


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
