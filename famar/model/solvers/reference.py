"""The paper's Algorithm 1, written to be read: accelerated proximal gradient on A and B jointly.

The line search departs from print: a step is accepted when the loss is at most its quadratic
bound, and L rises only while it is not.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from famar.model.arrays import Array, flat
from famar.model.penalties import Penalty

_GROWTH = 2.0


@dataclass(frozen=True)
class Iterate:
    a: Array
    B: Array
    L: float


def iterates(
    G: Array, U: Array, y: Array, lam: float, penalty: Penalty, ridge: Array | float = 0.0
) -> Iterator[Iterate]:
    """Every step, without end, from a = 0 and B = 0. G is (n, k) and holds the flat factors."""
    n, u = len(y), flat(U)
    a, B = np.zeros(G.shape[1]), np.zeros(U.shape[1:])
    Q, P = a, B  # the search point
    alpha = 1.0
    # The mean curvature is at most the Lipschitz constant, so backtracking starts below it.
    L = float(np.vdot(G, G) + np.vdot(u, u)) / (n * (a.size + B.size)) or 1.0
    while True:
        residual = y - G @ Q - u @ P.ravel()
        gradient_a = ridge * Q - residual @ G / n
        gradient_B = -(residual @ u).reshape(B.shape) / n
        while True:
            next_a = Q - gradient_a / L
            next_B = penalty.prox(P - gradient_B / L, lam, 1 / L)
            # The loss is quadratic, so its bound holds when the curvature along the step is ≤ L.
            move_a, move_B = next_a - Q, (next_B - P).ravel()
            change = G @ move_a + u @ move_B
            curvature = change @ change / n + (ridge * move_a) @ move_a
            if curvature <= L * (move_a @ move_a + move_B @ move_B):
                break
            L *= _GROWTH
        next_alpha = (1 + np.sqrt(1 + 4 * alpha**2)) / 2
        momentum = (alpha - 1) / next_alpha
        Q, P = next_a + momentum * (next_a - a), next_B + momentum * (next_B - B)
        a, B, alpha = next_a, next_B, next_alpha
        yield Iterate(a, B, L)


def algorithm_1(
    G: Array,
    U: Array,
    y: Array,
    lam: float,
    penalty: Penalty,
    ridge: Array | float = 0.0,
    epsilon: float = 1e-7,
    max_steps: int = 100_000,
) -> tuple[Iterate, bool]:
    """Iterate until the relative change is below `epsilon`; also say whether that happened."""
    norm = np.linalg.norm
    last = Iterate(np.zeros(G.shape[1]), np.zeros(U.shape[1:]), 0.0)
    for step in islice(iterates(G, U, y, lam, penalty, ridge), max_steps):
        change = norm(step.B - last.B) / (1 + norm(last.B))
        change += norm(step.a - last.a) / (1 + norm(last.a))
        if change < epsilon:
            return step, True
        last = step
    return last, False
