"""ADMM's shrinking step for a stack of matrices, and the dual norms that its stopping rule needs.

B has a low rank, so a large matrix is shrunk within a few leading directions that each call turns
a little further. That step is inexact, but the stopping rule is not.
"""

from typing import Protocol

import numpy as np

from famar.model.arrays import Array, Mask
from famar.model.solvers.tolerances import DAMPING, FOLLOWED


class Norm(Protocol):
    def start(self, gradient: Array) -> tuple[Array, Array, Array | float]:
        """The dual norms, the directions to begin with (as rows), and a factor on ρ."""

    def shrink(
        self, V: Array, thresholds: Array, directions: Array, exactly: bool
    ) -> tuple[Array, Array, Array]:
        """The shrunken matrices, their norms, and the directions for the next call."""

    def dual_within(self, matrices: Array, limits: Array, directions: Array) -> Mask:
        """Whether each dual norm is below its limit."""


class RowNorms:
    def start(self, gradient: Array) -> tuple[Array, Array, Array | float]:
        return np.sqrt(np.vecdot(gradient, gradient).max(axis=1)), np.zeros(len(gradient)), 1.0

    def shrink(
        self, V: Array, thresholds: Array, directions: Array, exactly: bool
    ) -> tuple[Array, Array, Array]:
        kept, norms = _shares_kept(np.vecdot(V, V), thresholds)
        return V * kept[..., None], norms, directions

    def dual_within(self, matrices: Array, limits: Array, directions: Array) -> Mask:
        return np.vecdot(matrices, matrices).max(axis=1) < limits**2


class NuclearNorm:
    def start(self, gradient: Array) -> tuple[Array, Array, Array | float]:
        gram = _gram(gradient)
        if gradient.shape[1] <= 2 * FOLLOWED:
            squares, directions = _eigen(gram)
            return np.sqrt(squares[:, 0]), directions, 1.0
        squares = np.asarray(np.linalg.eigvalsh(gram), float)
        largest = np.sqrt(squares[:, -1])
        # In noise the largest singular value is twice the typical one. One that stands out further
        # is found sooner with a larger ρ.
        prominence = largest / np.sqrt(squares.mean(axis=1)) / 2
        return largest, _roughly_leading(gram / squares[:, -1:, None]), np.clip(prominence, 1, 3)

    def shrink(
        self, V: Array, thresholds: Array, directions: Array, exactly: bool
    ) -> tuple[Array, Array, Array]:
        count = directions.shape[1]
        if exactly or count == V.shape[1]:
            Z, norms, directions, _ = _shrunk(V, thresholds)
            return Z, norms, directions[:, :count]
        basis = _turned(directions, V, thresholds)
        inner, norms, within, full = _shrunk(basis @ V, thresholds)
        Z, directions = basis.mT @ inner, within @ basis
        if full.any():  # the rank may be higher still
            Z[full], norms[full], every, _ = _shrunk(V[full], thresholds[full])
            directions[full] = every[:, :count]
        return Z, norms, directions

    def dual_within(self, matrices: Array, limits: Array, directions: Array) -> Mask:
        # Three tests, each stricter and dearer than the last. Most matrices fail the first.
        along, limits = directions @ matrices, limits**2
        within = np.vecdot(along, along).max(axis=1) < limits
        if within.any():
            within[within] = np.linalg.eigvalsh(_gram(along[within]))[:, -1] < limits[within]
        if within.any() and along.shape != matrices.shape:
            within[within] = _eigenvalues_below(_gram(matrices[within]), limits[within])
        return within


def _gram(matrices: Array) -> Array:
    # The copy keeps NumPy from the symmetric product, which is slower at these sizes.
    return matrices @ matrices.mT.copy()


def _eigen(gram: Array) -> tuple[Array, Array]:
    """Eigenvalues, largest first, and eigenvectors as rows."""
    values, vectors = np.linalg.eigh(gram)
    return values[:, ::-1], vectors.mT[:, ::-1].copy()


def _roughly_leading(gram: Array) -> Array:
    """Directions to start from, by powers. Exact ones cost more and save no iteration."""
    squared = gram @ gram
    longest = np.argsort(-np.diagonal(squared, axis1=1, axis2=2))[:, :FOLLOWED, None]
    return _orthonormal(np.take_along_axis(squared, longest, axis=1) @ squared)


def _eigenvalues_below(gram: Array, limits: Array) -> Mask:
    """They usually are, which a Cholesky factor proves at a sixth of their cost."""
    try:
        np.linalg.cholesky(np.eye(gram.shape[1]) - gram / limits[:, None, None])
    except np.linalg.LinAlgError:
        return np.asarray(np.linalg.eigvalsh(gram)[:, -1] < limits)
    return np.ones(len(gram), bool)


def _turned(directions: Array, V: Array, thresholds: Array) -> Array:
    """Two steps of subspace iteration, shifted to damp what lies below the threshold."""
    for _ in range(2):
        directions = directions @ V @ V.mT / thresholds[:, None, None] ** 2 - DAMPING * directions
    return _orthonormal(directions)


def _orthonormal(rows: Array) -> Array:
    """By a Cholesky factor, at a quarter of QR's cost. A row that repeats others comes out short,
    which can only overstate the norm of what is shrunk along it."""
    rows = rows / np.sqrt(np.vecdot(rows, rows) + 1e-300)[..., None]
    gram = _gram(rows) + 1e-10 * np.eye(rows.shape[1])
    return np.linalg.inv(np.linalg.cholesky(gram)) @ rows


def _shrunk(V: Array, thresholds: Array) -> tuple[Array, Array, Array, Mask]:
    """The result, its norm, its left singular vectors as rows, and whether it has full rank."""
    squares, directions = _eigen(_gram(V))
    kept, norms = _shares_kept(squares, thresholds)
    return (directions.mT * kept[:, None] @ directions) @ V, norms, directions, kept[:, -1] > 0


def _shares_kept(squares: Array, thresholds: Array) -> tuple[Array, Array]:
    """What is left of each length once it is shortened, and the sum of the new lengths."""
    lengths = np.sqrt(np.maximum(squares, 1e-300))
    shortened = np.maximum(lengths - thresholds[:, None], 0)
    return shortened / lengths, shortened.sum(axis=1)
