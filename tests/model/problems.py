"""Seeded problems, and the objective written out independently of the package."""

import cvxpy as cp
import numpy as np

NORMS = {
    "nuclear": lambda B: np.linalg.svd(B, compute_uv=False).sum(),
    "lasso": lambda B: np.abs(B).sum(),
    "rows": lambda B: np.sqrt((B**2).sum(axis=1)).sum(),
    "columns": lambda B: np.sqrt((B**2).sum(axis=0)).sum(),
}
CVXPY_NORMS = {
    "nuclear": cp.normNuc,
    "lasso": lambda B: cp.sum(cp.abs(B)),
    "rows": lambda B: cp.sum(cp.norm(B, axis=1)),
    "columns": lambda B: cp.sum(cp.norm(B, axis=0)),
}


def regression_problem(n, p1, p2, seed=0):
    """U is correlated with F, and the factors explain most of y."""
    rng = np.random.default_rng(seed)
    F = rng.normal(size=(n, 2, 2))
    U = rng.normal(size=(n, p1, p2)) + 0.5 * rng.normal(size=(p1, 2)) @ F @ rng.normal(size=(2, p2))
    B = np.outer(rng.normal(size=p1), rng.normal(size=p2))
    y = inner(10 * rng.normal(size=(2, 2)), F) + inner(B, U) + rng.normal(size=n)
    return F, U, y


def factor_panel(n, p1, p2, rank=(2, 2), mean=2.0, noise=0.2, seed=0):
    rng = np.random.default_rng(seed)
    R, C = rng.normal(mean, 2, (p1, rank[0])), rng.normal(mean, 2, (p2, rank[1]))
    F, U = rng.normal(size=(n, *rank)), noise * rng.normal(size=(n, p1, p2))
    return R @ F @ C.T + U, F, U, R, C


def inner(M, stack):
    return np.einsum("ij,nij->n", M, stack)


def objective(F, U, y, A, B, lam, penalty="nuclear", ridge=0.0):
    residual = y - inner(A, F) - inner(B, U)
    return (residual**2).mean() / 2 + ridge * (A**2).sum() / 2 + lam * NORMS[penalty](B)


def cvxpy_optimum(F, U, y, lam, penalty="nuclear", ridge=0.0):
    n = len(y)
    A, B = cp.Variable(F.shape[1:]), cp.Variable(U.shape[1:])
    fitted = F.reshape(n, -1) @ cp.vec(A, order="C") + U.reshape(n, -1) @ cp.vec(B, order="C")
    loss = cp.sum_squares(y - fitted) / (2 * n) + ridge * cp.sum_squares(A) / 2
    cp.Problem(cp.Minimize(loss + lam * CVXPY_NORMS[penalty](B))).solve(solver=cp.CLARABEL)
    return A.value, B.value, objective(F, U, y, A.value, B.value, lam, penalty, ridge)


def without_factors(F, values):
    f, values = F.reshape(len(F), -1), values.reshape(len(F), -1)
    return (values - f @ np.linalg.lstsq(f, values, rcond=None)[0]).squeeze()
