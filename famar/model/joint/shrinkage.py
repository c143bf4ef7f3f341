"""ADMM's shrinking step for a stack of matrices, and the dual norms that its stopping rule needs.

B has a low rank, so a large matrix is shrunk within a few leading directions that each call turns
a little further. That step is inexact, but the stopping rule is not.
"""

from typing import Protocol

import numpy as np

from famar.model.arrays import Array, Mask
from famar.model.joint.stacks import dots

# Directions followed, in a matrix with more than twice as many rows.
_FOLLOWED = 5


class Norm(Protocol):
    def start(self, gradient: Array) -> tuple[Array, Array]:
        """The dual norms, and the directions to begin with, as rows."""

    def shrink(
        self, V: Array, thresholds: Array, directions: Array, exactly: bool
    ) -> tuple[Array, Array, Array]:
        """The shrunken matrices, their norms, and the directions for the next call."""

    def dual_within(self, matrices: Array, limits: Array, directions: Array) -> Mask:
        """Whether each dual norm is below its limit."""


class RowNorms:
    def start(self, gradient: Array) -> tuple[Array, Array]:
        return np.sqrt(dots(gradient, gradient).max(axis=1)), np.zeros(len(gradient))

    def shrink(
        self, V: Array, thresholds: Array, directions: Array, exactly: bool
    ) -> tuple[Array, Array, Array]:
        kept, norms = _shares_kept(dots(V, V), thresholds)
        return V * kept[..., None], norms, directions

    def dual_within(self, matrices: Array, limits: Array, directions: Array) -> Mask:
        return dots(matrices, matrices).max(axis=1) < limits**2


class NuclearNorm:
    def start(self, gradient: Array) -> tuple[Array, Array]:
        squares, directions = _eigen(_gram(gradient))
        count = _FOLLOWED if gradient.shape[1] > 2 * _FOLLOWED else None
        return np.sqrt(squares[:, 0]), directions[:, :count].copy()

    def shrink(
        self, V: Array, thresholds: Array, directions: Array, exactly: bool
    ) -> tuple[Array, Array, Array]:
        gram, count = _gram(V), directions.shape[1]
        if exactly or count == V.shape[1]:
            Z, norms, directions = _shrink_along(V, thresholds, *_eigen(gram))
            return Z, norms, directions[:, :count]
        squares, directions = _turned(directions, gram, thresholds)
        Z, norms, directions = _shrink_along(V, thresholds, squares, directions)
        if (full := squares[:, -1] > thresholds**2).any():  # the rank may be higher still
            Z[full], norms[full], every = _shrink_along(
                V[full], thresholds[full], *_eigen(gram[full])
            )
            directions[full] = every[:, :count]
        return Z, norms, directions

    def dual_within(self, matrices: Array, limits: Array, directions: Array) -> Mask:
        # Three tests, each stricter and dearer than the last. Most matrices fail the first.
        along, limits = directions @ matrices, limits**2
        within = dots(along, along).max(axis=1) < limits
        for tested in (along, matrices) if along.shape < matrices.shape else (matrices,):
            if within.any():
                within[within] = np.linalg.eigvalsh(_gram(tested[within]))[:, -1] < limits[within]
        return within


def _gram(matrices: Array) -> Array:
    # The copy keeps NumPy from the symmetric product, which is slower at these sizes.
    return matrices @ matrices.mT.copy()


def _eigen(gram: Array) -> tuple[Array, Array]:
    """Eigenvalues, largest first, and eigenvectors as rows."""
    values, vectors = np.linalg.eigh(gram)
    return values[:, ::-1], vectors.mT[:, ::-1].copy()


def _turned(directions: Array, gram: Array, thresholds: Array) -> tuple[Array, Array]:
    """Two steps of subspace iteration, shifted to damp what lies below the threshold."""
    for _ in range(2):
        directions = directions @ gram / thresholds[:, None, None] ** 2 - 0.4 * directions
    basis = _orthonormal(directions)
    squares, within = _eigen(basis @ gram @ basis.mT)
    return squares, within @ basis


def _orthonormal(rows: Array) -> Array:
    """By a Cholesky factor, at a quarter of QR's cost. A row that repeats others comes out short,
    which can only overstate the norm of what is shrunk along it."""
    rows = rows / np.sqrt(dots(rows, rows) + 1e-300)[..., None]
    gram = _gram(rows) + 1e-10 * np.eye(rows.shape[1])
    return np.linalg.inv(np.linalg.cholesky(gram)) @ rows


def _shrink_along(
    V: Array, thresholds: Array, squares: Array, directions: Array
) -> tuple[Array, Array, Array]:
    kept, norms = _shares_kept(squares, thresholds)
    return (directions * kept[..., None]).mT @ (directions @ V), norms, directions


def _shares_kept(squares: Array, thresholds: Array) -> tuple[Array, Array]:
    """What is left of each length once it is shortened, and the sum of the new lengths."""
    lengths = np.sqrt(np.maximum(squares, 1e-300))
    shortened = np.maximum(lengths - thresholds[:, None], 0)
    return shortened / lengths, shortened.sum(axis=1)
