"""Takes the unpenalised and ridge-penalised regressors G out of the problem, exactly."""

import numpy as np

from famar.model.arrays import NEGLIGIBLE, Array
from famar.model.solvers.compiled import kernel
from famar.model.solvers.tolerances import ROUNDING


@kernel
def eliminate(
    G: Array, U: Array, y: Array, weights: Array, ridge: Array
) -> tuple[Array, Array, Array, Array, Array]:
    """D, r, a₀, H and D'r, where the best a for any b is a₀ − H·b and leaves ‖r − D·b‖²/2.

    The weights add up to one. Rows with no weight are dropped, and each ridge adds a row.
    D'r is zero where G explains y or U up to rounding, so that b does not fit that rounding.
    """
    k, p = G.shape[1], U.shape[1]
    rows, shrunk = np.flatnonzero(weights), np.flatnonzero(ridge)
    size = len(rows) + len(shrunk)
    stacked, D, r = np.zeros((size, k)), np.zeros((size, p)), np.zeros(size)
    for i, t in enumerate(rows):
        root = np.sqrt(weights[t])
        r[i] = root * y[t]
        for j in range(k):
            stacked[i, j] = root * G[t, j]
        for j in range(p):
            D[i, j] = root * U[t, j]
    for i, column in enumerate(shrunk):
        stacked[len(rows) + i, column] = np.sqrt(ridge[column])
    rounding = ROUNDING * np.dot(r, r) * np.dot(D.ravel(), D.ravel())

    a_null, a_per_b = np.zeros(k), np.zeros((k, p))
    if k > 0:
        whitening = _whitening(stacked.T @ stacked)
        basis = stacked @ whitening.T
        along_r, along_D = r @ basis, basis.T @ D
        r -= basis @ along_r
        D -= basis @ along_D
        a_null, a_per_b = along_r @ whitening, whitening.T @ along_D
    gradient = r @ D
    if np.dot(gradient, gradient) <= rounding:
        gradient *= 0.0
    return D, r, a_null, a_per_b, gradient


@kernel
def _whitening(gram: Array) -> Array:
    """The inverse Cholesky factor. A column that repeats earlier ones gets a row of zeros."""
    k = len(gram)
    inverse, row = np.zeros((k, k)), np.zeros(k)
    for i in range(k):
        left = gram[i, i]
        for j in range(i):
            total = 0.0
            for m in range(j + 1):
                total += inverse[j, m] * gram[i, m]
            row[j] = total
            left -= total**2
        if left <= NEGLIGIBLE * gram[i, i]:
            continue
        scale = 1 / np.sqrt(left)
        inverse[i, i] = scale
        for j in range(i):
            for m in range(j + 1):
                inverse[i, m] -= scale * row[j] * inverse[j, m]
    return inverse
