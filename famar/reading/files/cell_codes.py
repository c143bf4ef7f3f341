"""Cells of text → a grid's codes, and the trimmed texts that they point at.

The texts are the distinct words, of which the first is empty, and then the figures: long ones,
and all those in a large column of decimals. Finding the equal figures costs more than it saves.
"""

import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from famar.parallel import in_parallel
from famar.reading.cells.arrow_text import (
    byte_lengths,
    end_in_digit,
    only_figures,
    picked,
    raw_bytes,
    rewrite_non_ascii,
)
from famar.reading.files import limits
from famar.reading.grouping import Indices, renumbered
from famar.reading.lookup import looked_up

_PADDING = " \t\r\n\x00\x1a\u00a0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"
_LONGEST_LABEL = 5  # a figure up to this length may be a year or a row's number
_NO_WORDS = pa.array([], pa.string()).dictionary_encode()


class _Sorted(NamedTuple):
    """The texts of one column. Those that are neither figures nor words are empty."""

    size: int
    figure_places: Indices | slice
    figures: pa.Array
    word_places: Indices
    words: pa.DictionaryArray


def encode_rows(
    source: str, rows: Iterable[Sequence[str]]
) -> tuple[np.ndarray, pa.Array, list[int]]:
    """Codes, distinct texts and row lengths for rows of text, which may be ragged. Not trimmed."""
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


def clean(codes: np.ndarray, texts: pa.Array) -> pa.Array:
    """Trim the texts and join those that become equal. Changes the column-major codes in place."""
    return encode_columns([as_column(codes, texts)], [codes.ravel("F")])


def as_column(codes: np.ndarray, texts: pa.Array) -> pa.DictionaryArray:
    return pa.DictionaryArray.from_arrays(codes.ravel("F"), texts, safe=False)


def encode_columns(columns: Sequence[pa.Array], out: Sequence[np.ndarray]) -> pa.Array:
    """Write each column's codes to `out`, and return the texts."""
    rows = len(columns[0])  # threads would spend short columns waiting for each other
    parts = in_parallel(_sort_texts, columns, rows)
    written = [pa.array([""]), *(part.words.dictionary for part in parts)]
    words = _trimmed(pa.concat_arrays(written))
    word_codes = np.split(words.indices.to_numpy(), np.cumsum([len(each) for each in written]))[1:]
    texts = [words.dictionary, *(part.figures for part in parts)]
    first_figures = np.cumsum([len(each) for each in texts]).tolist()

    def encode(j: int) -> None:
        part, first = parts[j], first_figures[j]
        codes = np.zeros(part.size, np.int32)
        codes[part.figure_places] = np.arange(first, first + len(part.figures), dtype=np.int32)
        codes[part.word_places] = word_codes[j][part.words.indices.to_numpy()]
        if isinstance(columns[j], pa.DictionaryArray):
            looked_up(codes, columns[j].indices.to_numpy(), out[j])
        else:
            out[j][:] = codes

    in_parallel(encode, range(len(columns)), rows)
    return pa.concat_arrays(texts)


def _sort_texts(column: pa.Array) -> _Sorted:
    texts = getattr(column, "dictionary", column)
    lengths = byte_lengths(texts)
    is_figure = lengths > _LONGEST_LABEL
    if texts is column and _are_measurements(texts, lengths):
        is_figure |= end_in_digit(texts)  # unlike marks of missing values, such as ".."
    is_figure &= only_figures(texts)
    word_places = np.flatnonzero(~is_figure & (lengths > 0))
    words = texts.take(word_places).dictionary_encode() if len(word_places) else _NO_WORDS
    if is_figure.all():
        return _Sorted(len(texts), slice(None), texts, word_places, words)
    places = np.flatnonzero(is_figure)
    return _Sorted(len(texts), places, picked(texts, places), word_places, words)


def _are_measurements(texts: pa.Array, lengths: Indices) -> bool:
    """Whole numbers may be labels, which are worth sharing. Those with decimals seldom are."""
    return bool(2 * np.count_nonzero(raw_bytes(texts) == ord(".")) > np.count_nonzero(lengths))


def _trimmed(texts: pa.Array) -> pa.DictionaryArray:
    texts = pc.utf8_trim(texts, _PADDING)
    texts = rewrite_non_ascii(texts, lambda text: unicodedata.normalize("NFC", text))
    return texts.dictionary_encode()


def label_ids(codes: Indices, texts: pa.Array) -> Indices:
    """Numbers by which cells can be compared as labels: equal figures get the same one."""
    ids, distinct = renumbered(codes.ravel())
    shared = texts.take(distinct).dictionary_encode().indices.to_numpy()
    return shared[ids].reshape(codes.shape)
