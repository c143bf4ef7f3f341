import numpy as np
import pytest
from numba.core import caching

from famar.model.many_targets import solve_many
from famar.model.regression import Regression
from famar.model.solvers.compiled import kernel


def test_a_kernel_compiles_where_no_cache_folder_is_writable(monkeypatch):
    def refuse(self):
        raise PermissionError("read-only")

    def double(x):
        return 2 * x

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    compiled = kernel(double)
    assert compiled(2.0) == 4.0 and compiled.stats.cache_path is None


@pytest.mark.parametrize("penalty", ["nuclear", "rows", "columns"])
@pytest.mark.parametrize("shape", [(7, 4), (4, 7)])
def test_a_batch_gives_what_single_problems_give(penalty, shape):
    rng = np.random.default_rng(0)
    G, U, y = (rng.normal(size=size) for size in ((30, 5, 30, 3), (30, 30, *shape), (30, 5, 30)))
    weights, ridge = rng.dirichlet(np.ones(30), (30, 5)), np.tile([0, 1, 0.1], (30, 1))
    ratios, cells = rng.choice([1, 0.6, 0.2], (30, 5)), np.argwhere(np.ones((30, 5)))[1:]
    a, B = solve_many(G, U, y, weights, ridge, ratios, cells, penalty, "fast")
    assert np.isnan(B[0, 0]).all() and B[1:].any()
    for w, c in cells[::7]:
        single = Regression(G[w, c], U[w], y[w, c], penalty, ridge[w], weights[w, c])
        fit = single.solve_at(ratios[w, c])
        np.testing.assert_allclose(
            np.r_[a[w, c], B[w, c]], np.r_[fit.a[0], fit.B.ravel()], atol=1e-9
        )


def wide_problem(shape, n=20, targets=5):
    rng = np.random.default_rng(1)
    G, U, y = (rng.normal(size=s) for s in ((2, targets, n, 3), (2, n, *shape), (2, targets, n)))
    U += rng.normal(size=(2, n, 1, 1)) * rng.normal(size=(shape[0], 1)) * rng.normal(size=shape[1])
    weights = rng.dirichlet(np.ones(n), (2, targets))
    weights[:, 1, :4] = 0
    return G, U, y, weights / weights.sum(axis=-1, keepdims=True), np.tile([0, 1, 0.1], (2, 1))


@pytest.mark.parametrize("penalty", ["nuclear", "rows", "columns"])
@pytest.mark.parametrize("shape", [(20, 80), (80, 20)])
def test_targets_that_step_together_give_what_single_problems_give(penalty, shape):
    G, U, y, weights, ridge = wide_problem(shape)
    y[1, 3] = 2 * G[1, 3, :, 0]  # nothing is left for B
    ratios, cells = np.tile([1, 0.7, 0.2, 0.5, 0.01], (2, 1)), np.argwhere(np.ones((2, 5)))[1:]
    a, B = solve_many(G, U, y, weights, ridge, ratios, cells, penalty, "fast")
    assert np.isnan(B[0, 0]).all() and B[:, [1, 2, 4]].any(axis=-1).all() and not B[1, 3].any()
    for w, c in cells:
        single = Regression(G[w, c], U[w], y[w, c], penalty, ridge[w], weights[w, c])
        fit = single.solve_at(ratios[w, c])
        np.testing.assert_allclose(
            np.r_[a[w, c], B[w, c]], np.r_[fit.a[0], fit.B.ravel()], atol=1e-7
        )


def test_a_wide_sample_with_nothing_left_to_explain_has_no_b():
    G, U, y, weights, ridge = wide_problem((20, 80))
    cells = np.argwhere(np.ones((2, 5)))
    a, B = solve_many(G, 0 * U, y, weights, ridge, np.full((2, 5), 0.5), cells, "nuclear", "fast")
    assert np.isfinite(a).all() and not B.any()
