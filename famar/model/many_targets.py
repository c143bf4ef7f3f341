"""The same regression for many samples and targets, each at its own λ/λmax."""

import math
from collections.abc import Iterator

import numpy as np

from famar.model.arrays import Array, Indices, flat
from famar.model.penalties import Entrywise, Nuclear, penalty_named
from famar.model.regression import INSIDE, TOLERANCE, Regression, compilable, is_transposed
from famar.model.solvers.batch import admm_batch
from famar.model.solvers.joint_admm import admm_shared
from famar.parallel import THREADS, in_parallel

_SHORT_SAMPLE = 128
# From this many series on, reading U costs more than stepping through the targets together.
_WIDE, _TARGETS_TOGETHER = 1500, 32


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

    settings = rows, nuclear, INSIDE * TOLERANCE

    def one_by_one(part: Indices) -> None:
        admm_batch(G, u, y, weights, ridge, ratios, np.ascontiguousarray(part), *settings, a, B)

    def together(part: Indices) -> None:
        w, c = part[0, 0], part[:, 1]
        a[w, c], B[w, c] = admm_shared(
            G[w, c], u[w], y[w, c], weights[w, c], ridge[w], ratios[w, c], *settings
        )

    size = len(cells) * n * p1 * p2
    if p1 * p2 >= max(_WIDE, 2 * n):
        in_parallel(together, _within_samples(cells), size)
    else:
        in_parallel(one_by_one, np.array_split(cells, THREADS), size)
    return a, flat(B.reshape(*B.shape[:2], p2, p1).mT) if transposed else B


def _within_samples(cells: Indices) -> Iterator[Indices]:
    for sample in np.unique(cells[:, 0]):
        members = cells[cells[:, 0] == sample]
        yield from np.array_split(members, math.ceil(len(members) / _TARGETS_TOGETHER))
