"""Cholesky factors and the systems that they solve, for matrices too small to repay LAPACK."""

import numpy as np

from famar.model.arrays import Array
from famar.model.solvers.compiled import kernel

_SMALL_GRAM = 128


@kernel
def shifted_cholesky(gram: Array, shift: float) -> Array:
    """Of gram + shift·I, with a trace more on the diagonal, in case rounding left it singular."""
    shifted = gram.copy()
    for i in range(len(gram)):
        shifted[i, i] += shift + 1e-13 * gram[i, i]
    return cholesky(shifted)


@kernel
def cholesky(gram: Array) -> Array:
    """The factor in the lower triangle. It may overwrite `gram`."""
    lower = gram
    if len(gram) > _SMALL_GRAM:
        return np.linalg.cholesky(lower)  # type: ignore[return-value]
    for first in range(0, len(gram), 4):
        done = first if first + 4 <= len(gram) else 0
        _solve_four(lower, done, lower, first)
        for i in range(first, min(first + 4, len(gram))):
            row = lower[i]
            for j in range(done, i + 1):
                above, total = lower[j], row[j]
                for k in range(j):
                    total -= row[k] * above[k]
                row[j] = np.sqrt(total) if j == i else total * (1 / above[j])
    return lower


@kernel
def solve_each_lower(lower: Array, vectors: Array) -> None:
    """`solve_lower` for each row of `vectors`."""
    in_fours = len(vectors) // 4 * 4
    for first in range(0, in_fours, 4):
        _solve_four(lower, len(lower), vectors, first)
    for i in range(in_fours, len(vectors)):
        solve_lower(lower, vectors[i])


@kernel
def _solve_four(lower: Array, length: int, vectors: Array, first: int) -> None:
    """The leading entries of four rows. Each entry waits for the last, so four cost about one."""
    if length == 0:
        return
    w, x, y, z = vectors[first], vectors[first + 1], vectors[first + 2], vectors[first + 3]
    for i in range(length):
        a, b, c, d, share = w[i], x[i], y[i], z[i], 1 / lower[i, i]
        for j in range(i):
            a -= lower[i, j] * w[j]
            b -= lower[i, j] * x[j]
            c -= lower[i, j] * y[j]
            d -= lower[i, j] * z[j]
        w[i], x[i], y[i], z[i] = a * share, b * share, c * share, d * share


@kernel
def solve_lower(lower: Array, b: Array) -> None:
    """b ← L⁻¹b."""
    for i in range(len(b)):
        total = b[i]
        for j in range(i):
            total -= lower[i, j] * b[j]
        b[i] = total * (1 / lower[i, i])


@kernel
def solve_upper(lower: Array, b: Array) -> None:
    """b ← L'⁻¹b."""
    for i in range(len(b) - 1, -1, -1):
        solved = b[i] * (1 / lower[i, i])
        b[i] = solved
        for j in range(i):
            b[j] -= lower[i, j] * solved


@kernel
def solved_rows(lower: Array, rows: Array) -> Array:
    """L⁻¹·`rows`, for a matrix of them."""
    result = rows.copy()
    for i in range(len(rows)):
        row = result[i]
        for j in range(i):
            above, share = result[j], lower[i, j]
            for k in range(len(row)):
                row[k] -= share * above[k]
        for k in range(len(row)):
            row[k] *= 1 / lower[i, i]
    return result
