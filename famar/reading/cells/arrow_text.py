"""Operations on Arrow arrays of text."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray


def matches(texts: pa.Array, pattern: str) -> NDArray[np.bool_]:
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


def byte_lengths(texts: pa.Array) -> NDArray[np.int32]:
    starts = _offsets(texts)
    return starts[1:] - starts[:-1]


def raw_bytes(texts: pa.Array) -> NDArray[np.uint8]:
    """All the texts end to end."""
    starts = _offsets(texts)
    return np.frombuffer(texts.buffers()[2] or b"", np.uint8)[starts[0] : starts[-1]]


def byte_starts(texts: pa.Array) -> NDArray[np.int32]:
    """Where each text starts in `raw_bytes`, with the end of the last."""
    starts = _offsets(texts)
    return starts - starts[0] if starts[0] else starts


def _offsets(texts: pa.Array) -> NDArray[np.int32]:
    return np.frombuffer(texts.buffers()[1], np.int32, len(texts) + 1, 4 * texts.offset)


def only_figures(texts: pa.Array) -> NDArray[np.bool_]:
    """Which texts hold nothing but digits, points and minus signs."""
    data = raw_bytes(texts)
    is_other = data - np.uint8(ord("-")) > ord("9") - ord("-")
    is_other |= data == ord("/")
    found = np.ones(len(texts), bool)
    if is_other.any():
        others = np.flatnonzero(is_other).astype(np.int32)
        found[np.searchsorted(byte_starts(texts), others, "right") - 1] = False
    return found


def end_in_digit(texts: pa.Array) -> NDArray[np.bool_]:
    data, starts = raw_bytes(texts), byte_starts(texts)
    if not len(data):
        return np.zeros(len(texts), bool)
    last = data.take(starts[1:] - 1, mode="clip")
    return (last - np.uint8(ord("0")) < 10) & (starts[1:] > starts[:-1])


def picked(texts: pa.Array, places: NDArray[np.intp]) -> pa.Array:
    """The texts at these ascending places. Where the others are all empty, no byte need move."""
    starts = _offsets(texts)
    kept = np.append(starts.take(places), starts[-1])
    if kept[0] != starts[0] or (starts[1:].take(places) != kept[1:]).any():
        return texts.take(places)
    return pa.StringArray.from_buffers(len(places), pa.py_buffer(kept), texts.buffers()[2])


def rewrite_non_ascii(texts: pa.Array, rewrite: Callable[[str], str]) -> pa.Array:
    unusual = pc.invert(pc.string_is_ascii(texts))
    rewritten = [rewrite(text) for text in texts.filter(unusual).to_pylist()]
    if not rewritten:
        return texts
    return pc.replace_with_mask(texts, unusual, pa.array(rewritten, texts.type))
