"""Large delimited text → columns, by Arrow's compiled parser."""

import codecs
import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from famar.parallel import THREADS, in_parallel

_MOST_ODD_ROWS = 1000
_BLOCK = 1 << 20
_FIGURE = re.compile(r"^-?[0-9]+(?:\.[0-9]+)?$", re.MULTILINE)


class _Piece(NamedTuple):
    table: pa.Table
    odd: dict[int, str]


def _line_end(data: bytes) -> bytes:
    return b"\n" if b"\n" in data else b"\r"


def count_lines(data: bytes) -> int:
    view = np.frombuffer(data, np.uint8)
    end = ord(_line_end(data))
    blocks = (view[i : i + _BLOCK] for i in range(0, len(view), _BLOCK))
    return sum(int(np.count_nonzero(block == end)) for block in blocks)


def parse_columns(
    data: bytes, separator: str, length: int
) -> tuple[list[pa.Array], dict[int, str]] | None:
    """The rows that have `length` cells, as columns, and the text of the others by row.

    None if the rows are too ragged for Arrow.
    """
    pieces = _parse_pieces(data, separator, length)
    if not pieces:
        return None
    odd: dict[int, str] = {}
    rows = 0
    for piece in pieces:
        odd |= {rows + row: text for row, text in piece.odd.items()}
        rows += len(piece.table) + len(piece.odd)
    table = pa.concat_tables(piece.table for piece in pieces)
    if not table or len(odd) >= _MOST_ODD_ROWS:
        return None
    return in_parallel(_share_repeats, table.columns, rows), odd


def _parse_pieces(data: bytes, separator: str, length: int) -> list[_Piece]:
    """Arrow's own threads would scan for quotes twice, and lose the numbers of odd rows."""
    whole = pa.py_buffer(data)
    spans = [whole[start:stop] for start, stop in pairwise(_cuts(data))]
    parsed = in_parallel(lambda span: _parse(span, separator, length), spans, len(data))
    if len(parsed) > 1 and (not parsed[-1] or any(map(_may_end_in_quotes, parsed[:-1]))):
        parsed = [_parse(whole, separator, length)]
    return [piece for piece in parsed if piece]


def _cuts(data: bytes) -> list[int]:
    """Starts of lines, one for each thread, and the end."""
    end = _line_end(data)
    starts = {data.find(end, len(data) * i // THREADS) + 1 for i in range(1, THREADS)}
    # Arrow would drop a byte-order mark that starts a piece.
    return sorted({0, len(data), *(i for i in starts if not data.startswith(codecs.BOM_UTF8, i))})


def _may_end_in_quotes(piece: _Piece | None) -> bool:
    """Whether the last line end may belong to a cell, so that the cut there is a false one."""
    if piece is None:
        return True
    if (last_row := piece.odd.get(len(piece.table) + len(piece.odd) - 1)) is not None:
        return '"' in last_row
    return bool(piece.table.columns[-1][-1].as_py().endswith(("\n", "\r")))


def _parse(data: pa.Buffer, separator: str, length: int) -> _Piece | None:
    odd: dict[int, str] = {}

    def set_aside(row: csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip" if len(odd) < _MOST_ODD_ROWS else "error"

    names = [str(j) for j in range(length)]
    try:
        table = csv.read_csv(
            pa.BufferReader(data),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=_BLOCK),
            csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    return _Piece(table, odd)


def _share_repeats(column: pa.ChunkedArray) -> pa.Array:
    """Hashing every cell is slow, and needless if they are nearly all equal or all different."""
    sample = column[:200].to_pylist()
    distinct = set(sample[1:])
    if 2 * len(_FIGURE.findall("\n".join(distinct))) > len(sample):
        return column.combine_chunks()
    if len(distinct) > 1:
        return column.dictionary_encode().combine_chunks()
    differs = pc.not_equal(column, sample[-1])
    others = column.filter(differs).combine_chunks().dictionary_encode()
    indices = np.zeros(len(column), np.int32)
    indices[differs.to_numpy()] = others.indices.to_numpy() + 1
    texts = pa.concat_arrays([pa.array(sample[-1:]), others.dictionary])
    return pa.DictionaryArray.from_arrays(indices, texts, safe=False)
