"""λ by validation, with the same care for every method that a study compares.

The factors explain nearly all of y here. For a regression on X alone, λmax can therefore be a
million times the best λ, and a tolerance relative to the null objective is far too loose. So
the search starts from a λ on the scale of the idiosyncratic part, widens until the best value
has a worse one on each side, and solves to a gap that is small against the noise variance of 1.
"""

from dataclasses import dataclass

import numpy as np

from famar.model import Array, Indices
from famar.model.regression import TOLERANCE, Fits, Regression

_STEP = np.sqrt(2)
_FIRST_VALUES = 8
_MORE_VALUES = 3
_MOST_VALUES = 41
# An end of the path is left alone once its last step gains less than this share of the error.
_FLAT = 0.002
_SEARCH_GAP = 1e-3
_FINAL_GAP = 1e-4


@dataclass(frozen=True)
class Problem:
    """y on unpenalised G (n, k) and penalised U (n, p1, p2)."""

    G: Array
    U: Array
    y: Array
    penalty: str

    def regression(self, rows: Indices | slice = slice(None)) -> Regression:
        return Regression(self.G[rows], self.U[rows], self.y[rows], self.penalty)


@dataclass(frozen=True)
class Tuned:
    """`fit` has one row. `interior` says that the search did not end on the edge of its range."""

    fit: Fits
    lam: float
    interior: bool
    converged: bool


def tune(problem: Problem, folds: int, start: float | None = None) -> Tuned:
    """Search from `start` (λmax by default). One fold means that the last fifth is held out."""
    whole = problem.regression()
    lambdas = (start or whole.lam_max) / _STEP ** np.arange(_FIRST_VALUES)
    errors, converged = _validate(problem, lambdas, folds)
    while len(lambdas) < _MOST_VALUES and len(more := _beyond(lambdas, errors, whole.lam_max)):
        more_errors, also_converged = _validate(problem, more, folds)
        order = np.argsort(-np.r_[lambdas, more])
        lambdas, errors = np.r_[lambdas, more][order], np.r_[errors, more_errors][order]
        converged &= also_converged
    best = int(errors.argmin())
    # SCAD needs the whole path, to reach the same local minimum as in the folds.
    path = lambdas[0 if problem.penalty == "scad" else best : best + 1]
    fit = _solve(whole, path, _FINAL_GAP, problem.penalty).last()
    interior = 0 < best < len(lambdas) - 1 or lambdas[best] >= whole.lam_max
    return Tuned(fit, float(lambdas[best]), bool(interior), converged and bool(fit.converged[0]))


def _beyond(lambdas: Array, errors: Array, lam_max: float) -> Array:
    """Falling values past the end at which the error is lowest and still improving, if any."""
    steps = _STEP ** np.arange(1, _MORE_VALUES + 1)
    if errors[-1] < (1 - _FLAT) * errors[:-1].min():
        return lambdas[-1] / steps
    if errors.argmin() == 0 and lambdas[0] < lam_max:
        return lambdas[0] * steps[::-1]
    return np.zeros(0)


def _validate(problem: Problem, lambdas: Array, folds: int) -> tuple[Array, bool]:
    rows = np.arange(len(problem.y))
    blocks = np.array_split(rows, folds) if folds > 1 else np.array_split(rows, 5)[-1:]
    squares, converged = np.zeros(len(lambdas)), True
    for held_out in blocks:
        regression = problem.regression(np.delete(rows, held_out))
        fits = _solve(regression, lambdas, _SEARCH_GAP, problem.penalty)
        misses = fits.predict(problem.G[held_out], problem.U[held_out]) - problem.y[held_out]
        squares += (misses**2).sum(axis=1)
        converged &= bool(fits.converged.all())
    return squares, converged


def _solve(regression: Regression, lambdas: Array, gap: float, penalty: str) -> Fits:
    tol = TOLERANCE if penalty == "scad" else gap / regression.null_objective
    return regression.solve(lambdas, tol=tol)
