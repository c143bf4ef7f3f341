"""ADMM for min ‖r − D·vec B‖²/2 + λ·P(B), with P the nuclear norm or the sum of row norms.

The least-squares step works on the Gram matrix of D's rows. Singular values are thresholded
in a basis that one Jacobi sweep per iteration keeps up to date. That step is inexact, but the
stopping rule is not: the row norms in any orthogonal basis add up to at least the nuclear norm,
and a Cholesky factorisation proves the dual point feasible.
"""

import numpy as np

from famar.model.arrays import Array
from famar.model.solvers.compiled import kernel

_RELAXATION = 1.8
_MAX_ITERATIONS = 20_000
_REBALANCE_AFTER = 30
_SMALL_GRAM = 128


@kernel
def admm_path(
    D: Array,
    r: Array,
    lambdas: Array,
    lam_max: float,
    basis: Array,
    nuclear: bool,
    tolerance: float,
) -> tuple[Array, Array]:
    """B (flat) and a bound on the duality gap for each falling λ in (0, λmax).

    `basis` starts as the singular basis of D'r, which makes every iterate independent of the
    order of B's rows, and is overwritten.
    """
    n, p = D.shape
    m = len(basis)
    q = p // m
    gram = D @ D.T
    rho_per_lambda = 1.5 * np.trace(gram) / min(n, p) / lam_max
    solutions, gaps = np.zeros((len(lambdas), p)), np.zeros(len(lambdas))
    Z, U, V, step = np.zeros((m, q)), np.zeros((m, q)), np.zeros((m, q)), np.zeros((m, q))
    z, u, v, x_less_v = Z.reshape(p), U.reshape(p), V.reshape(p), step.reshape(p)
    Dz, Du, alpha = np.zeros(n), np.zeros(n), np.zeros(n)
    rotated, square, scratch = np.zeros((m, q)), np.zeros((m, m)), np.zeros((m, m))
    np.dot(r, D, u)
    u *= 1 / (rho_per_lambda * lam_max)

    for k in range(len(lambdas)):
        lam = lambdas[k]
        if k > 0:
            _extrapolate(z, solutions, lambdas, lam_max, k)
        np.dot(D, z, Dz)
        np.dot(D, u, Du)
        rho = rho_per_lambda * lam
        lower = _shifted_cholesky(gram, rho)
        gap, rebalance_at = np.inf, _REBALANCE_AFTER
        for iteration in range(1, _MAX_ITERATIONS + 1):
            # x = z − u + D'α leaves the residual ρα, which is also the dual candidate.
            for i in range(n):
                alpha[i] = r[i] - Dz[i] + Du[i]
            _cholesky_solve(lower, alpha)
            np.dot(alpha, D, x_less_v)
            for j in range(p):
                v[j] = z[j] + u[j] + _RELAXATION * (x_less_v[j] - u[j])
            for i in range(n):
                Du[i] += _RELAXATION * (r[i] - rho * alpha[i]) + (1 - _RELAXATION) * Dz[i]

            if nuclear:
                np.dot(basis, V, rotated)
                _jacobi_sweep(rotated, basis)
                norm = _shrink_rows(rotated, rotated, lam / rho)
                np.dot(basis.T, rotated, Z)
            else:
                norm = _shrink_rows(V, Z, lam / rho)
            np.dot(D, z, Dz)
            for j in range(p):
                u[j] = v[j] - z[j]

            primal, along, length = lam * norm, 0.0, 0.0
            for i in range(n):
                Du[i] -= Dz[i]
                primal += (r[i] - Dz[i]) ** 2 / 2
                along += r[i] * alpha[i]
                length += alpha[i] ** 2
            np.dot(step, step.T, square)
            if _dual_reaches(primal - tolerance, along, length, lam, square, scratch, nuclear):
                gap = tolerance
                while gap > tolerance / 16 and _dual_reaches(
                    primal - gap / 2, along, length, lam, square, scratch, nuclear
                ):
                    gap /= 2
                break

            if iteration == rebalance_at:
                rebalance_at += rebalance_at // 2
                change = _balance(z, u)
                rho_per_lambda *= change
                rho *= change
                u *= 1 / change
                np.dot(D, u, Du)
                lower = _shifted_cholesky(gram, rho)
        for j in range(p):
            solutions[k, j] = z[j]
        gaps[k] = gap
    return solutions, gaps


@kernel
def singular_basis(matrix: Array) -> tuple[Array, float]:
    """Left singular vectors as rows, longest first, and the largest singular value."""
    m = len(matrix)
    rows, basis, lengths = matrix.copy(), np.eye(m), np.zeros(m)
    for _ in range(60):
        if _jacobi_sweep(rows, basis) < 1e-7:  # convergence is quadratic, so that was the last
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
def _extrapolate(z: Array, solutions: Array, lambdas: Array, lam_max: float, k: int) -> None:
    """Start from the straight line through the last two solutions."""
    before = lambdas[k - 2] if k > 1 else lam_max
    if before > lambdas[k - 1]:
        reach = min(1.0, (lambdas[k - 1] - lambdas[k]) / (before - lambdas[k - 1]))
        for j in range(len(z)):
            z[j] += reach * (z[j] - (solutions[k - 2, j] if k > 1 else 0.0))


@kernel
def _balance(z: Array, u: Array) -> float:
    """A factor on ρ that moves the solution and the scaled dual towards the same size."""
    return min(5.0, max(0.2, (np.dot(u, u) / (np.dot(z, z) + 1e-300)) ** 0.25))


@kernel
def _shifted_cholesky(gram: Array, shift: float) -> Array:
    """The factor in the lower triangle. For a small matrix LAPACK's overhead doubles the time."""
    lower = gram.copy()
    for i in range(len(gram)):
        lower[i, i] += shift + 1e-13 * gram[i, i]
    if len(gram) > _SMALL_GRAM:
        return np.linalg.cholesky(lower)  # type: ignore[return-value]
    reciprocals = np.zeros(len(gram))
    for i in range(len(gram)):
        row = lower[i]
        for j in range(i + 1):
            above, total = lower[j], row[j]
            for k in range(j):
                total -= row[k] * above[k]
            if j == i:
                reciprocals[i] = 1 / np.sqrt(total)
            row[j] = total * reciprocals[j]
    return lower


@kernel
def _cholesky_solve(lower: Array, b: Array) -> None:
    for i in range(len(b)):
        total = b[i]
        for j in range(i):
            total -= lower[i, j] * b[j]
        b[i] = total * (1 / lower[i, i])
    for i in range(len(b) - 1, -1, -1):
        solved = b[i] * (1 / lower[i, i])
        b[i] = solved
        for j in range(i):
            b[j] -= lower[i, j] * solved


@kernel
def _jacobi_sweep(rows: Array, basis: Array) -> float:
    """Make each pair of rows orthogonal, turning the basis with it. Returns the largest sine."""
    m, q = rows.shape
    largest = 0.0
    for distance in range(1, m):
        for a in range(m - distance):
            b = a + distance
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
            for j in range(m):
                first, second = basis[a, j], basis[b, j]
                basis[a, j], basis[b, j] = cos * first + sin * second, cos * second - sin * first
    return largest


@kernel
def _shrink_rows(rows: Array, out: Array, threshold: float) -> float:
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
def _dual_reaches(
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
