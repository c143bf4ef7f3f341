import numpy as np
import pytest
from numba.core import caching

from famar.model.many import solve_many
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
