"""The same regression for many samples and targets, each at its own λ/λmax."""

import math
from collections.abc import Iterator

import numpy as np

from famar.model.arrays import Array, Indices, flat
from famar.model.penalties import Entrywise, Nuclear, is_transposed, penalty_named
from famar.model.solvers.admm_batch import NuclearNorm, RowNorms, solve_jointly

_SHORT_SAMPLE = 160
# Entries of B that step together. More would not fit the processor's cache.
_ENTRIES_TOGETHER, _FEWEST_TOGETHER = 100_000, 32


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
    a = np.full((*y.shape[:2], G.shape[-1]), np.nan)
    if not solves_jointly(penalty, solver, n, p1 * p2):
        from famar.model.regression import Regression

        B = np.full((*y.shape[:2], p1 * p2), np.nan)
        for w, c in cells:
            regression = Regression(G[w, c], U[w], y[w, c], penalty, ridge[w], weights[w, c])
            fit = regression.solve_at(ratios[w, c], solver)
            if fit.converged[0]:
                a[w, c], B[w, c] = fit.a[0], fit.B.ravel()
        return a, B

    transposed = is_transposed(chosen, p1, p2)
    matrices, basis = _in_row_space(U.mT if transposed else U, targets=y.shape[1])
    u, rows = flat(matrices), matrices.shape[-2]
    B = np.full((*y.shape[:2], u.shape[-1]), np.nan)
    norm = NuclearNorm() if isinstance(chosen, Nuclear) else RowNorms()
    for w, c in _parts(cells, weights, u.shape[-1]):
        problems = G[w, c], u[w[0] : w[-1] + 1], y[w, c], weights[w, c], ridge[w], ratios[w, c]
        a[w, c], B[w, c] = solve_jointly(*problems, w - w[0], rows, p1 * p2, norm)
    if basis is not None:
        B = (B.reshape(len(B), -1, basis.shape[-1]) @ basis.mT).reshape(*B.shape[:2], -1)
    return a, flat(B.reshape(*B.shape[:2], p2, p1).mT) if transposed else B


def solves_jointly(penalty: str, solver: str, n: int, series: int) -> bool:
    """Otherwise the problems go one by one to `Regression`, which must be compiled."""
    # A long sample is first reduced to one row for each series, which only `Regression` does.
    is_long = n > max(2 * series, _SHORT_SAMPLE)
    return solver == "fast" and not isinstance(penalty_named(penalty), Entrywise) and not is_long


def _in_row_space(U: Array, targets: int) -> tuple[Array, Array | None]:
    """U's rows in an orthonormal basis of their span, and that basis, where this saves work.

    B's rows lie in the same span, and neither norm changes with the basis. Without this, the
    solver's work would grow with the square of the number of countries.
    """
    samples, n, rows, columns = U.shape
    if 2 * n * rows > min(columns, targets):
        return U, None
    basis, coordinates = np.linalg.qr(U.reshape(samples, n * rows, columns).mT)
    return coordinates.mT.reshape(samples, n, rows, -1), basis


def _parts(cells: Indices, weights: Array, series: int) -> Iterator[Indices]:
    """Batches of (samples, targets), with equal weights adjacent.

    How a sample is split does not depend on the other samples, so neither does its rounding.
    """
    w, c = cells.T
    signature = np.vecdot(weights[w, c], np.sqrt(np.arange(weights.shape[-1])))
    cells = cells[np.lexsort((signature, w))]
    most = max(_FEWEST_TOGETHER, _ENTRIES_TOGETHER // series)
    samples_together = max(1, most // weights.shape[1])
    for block in np.unique(w // samples_together):
        members = cells[cells[:, 0] // samples_together == block]
        yield from (part.T for part in np.array_split(members, math.ceil(len(members) / most)))
