"""Arithmetic on stacks, whose first axis has one entry for each problem.

No entry's result depends on another sample's entries, even in its rounding.
"""

from dataclasses import fields, replace
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from famar.model.arrays import Array, Indices, Mask

Stacks = TypeVar("Stacks")


def times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def runs(owners: Indices) -> list[tuple[int, slice]]:
    """Each owner, with the stretch of entries that it owns."""
    edges = [0, *(np.flatnonzero(owners[1:] != owners[:-1]) + 1).tolist(), len(owners)]
    return [(int(owners[a]), slice(a, b)) for a, b in pairwise(edges) if b > a]


def times_shared(vectors: Array, matrices: Array, stretches: list[tuple[int, slice]]) -> Array:
    """Each vector times its owner's matrix, in one product for each owner."""
    result = np.empty((len(vectors), matrices.shape[-1]))
    for owner, entries in stretches:
        np.matmul(vectors[entries], matrices[owner], out=result[entries])
    return result


def only(stacks: Stacks, kept: Mask) -> Stacks:
    """A dataclass of stacks, with some of their entries."""
    whole: Any = stacks
    return replace(whole, **{item.name: getattr(whole, item.name)[kept] for item in fields(whole)})
