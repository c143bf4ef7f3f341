"""Projection matrices W1 (p1, k1) and W2 (p2, k2), and how many columns they need."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from famar.errors import FamarError
from famar.model.arrays import NEGLIGIBLE, Array, Indices, checked

PROJECTIONS = ("pca", "hadamard")


@dataclass(frozen=True)
class Spectrum:
    """Eigenvalues (…, p), largest first, and eigenvectors of α-PCA's row or column matrix.

    Only the first `numerical_rank` vectors mean anything, and the others may be missing.
    """

    values: Array
    vectors: Array

    def __getitem__(self, index: int | Indices | None) -> "Spectrum":
        return Spectrum(self.values[index], self.vectors[index])

    @property
    def numerical_rank(self) -> Indices:
        return np.maximum(1, (self.values > NEGLIGIBLE * self.values[..., :1]).sum(axis=-1))

    def projection(self, k: int) -> Array:
        """At most k columns: a direction in which the data do not move is left out."""
        columns = min(k, int(self.numerical_rank.min()))
        return np.sqrt(self.values.shape[-1]) * self.vectors[..., :columns]

    def suggested_rank(self) -> Indices:
        """Where one eigenvalue exceeds the next by the largest ratio, in the upper half."""
        most = self.values.shape[-1] // 2
        if most == 0:
            return self.numerical_rank
        values = np.maximum(
            self.values[..., : most + 1], NEGLIGIBLE * self.values[..., :1] + 1e-300
        )
        return np.argmax(values[..., :-1] / values[..., 1:], axis=-1) + 1


def alpha_pca(X: Array, alpha: float = -1.0) -> tuple[Spectrum, Spectrum]:
    """Row and column spectra of X (…, n, p1, p2). The mean has weight 1 + α, so −1 ignores it."""
    if not alpha >= -1:
        raise FamarError(f"α must be −1 or more, not {alpha}.")
    *batch, n, p1, p2 = X.shape
    mean = X.mean(axis=-3, keepdims=True)
    sample = X - mean
    if alpha > -1:
        sample = np.concatenate([sample, np.sqrt(n * (1 + alpha)) * mean], axis=-3)
    rows = sample.swapaxes(-3, -2).reshape(*batch, p1, -1)
    columns = sample.reshape(*batch, -1, p2).mT
    return _spectrum(rows, n * p1 * p2), _spectrum(columns, n * p1 * p2)


def _spectrum(M: Array, divisor: int) -> Spectrum:
    """Of MM' / divisor, where M is (…, p, m)."""
    p, m = M.shape[-2:]
    values, vectors = np.linalg.eigh(M @ M.mT) if p <= m else _eigh_by_short_side(M)
    # Fixed signs, because the plain block average depends on them.
    vectors *= np.where(vectors.sum(axis=-2, keepdims=True) < 0, -1, 1)
    return Spectrum(np.maximum(values[..., ::-1], 0) / divisor, vectors[..., ::-1])


def _eigh_by_short_side(M: Array) -> tuple[Array, Array]:
    """The p eigenvalues of MM', rising, and its last m eigenvectors, for M (…, p, m) with m < p.

    If M'M·v = λv, then MM'·Mv = λ·Mv. The other p − m eigenvalues are zero.
    """
    *batch, p, m = M.shape
    values, short_vectors = np.linalg.eigh(M.mT @ M)
    vectors = M @ short_vectors
    # Where M is zero any direction will do, but a projection needs one.
    vectors[..., -1, -1] += values[..., -1] == 0
    lengths = np.sqrt(np.einsum("...pm,...pm->...m", vectors, vectors))
    vectors /= np.where(lengths > 0, lengths, 1)[..., None, :]
    return np.concatenate([np.zeros((*batch, p - m)), values], axis=-1), vectors


def hadamard(p: int, k: int) -> Array:
    """The top left p × k corner of a Sylvester-Hadamard matrix, whose columns are independent."""
    shared_bits = np.bitwise_count(np.arange(p)[:, None] & np.arange(k))
    return 1.0 - 2.0 * (shared_bits % 2)


def choose_projections(
    X: Array,
    rank: tuple[int, int] | str,
    projection: str | tuple[Array, Array] = "pca",
    alpha: float = -1.0,
) -> tuple[Array, Array]:
    """W1 and W2 from pre-training data. Supplied matrices bring their own rank."""
    p1, p2 = X.shape[1:]
    if not isinstance(projection, str):
        return checked_projection(projection[0], p1, "W1"), checked_projection(
            projection[1], p2, "W2"
        )
    if projection not in PROJECTIONS:
        raise FamarError(
            f"The projection must be {', '.join(PROJECTIONS)} or two matrices, not {projection!r}."
        )
    rows, columns = alpha_pca(X, alpha)
    if isinstance(rank, str) and rank == "auto":
        rank = int(rows.suggested_rank()), int(columns.suggested_rank())
    k1, k2 = _checked_rank(rank, p1, p2)
    if projection == "hadamard":
        return hadamard(p1, k1), hadamard(p2, k2)
    return rows.projection(k1), columns.projection(k2)


def _checked_rank(rank: object, p1: int, p2: int) -> tuple[int, int]:
    match rank:
        case [Integral() as k1, Integral() as k2] if 1 <= int(k1) <= p1 and 1 <= int(k2) <= p2:
            return int(k1), int(k2)
    raise FamarError(
        f"The rank must be 'auto' or two whole numbers from (1, 1) to ({p1}, {p2}), not {rank!r}."
    )


def checked_projection(matrix: Array, p: int, name: str) -> Array:
    W = checked(matrix, name, "p", "k")
    if len(W) != p:
        raise FamarError(f"{name} has {len(W)} rows, but the data need {p}.")
    if W.shape[1] == 0 or np.linalg.matrix_rank(W) < W.shape[1]:
        raise FamarError(
            f"The columns of {name} must be linearly independent. Remove the redundant ones."
        )
    return W
