"""One problem's min ‖y − G·a − D·b‖²/2 + Σ ridgeⱼ·aⱼ²/2, where D is U with its rows times `root`.

Cholesky factors of its own take the place of the turn that `joint` shares between problems.
"""

from typing import NamedTuple

import numpy as np

from famar.model.arrays import Array
from famar.model.solvers.cholesky import (
    cholesky,
    shifted_cholesky,
    solve_each_lower,
    solve_lower,
    solve_upper,
    solved_rows,
)
from famar.model.solvers.compiled import kernel


class Loss(NamedTuple):
    G: Array  # (k, n)
    y: Array
    ridge: Array
    root: Array
    for_a: Array  # the factor of G'G + ridge


class Null(NamedTuple):
    """The fit at b = 0."""

    a: Array
    r: Array
    objective: float
    absorbing: Array  # (k, n): a takes ‖absorbing · v‖² off the square of any v


class Step(NamedTuple):
    """What the least-squares step needs at one ρ."""

    rho: float
    for_b: Array  # L, with LL' = DD' + ρI
    whitened: Array  # (k, n): G's series times L⁻¹
    for_a: Array


@kernel
def weighted_loss(G: Array, y: Array, weights: Array, ridge: Array) -> Loss:
    """G is (n, k) here."""
    n, k = G.shape
    root, series, targets = np.empty(n), np.empty((k, n)), np.empty(n)
    for t in range(n):
        root[t] = np.sqrt(weights[t])
        targets[t] = root[t] * y[t]
        for j in range(k):
            series[j, t] = root[t] * G[t, j]
    return Loss(series, targets, ridge, root, _ridge_factor(series, ridge, 1.0))


@kernel
def best_a(loss: Loss, fitted: Array, out: Array) -> None:
    """For D·b = `fitted`."""
    _slopes(loss.G, loss.for_a, _less(loss.y, fitted), out)


@kernel
def null_of(loss: Loss) -> Null:
    a = np.empty(len(loss.G))
    _slopes(loss.G, loss.for_a, loss.y, a)
    r = _less(loss.y, np.dot(a, loss.G))
    squares = np.dot(r, r)
    for j in range(len(a)):
        squares += loss.ridge[j] * a[j] ** 2
    return Null(a, r, squares / 2, solved_rows(loss.for_a, loss.G))


@kernel
def value(null: Null, fitted: Array) -> float:
    absorbed = np.dot(null.absorbing, fitted)
    left = np.dot(fitted, fitted) - np.dot(absorbed, absorbed)
    return float(null.objective - np.dot(null.r, fitted) + left / 2)


@kernel
def weighted_gram(loss: Loss, shared: Array) -> Array:
    """DD', from UU'."""
    gram, root = np.empty(shared.shape), loss.root
    for t in range(len(gram)):
        for s in range(len(gram)):
            gram[t, s] = shared[t, s] * root[t] * root[s]
    return gram


@kernel
def step_at(loss: Loss, gram: Array, rho: float) -> Step:
    lower, whitened = shifted_cholesky(gram, rho), loss.G.copy()
    solve_each_lower(lower, whitened)
    return Step(rho, lower, whitened, _ridge_factor(whitened, loss.ridge, rho))


@kernel
def multipliers(step: Step, alpha: Array, a: Array) -> None:
    """From y − D·v in `alpha`, the α and a at which b = v + D'α minimises loss + ρ‖b − v‖²/2."""
    solve_lower(step.for_b, alpha)
    _slopes(step.whitened, step.for_a, alpha, a)
    taken = np.dot(a, step.whitened)
    for t in range(len(alpha)):
        alpha[t] -= taken[t]
    solve_upper(step.for_b, alpha)


@kernel
def dual_terms(loss: Loss, null: Null, rho: float, alpha: Array, a: Array) -> tuple[float, float]:
    """The dual objective at t·α is t·along − t²·length/2."""
    along, length = np.dot(null.r, alpha), np.dot(alpha, alpha)
    for j in range(len(a)):
        shrunk = loss.ridge[j] * a[j] / rho  # the ridge's part of the residual
        along += shrunk * null.a[j]
        length += shrunk * a[j] / rho
    return along, length


@kernel
def _ridge_factor(G: Array, ridge: Array, weight: float) -> Array:
    gram = np.dot(G, G.T)
    for j in range(len(gram)):
        gram[j, j] += ridge[j] / weight
    return cholesky(gram)


@kernel
def _slopes(G: Array, lower: Array, y: Array, out: Array) -> None:
    np.dot(G, y, out)
    solve_lower(lower, out)
    solve_upper(lower, out)


@kernel
def _less(values: Array, others: Array) -> Array:
    result = np.empty(len(values))
    for t in range(len(values)):
        result[t] = values[t] - others[t]
    return result
