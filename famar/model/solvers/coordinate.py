"""Coordinate descent for min ‖r − D·b‖²/2 + Σ p(bⱼ), with p the lasso, SCAD or MCP.

The penalty's shape is (knee, end), as in `penalties.Entrywise`.
"""

import numpy as np

from famar.model.arrays import Array
from famar.model.solvers.compiled import kernel

_MAX_ROUNDS = 5_000
_SWEEPS_PER_ROUND = 10


@kernel
def coordinate_path(
    columns: Array, r: Array, lambdas: Array, knee: float, end: float, tolerance: float
) -> tuple[Array, Array]:
    """b and how far from optimal it is, for each falling λ. `columns` is D transposed.

    That distance is the duality gap for the lasso, and otherwise the worst violation of the
    stationarity conditions.
    """
    p, n = columns.shape
    solutions, gaps = np.zeros((len(lambdas), p)), np.zeros(len(lambdas))
    b, curvature, active = np.zeros(p), np.zeros(p), np.zeros(p, np.int64)
    for j in range(p):
        curvature[j] = np.dot(columns[j], columns[j])
    residual = r.copy()
    gradient = columns @ residual

    for k in range(len(lambdas)):
        lam = lambdas[k]
        for _ in range(_MAX_ROUNDS):
            if np.isinf(knee):
                gaps[k] = _lasso_gap(b, gradient, residual, r, lam)
            else:
                gaps[k] = _violation(b, gradient, lam, knee, end)
            if gaps[k] <= tolerance:
                break
            count = 0
            for j in range(p):
                if b[j] != 0 or abs(gradient[j]) > lam:
                    active[count] = j
                    count += 1
            for _ in range(_SWEEPS_PER_ROUND):
                for j in active[:count]:
                    pull = curvature[j] * b[j]
                    for i in range(n):
                        pull += columns[j, i] * residual[i]
                    if b[j] == 0 and abs(pull) <= lam:
                        continue
                    best = np.copysign(_best_size(abs(pull), curvature[j], lam, knee, end), pull)
                    change, b[j] = best - b[j], best
                    for i in range(n):
                        residual[i] -= change * columns[j, i]
            np.dot(columns, residual, gradient)
        for j in range(p):
            solutions[k, j] = b[j]
    return solutions, gaps


@kernel
def _best_size(pull: float, curvature: float, lam: float, knee: float, end: float) -> float:
    """The size s ≥ 0 that minimises curvature·s²/2 − pull·s + p(s)."""
    soft = max(pull - lam, 0.0) / curvature
    if np.isinf(knee):
        return soft
    span, low, high = end - knee, knee * lam, end * lam
    free = pull / curvature
    if curvature * span > 1:
        if soft <= low:
            return soft
        return free if free >= high else (pull * span - high) / (curvature * span - 1)
    # The middle piece is concave, so the minimum lies on one of the outer two.
    near, far = min(soft, low), max(free, high)
    cost_near = (curvature * near / 2 - pull + lam) * near
    cost_far = (curvature * far / 2 - pull) * far + lam * (low + high) / 2
    return near if cost_near <= cost_far else far


@kernel
def _lasso_gap(b: Array, gradient: Array, residual: Array, r: Array, lam: float) -> float:
    largest, norm = lam, 0.0
    for j in range(len(b)):
        largest = max(largest, abs(gradient[j]))
        norm += abs(b[j])
    scale = lam / largest
    squares = np.dot(residual, residual)
    return max(0.0, squares * (1 + scale**2) / 2 + lam * norm - scale * np.dot(residual, r))


@kernel
def _violation(b: Array, gradient: Array, lam: float, knee: float, end: float) -> float:
    worst = 0.0
    for j in range(len(b)):
        if b[j] == 0:
            worst = max(worst, abs(gradient[j]) - lam)
        else:
            slope = min(lam, max(0.0, (end * lam - abs(b[j])) / (end - knee)))
            worst = max(worst, abs(gradient[j] - np.sign(b[j]) * slope))
    return worst
