"""Simulated data with a known truth: X = R F C' + U and y = ⟨A, F⟩ + ⟨B, U⟩ + noise."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from famar.model import Array, flat

IDIOSYNCRATIC_SD = 0.2
TRUE_RANK = 2
SPARSE_CELLS = 10
_SPARSE_SIZE = 2.0


@dataclass(frozen=True)
class Shape:
    """The sizes of one point of a study's grid."""

    n: int
    p1: int
    p2: int
    k1: int
    k2: int
    pretraining: int = 500
    new: int = 1000


@dataclass(frozen=True)
class Sample:
    F: Array
    U: Array
    X: Array


@dataclass(frozen=True)
class Loadings:
    R: Array
    C: Array

    @classmethod
    def drawn(cls, shape: Shape, rng: Generator) -> "Loadings":
        return cls(rng.normal(2, 2, (shape.p1, shape.k1)), rng.normal(2, 2, (shape.p2, shape.k2)))

    def sample(self, n: int, rng: Generator) -> Sample:
        F = rng.standard_normal((n, self.R.shape[1], self.C.shape[1]))
        U = rng.normal(0, IDIOSYNCRATIC_SD, (n, len(self.R), len(self.C)))
        return Sample(F, U, self.R @ F @ self.C.T + U)

    def rotations(self, W1: Array, W2: Array) -> tuple[Array, Array]:
        """H1 and H2: projecting on W1 and W2 estimates H1 F H2', not F."""
        return W1.T @ self.R / len(W1), W2.T @ self.C / len(W2)


@dataclass(frozen=True)
class Coefficients:
    A: Array
    B: Array

    def signal(self, sample: Sample) -> Array:
        return flat(sample.F) @ self.A.ravel() + flat(sample.U) @ self.B.ravel()

    def response(self, sample: Sample, rng: Generator) -> Array:
        return self.signal(sample) + rng.standard_normal(len(sample.F))


Design = Callable[[Loadings, Generator], Coefficients]


def related(loadings: Loadings, rng: Generator) -> Coefficients:
    """A is half of what a regression on X alone would imply."""
    B = _low_rank(loadings, rng)
    return Coefficients(0.5 * loadings.R.T @ B @ loadings.C, B)


def unrelated(loadings: Loadings, rng: Generator) -> Coefficients:
    return _with_random_a(loadings, 1000, rng)


def unrelated_growing(loadings: Loadings, rng: Generator) -> Coefficients:
    return _with_random_a(loadings, len(loadings.R) * len(loadings.C), rng)


def sparse(loadings: Loadings, rng: Generator) -> Coefficients:
    """A makes y = ⟨B, X⟩ + noise, so that a regression on X alone has the right model too."""
    B = np.zeros((len(loadings.R), len(loadings.C)))
    cells = rng.choice(B.size, SPARSE_CELLS, replace=False)
    B.flat[cells] = rng.choice([-_SPARSE_SIZE, _SPARSE_SIZE], SPARSE_CELLS)
    return Coefficients(loadings.R.T @ B @ loadings.C, B)


def _with_random_a(loadings: Loadings, size: float, rng: Generator) -> Coefficients:
    B = _low_rank(loadings, rng)
    return Coefficients(rng.normal(size, size, (loadings.R.shape[1], loadings.C.shape[1])), B)


def _low_rank(loadings: Loadings, rng: Generator) -> Array:
    full = rng.normal(0.5, 0.5, (len(loadings.R), len(loadings.C)))
    left, singular, right = np.linalg.svd(full, full_matrices=False)
    return (left[:, :TRUE_RANK] * singular[:TRUE_RANK]) @ right[:TRUE_RANK]
