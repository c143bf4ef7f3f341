"""Many small problems in one compiled loop, which needs no interpreter and so no lock."""

import numpy as np

from famar.model.arrays import Array, Indices
from famar.model.solvers.admm import admm_path
from famar.model.solvers.compiled import kernel
from famar.model.solvers.elimination import eliminate
from famar.model.solvers.shrinkage import singular_basis


@kernel
def admm_batch(
    G: Array,
    U: Array,
    y: Array,
    weights: Array,
    ridge: Array,
    ratios: Array,
    cells: Indices,
    rows: int,
    nuclear: bool,
    tolerance: float,
    a: Array,
    b: Array,
) -> None:
    """Fills a[w, c] and b[w, c] for each (sample w, target c) in `cells`; NaN if unconverged."""
    for cell in range(len(cells)):
        w, c = cells[cell, 0], cells[cell, 1]
        D, r, a_null, a_per_b, gradient = eliminate(G[w, c], U[w], y[w, c], weights[w, c], ridge[w])
        matrix = gradient.reshape(rows, len(gradient) // rows)
        basis, lam_max = singular_basis(matrix)
        if not nuclear:
            lam_max = 0.0
            for i in range(rows):
                lam_max = max(lam_max, np.sqrt(np.dot(matrix[i], matrix[i])))
        solution = np.zeros(len(gradient))
        if lam_max > 0 and ratios[w, c] < 1:
            limit = tolerance * np.dot(r, r) / 2
            lambdas = np.full(1, ratios[w, c] * lam_max)
            solutions, gaps = admm_path(D, r, lambdas, lam_max, basis, nuclear, limit)
            for j in range(len(solution)):
                solution[j] = solutions[0, j] if gaps[0] <= limit else np.nan
        shift = a_per_b @ solution
        for j in range(len(shift)):
            a[w, c, j] = a_null[j] - shift[j]
        for j in range(len(solution)):
            b[w, c, j] = solution[j]
