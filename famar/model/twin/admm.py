"""The iteration. A few problems of one sample step together, so that U is read once for all."""

from typing import NamedTuple

import numpy as np

from famar.model.arrays import Array, Indices
from famar.model.solvers import tolerances
from famar.model.solvers.compiled import kernel
from famar.model.solvers.tolerances import (
    INSIDE,
    MAX_ITERATIONS,
    REBALANCE_AFTER,
    RELAXATION,
    ROUNDING,
    TOLERANCE,
)
from famar.model.twin.loss import (
    Loss,
    Null,
    Step,
    best_a,
    dual_terms,
    multipliers,
    null_of,
    step_at,
    value,
    weighted_gram,
    weighted_loss,
)
from famar.model.twin.shrinkage import gap_is_proved, scale, shrink, start

_TOGETHER = 10  # more would not fit the processor's cache
_first_rho, _balance = kernel(tolerances.first_rho), kernel(tolerances.balance)


class _Iterates(NamedTuple):
    """z is the solution and u its scaled dual. Dz and Du are their products with D."""

    loss: Loss
    null: Null
    step: Step
    lam: float
    directions: Array
    z: Array
    u: Array
    Dz: Array
    Du: Array
    alpha: Array
    a: Array


@kernel
def solve_compiled(
    G: Array,
    U: Array,
    y: Array,
    weights: Array,
    ridge: Array,
    ratios: Array,
    samples: Indices,
    rows: int,
    nuclear: bool,
) -> tuple[Array, Array]:
    """As `solve_jointly`, for problems whose G and ridge determine a."""
    count, n, k = G.shape
    a, b, first = np.zeros((count, k)), np.zeros((count, U.shape[2])), 0
    while first < count:
        stop = first + 1
        while stop < count and samples[stop] == samples[first]:
            stop += 1
        sample = U[samples[first]]
        shared = np.dot(sample, sample.T)
        for block in range(first, stop, _TOGETHER):
            going = []
            for i in range(block, min(block + _TOGETHER, stop)):
                loss = weighted_loss(G[i], y[i], weights[i], ridge[i])
                best_a(loss, np.zeros(n), a[i])
                if ratios[i] < 1:
                    s = _begin(loss, sample, shared, ratios[i], rows, nuclear, a[i], b[i])
                    if s is not None:
                        going.append(s)
            _iterate(going, sample, shared, rows, nuclear)
        first = stop
    return a, b


@kernel
def _begin(
    loss: Loss, U: Array, shared: Array, ratio: float, rows: int, nuclear: bool, a: Array, z: Array
) -> _Iterates | None:
    """None if b has nothing to fit."""
    (n, p), null, gram = U.shape, null_of(loss), weighted_gram(loss, shared)
    Dz, alpha, trace = np.zeros(n), np.empty(n), np.trace(gram)
    for t in range(n):
        alpha[t] = loss.root[t] * null.r[t]
    u, Du = np.dot(alpha, U), np.dot(gram, null.r)
    if np.dot(u, u) <= ROUNDING * np.dot(loss.y, loss.y) * trace:
        return None
    lam_max, directions, factor = start(u.reshape(rows, -1), nuclear)
    curvature = trace - np.dot(np.dot(null.absorbing, gram).ravel(), null.absorbing.ravel())
    size = np.count_nonzero(loss.root) + np.count_nonzero(loss.ridge)
    rho = factor * _first_rho(curvature, size, p)
    scale(u, 1 / rho)
    scale(Du, 1 / rho)
    step = step_at(loss, gram, ratio * rho)
    return _Iterates(loss, null, step, ratio * lam_max, directions, z, u, Dz, Du, alpha, a)


@kernel
def _iterate(going: list[_Iterates], U: Array, shared: Array, rows: int, nuclear: bool) -> None:
    """Each problem leaves as soon as its gap is proved, and gets NaN if it never is."""
    most, (n, p), rebalance_at = len(going), U.shape, REBALANCE_AFTER
    on_periods, norms = np.empty((most, n)), np.empty(most)
    moves, solutions = np.empty((most, p)), np.empty((most, p))
    for iteration in range(1, MAX_ITERATIONS + 1):
        count = len(going)
        if count == 0:
            return
        for j in range(count):
            _least_squares_step(going[j], on_periods[j])
        np.dot(on_periods[:count], U, moves[:count])
        exactly = iteration > REBALANCE_AFTER
        for j in range(count):
            norms[j] = _shrinking_step(going[j], moves[j], rows, nuclear, exactly, solutions[j])
        np.dot(solutions[:count], U.T, on_periods[:count])
        for j in range(count - 1, -1, -1):
            if _settle(going[j], on_periods[j], norms[j], moves[j].reshape(rows, -1), nuclear):
                going[j] = going[-1]
                going.pop()
            elif iteration == rebalance_at:
                going[j] = _rebalanced(going[j], norms[j], shared)
        if iteration == rebalance_at:
            rebalance_at += rebalance_at // 2
    for s in going:
        scale(s.z, np.nan)
        scale(s.a, np.nan)


@kernel
def _least_squares_step(s: _Iterates, on_periods: Array) -> None:
    """x = z − u + D'α leaves the residual ρα, which is also the dual candidate."""
    y, root, Dz, Du, alpha = s.loss.y, s.loss.root, s.Dz, s.Du, s.alpha
    for t in range(len(y)):
        alpha[t] = y[t] - Dz[t] + Du[t]
    multipliers(s.step, alpha, s.a)
    from_a = np.dot(s.a, s.loss.G)
    for t in range(len(y)):
        Dx = y[t] - from_a[t] - s.step.rho * alpha[t]
        Du[t] += RELAXATION * Dx + (1 - RELAXATION) * Dz[t]
        on_periods[t] = root[t] * alpha[t]


@kernel
def _shrinking_step(
    s: _Iterates, move: Array, rows: int, nuclear: bool, exactly: bool, solution: Array
) -> float:
    """`move` is D'α. Copies the new z into `solution`, and gives its norm."""
    z, u = s.z, s.u
    for j in range(len(z)):
        u[j] += z[j] + RELAXATION * (move[j] - u[j])
    V, Z = u.reshape(rows, -1), z.reshape(rows, -1)
    norm = shrink(V, s.lam / s.step.rho, s.directions, nuclear, exactly, Z)
    for j in range(len(z)):
        u[j] -= z[j]
        solution[j] = z[j]
    return norm


@kernel
def _settle(s: _Iterates, Uz: Array, norm: float, move: Array, nuclear: bool) -> bool:
    """Ends an iteration, and says whether it solved the problem."""
    root, Dz, Du = s.loss.root, s.Dz, s.Du
    for t in range(len(Dz)):
        Dz[t] = root[t] * Uz[t]
        Du[t] -= Dz[t]
    goal = value(s.null, Dz) + s.lam * norm - INSIDE * TOLERANCE * s.null.objective
    along, length = dual_terms(s.loss, s.null, s.step.rho, s.alpha, s.a)
    solved = gap_is_proved(goal, along, length, s.lam, move, s.directions, nuclear)
    if solved:
        best_a(s.loss, Dz, s.a)
    return solved


@kernel
def _rebalanced(s: _Iterates, norm: float, shared: Array) -> _Iterates:
    change = _balance(np.dot(s.z, s.z), norm, s.lam / s.step.rho)
    scale(s.u, 1 / change)
    scale(s.Du, 1 / change)
    step = step_at(s.loss, weighted_gram(s.loss, shared), s.step.rho * change)
    return _Iterates(s.loss, s.null, step, s.lam, s.directions, s.z, s.u, s.Dz, s.Du, s.alpha, s.a)
