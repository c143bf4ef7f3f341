"""The paper's objective along a path of λ."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from famar.errors import FamarError, FamarWarning
from famar.model.arrays import Array, checked, flat, require_same_length
from famar.model.regression import TOLERANCE, Fits, Regression
from famar.model.threads import blas_threads_for


@dataclass(frozen=True)
class Path:
    """`A` is (m, k1, k2), `B` is (m, p1, p2) and `gap` is (m,), in the order of `lambdas`.

    `gap` bounds the distance of the objective from its minimum. For SCAD and MCP it is the
    worst violation of stationarity instead, and the reference solver leaves it NaN.
    """

    lambdas: Array
    A: Array
    B: Array
    gap: Array
    lambda_max: float
    null_objective: float


def falling_ratios(count: int = 20, smallest: float = 0.01) -> Array:
    return np.geomspace(1, smallest, count)


def solve_path(
    F: ArrayLike,
    U: ArrayLike,
    y: ArrayLike,
    lambdas: ArrayLike | None = None,
    penalty: str = "nuclear",
    *,
    ridge: float = 0.0,
    solver: str = "fast",
    tol: float = TOLERANCE,
) -> Path:
    """Minimise Σ(y − ⟨A, F⟩ − ⟨B, U⟩)²/(2n) + ridge·‖A‖²/2 + λ·penalty(B) for each λ.

    F is (n, k1, k2) and U is (n, p1, p2); there is no intercept. Without `lambdas`, 20 values
    run from λmax down to λmax/100. `tol` is the duality gap as a share of the null objective.
    """
    F, U, y = (
        checked(F, "F", "n", "k1", "k2"),
        checked(U, "U", "n", "p1", "p2"),
        checked(y, "y", "n"),
    )
    require_same_length(F=F, U=U, y=y)
    if not (ridge >= 0 and tol > 0):
        raise FamarError(f"ridge must be zero or more and tol above zero, not {ridge} and {tol}.")
    with blas_threads_for(U.size):
        regression = Regression(flat(F), U, y, penalty, ridge)
        if lambdas is None:
            lambdas = regression.lam_max * falling_ratios()
        lambdas = checked(np.atleast_1d(lambdas), "lambdas", "m")
        if len(lambdas) == 0 or lambdas.min() < 0:
            raise FamarError("Give at least one λ, and none below zero.")
        order = np.argsort(-lambdas)
        fits = regression.solve(lambdas[order], solver, tol)
    warn_unless_converged(fits)
    given = np.argsort(order)
    return Path(
        lambdas=lambdas,
        A=fits.a[given].reshape(len(lambdas), *F.shape[1:]),
        B=fits.B[given],
        gap=fits.gap[given],
        lambda_max=regression.lam_max,
        null_objective=regression.null_objective,
    )


def warn_unless_converged(fits: Fits) -> None:
    if not fits.converged.all():
        warnings.warn(
            f"The solver stopped short of its tolerance at {(~fits.converged).sum()} of "
            f"{len(fits.converged)} values of λ. Use a larger λ or a larger tolerance.",
            FamarWarning,
            stacklevel=3,
        )
