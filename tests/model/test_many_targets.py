"""The joint solver, against the solver for single problems at a finer tolerance."""

import numpy as np
import pytest

from famar.model.many_targets import solve_many
from famar.model.penalties import penalty_named
from famar.model.regression import Regression
from famar.model.solvers import admm_batch
from famar.model.solvers.tolerances import TOLERANCE

PENALTIES = ["nuclear", "rows", "columns"]


def problems(shape, n=20, samples=2, targets=5):
    """U has a strong factor. The second target has gaps, and the last has weights of its own."""
    rng, size = np.random.default_rng(1), (samples, targets, n)
    G, U, y = (rng.normal(size=s) for s in ((*size, 3), (samples, n, *shape), size))
    loadings = np.outer(*(rng.normal(size=side) for side in shape))
    U += rng.normal(size=(samples, n, 1, 1)) * loadings
    weights = rng.uniform(size=(samples, 1, n)).repeat(targets, axis=1)
    weights[:, 1, :4], weights[:, -1] = 0, rng.uniform(size=n)
    weights /= weights.sum(axis=-1, keepdims=True)
    return G, U, y, weights, np.tile([0, 1, 0.1], (samples, 1))


def every_cell(y):
    return np.argwhere(np.ones(y.shape[:2]))


def assert_optimal(problem, ratios, cells, penalty, a, B):
    G, U, y, weights, ridge = problem
    for w, c in cells:
        single = Regression(G[w, c], U[w], y[w, c], penalty, ridge[w], weights[w, c])
        lam = ratios[w, c] * single.lam_max
        best = single.solve(np.array([lam]), tol=1e-8)

        def objective(a, b, w=w, c=c, lam=lam):
            residual = y[w, c] - G[w, c] @ a - U[w].reshape(len(U[w]), -1) @ b.ravel()
            cost = penalty_named(penalty).value(b.reshape(U.shape[2:]), lam)
            return (weights[w, c] @ residual**2 + ridge[w] @ a**2) / 2 + cost

        excess = objective(a[w, c], B[w, c]) - objective(best.a[0], best.B[0])
        assert abs(excess) <= TOLERANCE * single.null_objective + 1e-20


@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize("shape", [(7, 4), (4, 7), (20, 80), (80, 20)])
def test_every_target_reaches_the_minimum_of_its_own_problem(penalty, shape):
    G, _, y, *_ = problem = problems(shape)
    y[1, 3] = 2 * G[1, 3, :, 0]  # nothing is left for B
    ratios, cells = np.tile([1, 0.7, 0.2, 0.5, 0.01], (2, 1)), every_cell(y)[1:]
    a, B = solve_many(*problem, ratios, cells, penalty, "fast")
    assert np.isnan(B[0, 0]).all() and B[:, [1, 2, 4]].any(axis=-1).all()
    assert not B[1, 3].any() and not B[1, 0].any()
    assert_optimal(problem, ratios, cells, penalty, a, B)


def test_a_rank_beyond_the_directions_followed_is_found():
    problem = problems((14, 14), n=150, samples=1, targets=3)
    ratios, cells = np.full((1, 3), 0.03), every_cell(problem[2])
    a, B = solve_many(*problem, ratios, cells, "nuclear", "fast")
    assert np.linalg.matrix_rank(B.reshape(3, 14, 14), tol=1e-6).min() > 7
    assert_optimal(problem, ratios, cells, "nuclear", a, B)


def test_regressors_without_a_ridge_may_repeat_or_vanish():
    G, _, y, _, ridge = problem = problems((4, 7))
    ridge[:], G[0, :, :, 1], G[1, :, :, 2] = 0, 3 * G[0, :, :, 0], 0
    ratios, cells = np.full((2, 5), 0.4), every_cell(y)
    a, B = solve_many(*problem, ratios, cells, "nuclear", "fast")
    assert B.any(axis=-1).all()
    assert_optimal(problem, ratios, cells, "nuclear", a, B)


@pytest.mark.parametrize("shape", [(4, 7), (20, 30)])
def test_other_samples_do_not_touch_a_solution_even_in_its_rounding(shape):
    problem, ratios = problems(shape, samples=6), np.full((6, 5), 0.4)
    together = solve_many(*problem, ratios, every_cell(ratios), "nuclear", "fast")
    for w in range(6):
        one = [part[w : w + 1] for part in (*problem, ratios)]
        alone = solve_many(*one, every_cell(one[-1]), "nuclear", "fast")
        for ours, theirs in zip(alone, together, strict=True):
            assert ours.any() and np.array_equal(ours[0], theirs[w])


def test_a_sample_with_nothing_left_to_explain_has_no_b():
    G, U, y, weights, ridge = problems((20, 80))
    ratios = np.full((2, 5), 0.5)
    a, B = solve_many(G, 0 * U, y, weights, ridge, ratios, every_cell(y), "nuclear", "fast")
    assert np.isfinite(a).all() and not B.any()


def test_a_problem_that_stops_short_has_no_solution(monkeypatch):
    monkeypatch.setattr(admm_batch, "MAX_ITERATIONS", 2)
    ratios = np.tile([1, 0.01, 0.01, 0.01, 0.01], (2, 1))
    a, B = solve_many(*problems((4, 7)), ratios, every_cell(ratios), "nuclear", "fast")
    assert np.isnan(a[:, 1:]).all() and np.isnan(B[:, 1:]).all() and not B[:, 0].any()


def test_a_target_with_a_single_pair_is_fitted_by_its_constant():
    _, _, y, weights, _ = problem = problems((4, 7))
    weights[:, 0] = np.eye(20)[3]
    a, B = solve_many(*problem, np.full((2, 5), 0.4), every_cell(y), "nuclear", "fast")
    assert not B[:, 0].any()
    np.testing.assert_allclose(a[:, 0, 0] * problem[0][:, 0, 3, 0], y[:, 0, 3])


@pytest.mark.parametrize(
    ("penalty", "shape"),
    [("nuclear", (50, 1)), ("nuclear", (2, 50)), ("rows", (2, 50)), ("columns", (50, 2))],
)
def test_many_targets_on_a_long_side_get_the_fits_that_a_few_would(penalty, shape):
    G, U, y, weights, ridge = problem = problems(shape, n=10, targets=45)
    ratios = np.full((2, 45), 0.4)
    a, B = solve_many(*problem, ratios, every_cell(y)[1:], penalty, "fast")
    assert np.isnan(B[0, 0]).all() and B.any(axis=-1).all()
    assert_optimal(problem, ratios, every_cell(y)[1::15], penalty, a, B)
    few = G[:, 1:4], U, y[:, 1:4], weights[:, 1:4], ridge, ratios[:, 1:4]
    direct = solve_many(*few, every_cell(few[2]), penalty, "fast")
    np.testing.assert_allclose(a[:, 1:4], direct[0], atol=1e-10)
    np.testing.assert_allclose(B[:, 1:4], direct[1], atol=1e-10)
