"""Operations on Arrow arrays of text."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray


def matches(texts: pa.Array, pattern: str) -> NDArray[np.bool_]:
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


def byte_lengths(texts: pa.Array) -> NDArray[np.int32]:
    return pc.binary_length(texts).to_numpy()


def raw_bytes(texts: pa.Array) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
    """All the texts end to end, and where each starts, with the end of the last."""
    _, offsets, data = texts.buffers()
    starts = np.frombuffer(offsets, np.int32, len(texts) + 1, 4 * texts.offset)
    return np.frombuffer(data or b"", np.uint8)[starts[0] : starts[-1]], starts - starts[0]


def only_figures(texts: pa.Array) -> NDArray[np.bool_]:
    """Which texts hold nothing but digits, points and minus signs."""
    data, starts = raw_bytes(texts)
    is_other = data - np.uint8(ord("-")) > ord("9") - ord("-")
    is_other |= data == ord("/")
    others = np.flatnonzero(is_other).astype(np.int32)
    found = np.ones(len(texts), bool)
    found[np.searchsorted(starts, others, "right") - 1] = False
    return found


def rewrite_non_ascii(texts: pa.Array, rewrite: Callable[[str], str]) -> pa.Array:
    unusual = pc.invert(pc.string_is_ascii(texts))
    rewritten = [rewrite(text) for text in texts.filter(unusual).to_pylist()]
    if not rewritten:
        return texts
    return pc.replace_with_mask(texts, unusual, pa.array(rewritten, texts.type))
