"""λ by cross-validation, on contiguous blocks unless the folds are given."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from famar.errors import FamarError
from famar.model.arrays import Array, Indices
from famar.model.path import falling_ratios
from famar.model.regression import TOLERANCE, Fits, Regression

# The rows that are fitted, and those that are held out.
Fold = tuple[Indices, Indices]

_STAGE_DEPTH = 0.01
# A deeper stage is tried only while the error still falls by this much over the last step.
_STILL_FALLING = 0.99


@dataclass(frozen=True)
class Validated:
    """Mean squared errors for each λ tried, and the tolerance that each was solved to."""

    lambdas: Array
    errors: Array
    tolerances: Array
    whole: Regression
    solver: str

    @property
    def lam(self) -> float:
        return float(self.lambdas[self.errors.argmin()])

    def refit(self) -> Fits:
        """One row: all observations at the chosen `lam`."""
        best = int(self.errors.argmin())
        # The whole path, because SCAD and MCP must reach the same local minimum as in the folds.
        path = self.lambdas[best if self.solver == "reference" else 0 : best + 1]
        return self.whole.solve(path, self.solver, self.tolerances[best]).last()


def contiguous_folds(n: int, count: int) -> list[Fold]:
    if not 2 <= count <= n:
        raise FamarError(f"Cross-validation needs 2 to {n} folds here, not {count}.")
    rows = np.arange(n)
    return [(np.delete(rows, held_out), held_out) for held_out in np.array_split(rows, count)]


def cross_validate(
    G: Array,
    U: Array,
    y: Array,
    penalty: str,
    *,
    ridge: Array | float = 0.0,
    folds: int | Sequence[Fold] = 5,
    count: int = 20,
    stages: int = 4,
    solver: str = "fast",
) -> Validated:
    """Try `count` values from λmax to λmax/100, and up to `stages` such stretches in all."""
    if not isinstance(folds, Sequence):
        folds = contiguous_folds(len(y), folds)
    scored = sum(len(held_out) for _, held_out in folds)
    whole = Regression(G, U, y, penalty, ridge)
    lambdas, errors, tolerances = np.zeros(0), np.zeros(0), np.zeros(0)
    for stage in range(stages):
        # The objective falls with λ, so the tolerance has to follow it down.
        depth = _STAGE_DEPTH**stage
        tried = whole.lam_max * depth * falling_ratios(count, _STAGE_DEPTH)[min(stage, 1) :]
        squares = np.zeros(len(tried))
        for kept, held_out in folds:
            fold = Regression(G[kept], U[kept], y[kept], penalty, ridge)
            fits = fold.solve(tried, solver, TOLERANCE * depth)
            squares += ((fits.predict(G[held_out], U[held_out]) - y[held_out]) ** 2).sum(axis=1)
        lambdas, errors = np.r_[lambdas, tried], np.r_[errors, squares / scored]
        tolerances = np.r_[tolerances, np.full(len(tried), TOLERANCE * depth)]
        if errors[-1] >= _STILL_FALLING * errors[:-1].min():
            break
    return Validated(lambdas, errors, tolerances, whole, solver)
