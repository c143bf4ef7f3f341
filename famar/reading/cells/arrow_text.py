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


def rewrite_non_ascii(texts: pa.Array, rewrite: Callable[[str], str]) -> pa.Array:
    unusual = pc.invert(pc.string_is_ascii(texts))
    rewritten = [rewrite(text) for text in texts.filter(unusual).to_pylist()]
    if not rewritten:
        return texts
    return pc.replace_with_mask(texts, unusual, pa.array(rewritten, texts.type))
