"""Looking up millions of codes in a table, without the temporary arrays of plain indexing."""

import math

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike, NDArray

_BLOCK = 1 << 15  # cells that stay in the processor's cache


def pooled(shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
    """`np.empty`, from the memory that Arrow keeps after parsing. Fresh pages are slow to get."""
    size = math.prod(shape)
    if size < _BLOCK:
        return np.empty(shape, dtype)
    return np.frombuffer(pa.allocate_buffer(size * np.dtype(dtype).itemsize), dtype).reshape(shape)


def looked_up(
    table: np.ndarray, codes: NDArray[np.integer], out: np.ndarray | None = None
) -> np.ndarray:
    """`table[codes]` for valid codes. NumPy widens codes to 64 bits, which is quicker in blocks."""
    out = pooled(codes.shape, table.dtype) if out is None else out
    step = max(_BLOCK * len(codes) // max(codes.size, 1), 1)
    for start in range(0, len(codes), step):
        block = slice(start, start + step)
        if codes.strides[0] < codes.strides[-1]:  # stored by column, and best read so
            out[block] = table.take(codes[block].T, mode="clip").T
        else:
            table.take(codes[block], out=out[block], mode="clip")
    return out
