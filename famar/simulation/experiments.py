"""One replication of each kind of study: draw data, estimate, and compare with the truth."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from famar.errors import FamarWarning
from famar.model import (
    AVERAGINGS,
    Array,
    choose_projections,
    decompose,
    flat,
    ols_loadings,
    plain_averages,
    project,
)
from famar.model.path import falling_ratios
from famar.simulation import designs
from famar.simulation.designs import Coefficients, Design, Loadings, Sample, Shape
from famar.simulation.tuning import Problem, Tuned, tune

# method → measure → value
Measured = dict[str, dict[str, float]]


@dataclass(frozen=True)
class Trial:
    """`rng` belongs to this replication, and `shared` repeats itself in every replication."""

    shape: Shape
    folds: int
    rng: Generator
    shared: Generator


def loading_errors(trial: Trial) -> Measured:
    """√(n p2 k2)·(R̂ − c·R̊) and its twin for Ĉ, entry by entry, under the plain average."""
    # The theorem holds for given loadings; fresh ones would mix Gaussians of many widths.
    loadings = Loadings.drawn(trial.shape, trial.shared)
    W1, W2, sample = _draw(loadings, trial)
    H1, H2 = loadings.rotations(W1, W2)
    R, C = loadings.R @ np.linalg.inv(H1), loadings.C @ np.linalg.inv(H2)
    R_hat, C_hat = plain_averages(ols_loadings(sample.X, project(sample.X, W1, W2)))
    errors = {
        "R": np.sqrt(trial.shape.n * C.size) * (R_hat - C.mean() * R),
        "C": np.sqrt(trial.shape.n * R.size) * (C_hat - R.mean() * C),
    }
    return {
        "plain_average": {
            f"{name}[{row + 1},{factor + 1}]": float(value)
            for name, matrix in errors.items()
            for (row, factor), value in np.ndenumerate(matrix)
        }
    }


def factor_errors(trial: Trial) -> Measured:
    loadings = Loadings.drawn(trial.shape, trial.rng)
    return _factor_errors(loadings, *_draw(loadings, trial))


def low_rank_errors(design: Design, trial: Trial) -> Measured:
    """The factor errors, and those of three regressions with the nuclear penalty."""
    contest = _Contest(design, trial)
    measured = _factor_errors(contest.loadings, contest.W1, contest.W2, contest.sample)
    entries = {
        "oracle": contest.oracle("nuclear"),
        "famar": contest.famar("nuclear"),
        "matrix_regression": contest.matrix_regression("nuclear"),
    }
    for method, (B, errors) in entries.items():
        measured[method] = measured.get(method, {}) | errors
        measured[method]["rank"] = float(np.linalg.matrix_rank(B, rtol=1e-8))
    return measured


def sparse_errors(trial: Trial) -> Measured:
    """The same contest under the lasso, with SCAD beside it, and the cells that each selects."""
    contest = _Contest(designs.sparse, trial)
    entries = {
        "oracle": contest.oracle("lasso"),
        "famar": contest.famar("lasso"),
        "famar_scad": contest.famar("scad"),
        "matrix_regression": contest.matrix_regression("lasso"),
    }
    true = contest.truth.B != 0
    measured = {
        method: errors
        | {
            "cells_found": float((B[true] != 0).mean()),
            "false_cells": float((B[~true] != 0).sum()),
            "exact_support": float(np.array_equal(B != 0, true)),
        }
        for method, (B, errors) in entries.items()
    }
    # The theory promises the true cells at a suitable λ, not at the one that forecasts best.
    on_path = ((contest.lasso_path() != 0) == true).all(axis=(1, 2)).any()
    return measured | {"famar_any_lambda": {"exact_support": float(on_path)}}


def _draw(loadings: Loadings, trial: Trial) -> tuple[Array, Array, Sample]:
    """Projections from a pre-training sample, and an independent sample to estimate from."""
    shape = trial.shape
    pretraining = loadings.sample(shape.pretraining, trial.rng)
    W1, W2 = choose_projections(pretraining.X, (shape.k1, shape.k2))
    return W1, W2, loadings.sample(shape.n, trial.rng)


def _relative(estimate: Array, truth: Array) -> float:
    return float(np.linalg.norm(estimate - truth) / np.linalg.norm(truth))


def _factor_errors(loadings: Loadings, W1: Array, W2: Array, sample: Sample) -> Measured:
    H1, H2 = loadings.rotations(W1, W2)
    measured = {"famar": {"error_F": _relative(project(sample.X, W1, W2), H1 @ sample.F @ H2.T)}}
    for averaging in AVERAGINGS:
        with warnings.catch_warnings():
            # An unreliable plain average is part of what the study measures.
            warnings.simplefilter("ignore", FamarWarning)
            _, U = decompose(sample.X, W1, W2, averaging).split(sample.X)
        method = "no_average" if averaging == "none" else f"{averaging}_average"
        measured[method] = {"error_U": _relative(U, sample.U)}
    return measured


_Entry = tuple[Array, dict[str, float]]


class _Contest:
    """One draw of the data, on which each method gives its B̂ and its errors."""

    def __init__(self, design: Design, trial: Trial) -> None:
        self._folds, rng = trial.folds, trial.rng
        self.loadings = Loadings.drawn(trial.shape, rng)
        self.W1, self.W2, self.sample = _draw(self.loadings, trial)
        self.truth = design(self.loadings, rng)
        self._y = self.truth.response(self.sample, rng)
        self._new = self.loadings.sample(trial.shape.new, rng)
        self._new_y = self.truth.response(self._new, rng)
        self._decomposition = decompose(self.sample.X, self.W1, self.W2)
        self._F, self._U = self._decomposition.split(self.sample.X)

    def oracle(self, penalty: str) -> _Entry:
        tuned = tune(Problem(flat(self.sample.F), self.sample.U, self._y, penalty), self._folds)
        fit = Coefficients(tuned.fit.a.reshape(self.truth.A.shape), tuned.fit.B[0])
        return self._scored(fit, fit.signal(self._new), tuned)

    def famar(self, penalty: str) -> _Entry:
        # SCAD's shape presumes regressors of unit variance.
        scale = self._U.std()
        tuned = tune(Problem(flat(self._F), self._U / scale, self._y, penalty), self._folds)
        A, B = tuned.fit.a.reshape(self.truth.A.shape), tuned.fit.B[0] / scale
        H1, H2 = self.loadings.rotations(self.W1, self.W2)
        F, U = self._decomposition.split(self._new.X)
        forecast = Coefficients(A, B).signal(Sample(F, U, self._new.X))
        return self._scored(Coefficients(H1.T @ A @ H2, B), forecast, tuned)

    def lasso_path(self) -> Array:
        regression = Problem(flat(self._F), self._U, self._y, "lasso").regression()
        return regression.solve(regression.lam_max * falling_ratios(60, 0.05)).B

    def matrix_regression(self, penalty: str) -> _Entry:
        start = Problem(flat(self._F), self._U, self._y, penalty).regression().lam_max
        X, no_factors = self.sample.X, np.zeros((len(self._y), 0))
        if penalty == "lasso":
            # Coordinate descent stalls on columns this correlated. A penalty on rows of one
            # cell each is the same problem, and goes to ADMM.
            X, penalty = flat(X)[:, :, None], "rows"
        tuned = tune(Problem(no_factors, X, self._y, penalty), self._folds, start)
        B = tuned.fit.B.reshape(self.truth.B.shape)
        # It has no A of its own, but ⟨B, X⟩ = ⟨R'BC, F⟩ + ⟨B, U⟩ implies one.
        implied = Coefficients(self.loadings.R.T @ B @ self.loadings.C, B)
        return self._scored(implied, flat(self._new.X) @ B.ravel(), tuned)

    def _scored(self, fit: Coefficients, forecast: Array, tuned: Tuned) -> _Entry:
        """`fit` has its A in the basis of the true factors."""
        return fit.B, {
            "error_A": _relative(fit.A, self.truth.A),
            "error_B": _relative(fit.B, self.truth.B),
            "error_B_identified": _relative(
                self._identified(fit.B), self._identified(self.truth.B)
            ),
            "error_y": _relative(forecast, self._new_y),
            "rmse_y": float(np.sqrt(np.mean((forecast - self._new_y) ** 2))),
            "lambda_interior": float(tuned.interior),
            "converged": float(tuned.converged),
        }

    def _identified(self, B: Array) -> Array:
        """B less its part W1·M·W2', about which Û says nothing. W'W is p times the identity."""
        return B - self.W1 @ project(B[None], self.W1, self.W2)[0] @ self.W2.T
