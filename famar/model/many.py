"""The same regression for many samples and targets, each at its own λ/λmax."""

import numpy as np

from famar.model.arrays import Array, Indices, flat
from famar.model.penalties import Entrywise, Nuclear, penalty_named
from famar.model.regression import INSIDE, TOLERANCE, Regression, compilable, is_transposed
from famar.model.solvers.batch import admm_batch
from famar.parallel import THREADS, in_parallel

_SHORT_SAMPLE = 128


def solve_many(
    G: Array,
    U: Array,
    y: Array,
    weights: Array,
    ridge: Array,
    ratios: Array,
    cells: Indices,
    penalty: str,
    solver: str,
) -> tuple[Array, Array]:
    """a (m, c, k) and flat B for the (sample, target) pairs in `cells`; NaN where there is none.

    G is (m, c, n, k), U is (m, n, p1, p2), y and `weights` are (m, c, n), and `ridge` is (m, k).
    """
    chosen, (_, n, p1, p2) = penalty_named(penalty), U.shape
    a, B = np.full((*y.shape[:2], G.shape[-1]), np.nan), np.full((*y.shape[:2], p1 * p2), np.nan)
    # A long sample is first reduced to p1·p2 rows, which only `Regression` does.
    if solver != "fast" or isinstance(chosen, Entrywise) or n > max(2 * p1 * p2, _SHORT_SAMPLE):
        for w, c in cells:
            regression = Regression(G[w, c], U[w], y[w, c], penalty, ridge[w], weights[w, c])
            fit = regression.solve_at(ratios[w, c], solver)
            if fit.converged[0]:
                a[w, c], B[w, c] = fit.a[0], fit.B.ravel()
        return a, B

    transposed = is_transposed(chosen, p1, p2)
    G, u, y, weights, ridge, ratios = map(
        compilable, (G, flat(U.mT if transposed else U), y, weights, ridge, ratios)
    )
    rows, nuclear = p2 if transposed else p1, isinstance(chosen, Nuclear)

    def solve(part: Indices) -> None:
        part = np.ascontiguousarray(part)
        admm_batch(G, u, y, weights, ridge, ratios, part, rows, nuclear, INSIDE * TOLERANCE, a, B)

    in_parallel(solve, np.array_split(cells, THREADS), len(cells) * n * p1 * p2)
    return a, flat(B.reshape(*B.shape[:2], p2, p1).mT) if transposed else B
