"""Large delimited text → columns, by Arrow's compiled parser."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from famar.parallel import in_parallel

_MOST_ODD_ROWS = 1000
_BLOCK = 1 << 20
_FIGURE = re.compile(r"^-?[0-9]+(?:\.[0-9]+)?$", re.MULTILINE)


def count_lines(data: bytes) -> int:
    view = np.frombuffer(data, np.uint8)
    end = ord("\n" if b"\n" in data else "\r")
    blocks = (view[i : i + _BLOCK] for i in range(0, len(view), _BLOCK))
    return sum(int(np.count_nonzero(block == end)) for block in blocks)


def parse_columns(
    data: bytes, separator: str, length: int
) -> tuple[list[pa.Array], dict[int, str]] | None:
    """The rows that have `length` cells, as columns, and the text of the others by row.

    None if the rows are too ragged for Arrow.
    """
    odd: dict[int, str] = {}

    def set_aside(row: csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip" if len(odd) < _MOST_ODD_ROWS else "error"

    table = _parse(data, separator, length, None) or _parse(data, separator, length, set_aside)
    if not table:
        return None
    return in_parallel(_share_repeats, table.columns, len(table)), odd


def _parse(
    data: bytes, separator: str, length: int, on_odd_row: Callable[[csv.InvalidRow], str] | None
) -> pa.Table | None:
    names = [str(j) for j in range(length)]
    try:
        return csv.read_csv(
            pa.BufferReader(data),
            # Only a single thread knows the number of an odd row.
            csv.ReadOptions(column_names=names, use_threads=not on_odd_row, block_size=_BLOCK),
            csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=b'"' in data,
                ignore_empty_lines=False,
                invalid_row_handler=on_odd_row,
            ),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None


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
