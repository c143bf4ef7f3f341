"""Paths of 20 λ down to λmax/100 on simulated problems, on one thread."""

import time
from itertools import islice

import cvxpy as cp
import numpy as np
from sklearn.linear_model import lasso_path
from threadpoolctl import threadpool_limits

from benchmarks.common import side_by_side, table
from famar.model.arrays import Array, flat
from famar.model.estimators import MatrixFactorModel
from famar.model.path import Path, solve_path
from famar.model.penalties import PENALTIES
from famar.model.solvers.reference import iterates

Problem = tuple[Array, Array, Array]
Row = list[str]


def simulate(n: int, p1: int, p2: int, k: int, noise: float) -> Problem:
    """F̂, Û and y from the paper's design, with the given idiosyncratic noise."""
    rng = np.random.default_rng(0)
    R, C = rng.normal(2, 2, (p1, k)), rng.normal(2, 2, (p2, k))
    F, U = rng.normal(size=(n + 500, k, k)), noise * rng.normal(size=(n + 500, p1, p2))
    left, sizes, right = np.linalg.svd(rng.normal(0.5, 0.5, (p1, p2)))
    B = left[:, :2] * sizes[:2] @ right[:2]
    y = flat(F) @ (R.T @ B @ C / 2).ravel() + flat(U) @ B.ravel() + rng.normal(size=len(F))
    X = R @ F @ C.T + U
    model = MatrixFactorModel((k, k)).fit(X[:n], pretrain=X[n:])
    return model.transform(X[:n]), model.residuals(X[:n]), y[:n]


def objective(problem: Problem, a: Array, B: Array, lam: float, penalty: str) -> float:
    F, U, y = problem
    residual = y - flat(F) @ a.ravel() - flat(U) @ B.ravel()
    return float(residual @ residual) / (2 * len(y)) + PENALTIES[penalty].value(B, lam)


def _objectives(problem: Problem, path: Path, penalty: str = "nuclear") -> Array:
    fits = zip(path.A, path.B, path.lambdas, strict=True)
    return np.array([objective(problem, *fit, penalty) for fit in fits])


def _row(work: str, rival: str, times: list[float], excess: list[float]) -> Row:
    ours, theirs = times
    shown = (f"{1000 * t:,.1f} ms" if t < 1 else f"{t:.1f} s" for t in times)
    return [work, rival, *shown, f"{theirs / ours:.1f} ×", " / ".join(f"{e:.0e}" for e in excess)]


def against_cvxpy() -> Row:
    problem = F, U, y = simulate(36, 14, 10, 4, 10.0)
    exact = solve_path(*problem, tol=1e-10)
    a, B, lam = cp.Variable(16), cp.Variable((14, 10)), cp.Parameter(nonneg=True)
    loss = cp.sum_squares(y - flat(F) @ a - flat(U) @ cp.vec(B, order="C")) / (2 * len(y))
    program = cp.Problem(cp.Minimize(loss + lam * cp.normNuc(B)))
    found = {}

    def scs() -> None:
        for lam.value in exact.lambdas:
            program.solve(solver=cp.SCS, warm_start=True, eps=1e-6)
            found[lam.value] = np.array(a.value), np.array(B.value)

    scs()  # cvxpy's own compilation is not counted
    best = _objectives(problem, exact)
    theirs = np.array([objective(problem, *fit, k, "nuclear") for k, fit in found.items()])
    their_excess = (theirs - best).max() / exact.null_objective
    # The loosest tolerance at which FAMAR is at least as accurate.
    for tol in 10.0 ** -np.arange(4, 10):
        excess = (
            _objectives(problem, solve_path(*problem, tol=tol)) - best
        ).max() / exact.null_objective
        if excess <= their_excess:
            break
    times = side_by_side([lambda: solve_path(*problem, tol=tol), scs], 9)
    return _row(
        "nuclear, 14 × 10, n = 36", "cvxpy with SCS, warm, eps 1e-6", times, [excess, their_excess]
    )


def against_algorithm_1() -> Row:
    """Algorithm 1 is stopped as soon as it is as accurate, and the checks are not timed."""
    problem = F, U, y = simulate(1000, 50, 50, 2, 0.2)
    exact = solve_path(*problem, tol=1e-8)
    best = _objectives(problem, exact)
    excess = (_objectives(problem, solve_path(*problem)) - best).max()
    theirs, their_excess = 0.0, 0.0
    for lam, minimum in zip(exact.lambdas, best, strict=True):
        steps = iterates(flat(F), U, y, lam, PENALTIES["nuclear"])
        while True:
            start = time.perf_counter()
            *_, step = islice(steps, 10)
            theirs += time.perf_counter() - start
            if (left := objective(problem, step.a, step.B, lam, "nuclear") - minimum) <= excess:
                break
        their_excess = max(their_excess, left)
    times = [*side_by_side([lambda: solve_path(*problem)], 5), theirs]
    accuracy = [excess / exact.null_objective, their_excess / exact.null_objective]
    return _row("nuclear, 50 × 50, n = 1000", "Algorithm 1 in NumPy", times, accuracy)


def against_scikit_learn(n: int, p1: int, p2: int, k: int, noise: float) -> Row:
    """Both partial the factors out, and both stop at the same duality gap."""
    problem = F, U, y = simulate(n, p1, p2, k, noise)
    exact = solve_path(*problem, penalty="lasso", tol=1e-8)
    found: list[Array] = []

    def theirs() -> None:
        basis = np.linalg.qr(flat(F))[0]
        D, r = (v - basis @ (basis.T @ v) for v in (flat(U), y))
        found[:] = lasso_path(D, r, alphas=exact.lambdas, tol=0.5e-4, max_iter=100_000)[1].T

    times = side_by_side([lambda: solve_path(*problem, penalty="lasso"), theirs], 5)
    scikit = [
        objective(problem, np.linalg.pinv(flat(F)) @ (y - flat(U) @ b), b, lam, "lasso")
        for b, lam in zip(found, exact.lambdas, strict=True)
    ]
    ours = _objectives(problem, solve_path(*problem, penalty="lasso"), "lasso")
    best = _objectives(problem, exact, "lasso")
    excess = [(values - best).max() / exact.null_objective for values in (ours, np.array(scikit))]
    return _row(f"lasso, {p1} × {p2}, n = {n}", "scikit-learn", times, excess)


def run() -> list[str]:
    with threadpool_limits(1):
        rows = [
            against_cvxpy(),
            against_algorithm_1(),
            against_scikit_learn(36, 14, 10, 4, 10.0),
            against_scikit_learn(1000, 20, 20, 2, 0.2),
            against_scikit_learn(1000, 50, 50, 2, 0.2),
        ]
    return table(
        ["path", "against", "FAMAR", "rival", "speed-up", "worst excess, FAMAR / rival"], rows
    )
