import os
import pickle
import subprocess
import sys
from itertools import islice

import numpy as np
import pytest

import famar
from famar.model.penalties import PENALTIES
from famar.model.solvers import reference
from tests.model.problems import (
    NORMS,
    cvxpy_optimum,
    inner,
    objective,
    regression_problem,
    without_factors,
)


@pytest.mark.parametrize("penalty", NORMS)
@pytest.mark.parametrize(
    ("n", "p1", "p2", "ridge"), [(20, 7, 5, 0), (50, 5, 7, 0), (150, 4, 6, 0), (20, 5, 6, 0.5)]
)
def test_convex_penalties_reach_cvxpys_optimum(penalty, n, p1, p2, ridge):
    F, U, y = regression_problem(n, p1, p2)
    path = famar.solve_path(F, U, y, penalty=penalty, ridge=ridge)
    assert path.B[1].any() and not path.B[0].any()
    null = cvxpy_optimum(F, U, y, 2 * path.lambda_max, penalty, ridge)[2]
    assert path.null_objective == pytest.approx(null, rel=1e-6)
    assert (path.gap <= 1e-4 * null).all()
    for m in (0, 3, 10, 19):
        lam = path.lambdas[m]
        ours = objective(F, U, y, path.A[m], path.B[m], lam, penalty, ridge)
        excess = ours - cvxpy_optimum(F, U, y, lam, penalty, ridge)[2]
        assert excess <= path.gap[m] + 1e-8 * null


def test_a_tight_tolerance_is_met():
    F, U, y = regression_problem(60, 5, 4)
    path = famar.solve_path(F, U, y, [0.5], tol=1e-11)
    np.testing.assert_allclose(path.B[0], cvxpy_optimum(F, U, y, 0.5)[1], atol=1e-4)


def test_lambdas_may_come_in_any_order_and_zero_is_least_squares():
    F, U, y = regression_problem(80, 3, 4)
    path = famar.solve_path(F, U, y, [0.1, 1e9, 0, 1.0, 1.0])
    ols = np.linalg.lstsq(np.c_[F.reshape(80, -1), U.reshape(80, -1)], y, rcond=None)[0]
    np.testing.assert_allclose(np.r_[path.A[2].ravel(), path.B[2].ravel()], ols, atol=1e-8)
    sizes = [NORMS["nuclear"](B) for B in path.B]
    assert sizes[2] > sizes[0] > sizes[3] > sizes[1] == 0


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_units_do_not_matter(scale):
    F, U, y = regression_problem(30, 6, 5)
    plain, scaled = famar.solve_path(F, U, y), famar.solve_path(F, U * scale, y / scale)
    assert np.abs(plain.B).max() > 0.01
    np.testing.assert_allclose(scaled.B * scale**2, plain.B, atol=1e-6)


def test_b_stays_zero_when_factors_leave_nothing():
    F, U, _ = regression_problem(30, 4, 4)
    path = famar.solve_path(F, U, inner(np.eye(2), F))
    assert not path.B.any()
    np.testing.assert_allclose(path.A[-1], np.eye(2), atol=1e-10)


def test_group_penalties_drop_whole_rows_and_columns():
    F, U, y = regression_problem(60, 7, 6)
    for penalty, axis in (("rows", 1), ("columns", 0)):
        used = famar.solve_path(F, U, y, penalty=penalty).B[2] != 0
        assert 0 < used.mean() < 1
        assert (used.all(axis=axis) == used.any(axis=axis)).all()


SLOPES = {
    "scad": lambda size, lam: np.where(size <= lam, lam, np.maximum(3.7 * lam - size, 0) / 2.7),
    "mcp": lambda size, lam: np.maximum(lam - size / 3, 0),
}


@pytest.mark.parametrize("penalty", SLOPES)
@pytest.mark.parametrize(("n", "scale"), [(25, 1), (120, 1), (120, 0.2)])
def test_folded_concave_penalties_are_stationary(penalty, n, scale):
    F, U, y = regression_problem(n, 6, 6)
    U = U * scale
    path = famar.solve_path(F, U, y, penalty=penalty)
    assert path.B[-1].any() and not path.B[0].any()
    for lam, A, B in zip(path.lambdas, path.A, path.B, strict=True):
        residual = y - inner(A, F) - inner(B, U)
        gradient = np.tensordot(residual, U, 1) / n
        wanted = np.where(
            B == 0, gradient.clip(-lam, lam), np.sign(B) * SLOPES[penalty](abs(B), lam)
        )
        assert abs(gradient - wanted).max() <= 1e-4 * path.lambda_max
        assert abs(np.tensordot(residual, F, 1)).max() < 1e-8


SKGLM = """
import pickle, sys
from skglm import GeneralizedLinearEstimator, datafits, penalties, solvers
penalties.separable.bool_ = bool  # numba's own type works only when compiled
X, y, lam = pickle.load(sys.stdin.buffer)
fits = [
    GeneralizedLinearEstimator(
        datafits.Quadratic(), penalty, solvers.AndersonCD(tol=1e-10, fit_intercept=False)
    ).fit(X, y).coef_
    for penalty in (penalties.SCAD(lam, 3.7), penalties.MCPenalty(lam, 3.0))
]
pickle.dump(fits, sys.stdout.buffer)
"""


def test_folded_concave_penalties_agree_with_skglm():
    """skglm runs uncompiled in a process of its own, as compiling it takes a minute."""
    F, U, y = regression_problem(400, 4, 4)  # well conditioned, so the minimum is unique
    paths = [famar.solve_path(F, U, y, penalty=penalty, tol=1e-9) for penalty in ("scad", "mcp")]
    problem = pickle.dumps((without_factors(F, U), without_factors(F, y), paths[0].lambdas[7]))
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    fits = subprocess.check_output([sys.executable, "-c", SKGLM], input=problem, env=env)
    for path, theirs in zip(paths, pickle.loads(fits), strict=True):
        assert 0 < np.count_nonzero(theirs) < 16
        np.testing.assert_allclose(path.B[7].ravel(), theirs, atol=1e-6)


@pytest.mark.parametrize("penalty", PENALTIES)
def test_algorithm_1_agrees_with_the_fast_solver(penalty):
    F, U, y = regression_problem(300, 4, 3)
    fast = famar.solve_path(F, U, y, [0.3], penalty, tol=1e-10, ridge=0.1)
    slow = famar.solve_path(F, U, y, [0.3], penalty, solver="reference", ridge=0.1)
    assert fast.B.any()
    np.testing.assert_allclose(slow.B, fast.B, atol=2e-3)
    np.testing.assert_allclose(slow.A, fast.A, atol=2e-3)


def test_algorithm_1_meets_its_bound():
    F, U, y = regression_problem(30, 6, 6)
    A, B, optimum = cvxpy_optimum(F, U, y, 0.2)
    design = np.c_[F.reshape(30, -1), U.reshape(30, -1)]
    lipschitz = np.linalg.norm(design, 2) ** 2 / 30
    distance = (A**2).sum() + (B**2).sum()
    steps = reference.iterates(F.reshape(30, -1), U, y, 0.2, PENALTIES["nuclear"])
    for k, step in enumerate(islice(steps, 400), start=1):
        assert 2 * lipschitz >= step.L
        excess = objective(F, U, y, step.a.reshape(2, 2), step.B, 0.2) - optimum
        assert excess <= 2 * step.L * distance / (k + 1) ** 2


@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize("step", [0.3, 5.0])
def test_prox_beats_nearby_and_distant_points(penalty, step):
    rng = np.random.default_rng(0)
    chosen, B = PENALTIES[penalty], 3 * rng.normal(size=(3, 2))

    def cost(Z):
        return ((Z - B) ** 2).sum() / 2 + step * chosen.value(Z, 0.7)

    best = chosen.prox(B, 0.7, step)
    others = best + rng.normal(size=(300, 3, 2)) * np.geomspace(1e-3, 3, 300)[:, None, None]
    assert cost(best) <= min(map(cost, [*others, B, 0 * B])) + 1e-12


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"penalty": "l0"}, "nuclear, lasso"),
        ({"lambdas": [-1]}, "below zero"),
        ({"y": np.ones(3)}, "y has 3"),
        ({"y": np.full(20, np.nan)}, "NaN"),
        ({"U": np.ones((20, 4))}, "shape"),
    ],
)
def test_bad_input_is_named(change, words):
    given = dict(zip("FUy", regression_problem(20, 3, 3), strict=True))
    with pytest.raises(famar.FamarError, match=words):
        famar.solve_path(**given | change)
