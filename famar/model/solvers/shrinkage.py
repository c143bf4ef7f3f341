"""ADMM's shrinking step and its stopping rule, for the nuclear norm or the sum of row norms.

Singular values are thresholded in a basis that one Jacobi sweep per iteration keeps up to date.
That step is inexact, but the stopping rule is not: the row norms in any orthogonal basis add up to
at least the nuclear norm, and a Cholesky factorisation proves the dual point feasible.
"""

import numpy as np

from famar.model.arrays import Array
from famar.model.solvers.compiled import kernel
from famar.model.solvers.tolerances import RELAXATION

# Two rows that are both well below the threshold are turned only now and then.
_WELL_BELOW, _FULL_SWEEP_EVERY = 0.95, 5


@kernel
def shrink(
    Z: Array,
    U: Array,
    step: Array,
    basis: Array,
    rotated: Array,
    threshold: float,
    nuclear: bool,
    iteration: int,
) -> float:
    """Updates the solution Z and the scaled dual U in place, and bounds Z's norm from above."""
    z, u, towards = Z.reshape(-1), U.reshape(-1), step.reshape(-1)
    for j in range(len(z)):
        u[j] += z[j] + RELAXATION * (towards[j] - u[j])
    if nuclear:
        np.dot(basis, U, rotated)
        jacobi_sweep(rotated, basis, _WELL_BELOW * threshold * (iteration % _FULL_SWEEP_EVERY > 0))
        norm = shrink_rows(rotated, rotated, threshold)
        np.dot(basis.T, rotated, Z)
    else:
        norm = shrink_rows(U, Z, threshold)
    for j in range(len(z)):
        u[j] -= z[j]
    return norm


@kernel
def singular_basis(matrix: Array) -> tuple[Array, float]:
    """Left singular vectors as rows, longest first, and the largest singular value."""
    m = len(matrix)
    rows, basis, lengths = matrix.copy(), np.eye(m), np.zeros(m)
    for _ in range(60):
        if jacobi_sweep(rows, basis, 0.0) < 1e-7:  # it converges quadratically
            break
    for i in range(m):
        lengths[i] = np.dot(rows[i], rows[i])
    ordered, largest = np.zeros((m, m)), np.sqrt(lengths.max())
    for i in range(m):
        longest = lengths.argmax()
        lengths[longest] = -1
        for j in range(m):
            ordered[i, j] = basis[longest, j]
    return ordered, largest


@kernel
def jacobi_sweep(rows: Array, basis: Array, floor: float) -> float:
    """Make each pair of rows orthogonal, turning the basis with it. Returns the largest sine.

    Pairs in which both rows are shorter than `floor` are left alone.
    """
    m, q = rows.shape
    lengths = np.zeros(m)
    for a in range(m):
        for j in range(q):
            lengths[a] += rows[a, j] ** 2
    largest = 0.0
    for distance in range(1, m):
        for a in range(m - distance):
            b = a + distance
            if max(lengths[a], lengths[b]) < floor**2:
                continue
            cross = spread = 0.0
            for j in range(q):
                cross += rows[a, j] * rows[b, j]
                spread += rows[a, j] ** 2 - rows[b, j] ** 2
            if abs(cross) <= 1e-12 * abs(spread) + 1e-140:
                continue
            root = np.sqrt(spread**2 + 4 * cross**2)
            scale = 1 / np.sqrt(2 * root * (root + abs(spread)))
            cos = (root + abs(spread)) * scale
            sin = 2 * cross * (scale if spread >= 0 else -scale)
            largest = max(largest, abs(sin))
            for j in range(q):
                first, second = rows[a, j], rows[b, j]
                rows[a, j], rows[b, j] = cos * first + sin * second, cos * second - sin * first
            for j in range(basis.shape[1]):
                first, second = basis[a, j], basis[b, j]
                basis[a, j], basis[b, j] = cos * first + sin * second, cos * second - sin * first
    return largest


@kernel
def shrink_rows(rows: Array, out: Array, threshold: float) -> float:
    """Shorten every row by `threshold`, and return the sum of the new lengths."""
    total = 0.0
    for i in range(len(rows)):
        length = 0.0
        for j in range(rows.shape[1]):
            length += rows[i, j] ** 2
        length = np.sqrt(length)
        kept = 1 - threshold / length if length > threshold else 0.0
        total += kept * length
        for j in range(rows.shape[1]):
            out[i, j] = kept * rows[i, j]
    return total


@kernel
def dual_reaches(
    goal: float,
    along: float,
    length: float,
    lam: float,
    square: Array,
    scratch: Array,
    nuclear: bool,
) -> bool:
    """Whether a feasible multiple s·α has a dual objective s·along − s²·length/2 ≥ `goal`.

    `square` is GG' for G = D'α, and s·α is feasible when s times G's dual norm is at most λ.
    """
    if goal <= 0:
        return True
    discriminant = along**2 - 2 * length * goal
    if along <= 0 or discriminant < 0:
        return False
    limit = (lam * (along + np.sqrt(discriminant)) / (2 * goal)) ** 2
    for i in range(len(square)):
        if square[i, i] >= limit:
            return False
    if not nuclear:
        return True
    # limit·I − GG' has a Cholesky factor exactly when the spectral norm is small enough.
    for i in range(len(square)):
        for j in range(i + 1):
            total = (limit if i == j else 0.0) - square[i, j]
            for k in range(j):
                total -= scratch[i, k] * scratch[j, k]
            if i > j:
                scratch[i, j] = total * scratch[j, j]
            elif total <= 0:
                return False
            else:
                scratch[i, i] = 1 / np.sqrt(total)
    return True
