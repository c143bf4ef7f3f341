"""The iteration of `solvers.admm`, for many problems at once and one λ each."""

from dataclasses import dataclass

import numpy as np

from famar.model.arrays import Array, Indices, Mask, flat
from famar.model.joint.design import Design
from famar.model.joint.loss import Loss
from famar.model.joint.shrinkage import Norm
from famar.model.joint.stacks import only
from famar.model.solvers.tolerances import (
    INSIDE,
    MAX_ITERATIONS,
    REBALANCE_AFTER,
    RELAXATION,
    ROUNDING,
    TOLERANCE,
    balance,
    first_rho,
)


@dataclass
class _Iterates:
    """Z is the solution, and `dual` its scaled dual. Dz and Du are their products with D."""

    problem: Indices
    lam: Array
    rho: Array
    directions: Array
    Z: Array
    dual: Array
    Dz: Array
    Du: Array


def solve_jointly(
    G: Array,
    U: Array,
    y: Array,
    weights: Array,
    ridge: Array,
    ratios: Array,
    samples: Indices,
    rows: int,
    norm: Norm,
) -> tuple[Array, Array]:
    """a and flat B, with so many `rows`, for each problem; NaN where it did not converge.

    U is (samples, n, p). All else has one entry for each problem, in the order `Design` needs.
    """
    design = Design(U, samples, weights)
    turned = design.turned(np.concatenate([G.mT, y[:, None]], axis=1))
    loss = Loss.of(turned[:, :-1], turned[:, -1], ridge)
    a, b = loss.a_null.copy(), np.zeros((len(y), U.shape[-1]))

    gradient = design.backward(loss.r)
    rounding = ROUNDING * np.vecdot(loss.y, loss.y) * design.spectrum.sum(axis=1)
    moving = (ratios < 1) & (np.vecdot(gradient, gradient) > rounding)
    if moving.any():
        design.keep(moving)
        loss = only(loss, moving)
        gradient = gradient[moving].reshape(len(loss.r), rows, -1)
        lam_max, directions, factor = norm.start(gradient)
        size = np.count_nonzero(weights, axis=1) + np.count_nonzero(ridge, axis=1)
        rho = factor * first_rho(loss.curvature(design.spectrum), size[moving], U.shape[-1])
        start = _Iterates(
            problem=np.flatnonzero(moving),
            lam=ratios[moving] * lam_max,
            rho=ratios[moving] * rho,
            directions=directions,
            Z=np.zeros_like(gradient),
            dual=gradient / rho[:, None, None],
            Dz=np.zeros_like(loss.r),
            Du=design.spectrum * loss.r / rho[:, None],
        )
        _iterate(start, design, loss, norm, a, b)
    return a, b


def _iterate(s: _Iterates, design: Design, loss: Loss, norm: Norm, a: Array, b: Array) -> None:
    """Each problem leaves, for `a` and `b`, as soon as its gap is proved."""
    step, rebalance_at = loss.step_at(s.rho, design.spectrum), REBALANCE_AFTER
    for iteration in range(1, MAX_ITERATIONS + 1):
        # x = z − u + D'α leaves the residual ρα, which is also the dual candidate.
        alpha, a_at_x = loss.multipliers(step, s.Dz - s.Du)
        move = design.backward(alpha).reshape(s.Z.shape)
        V = move - s.dual
        V *= RELAXATION
        V += s.dual
        V += s.Z
        DV = s.Dz + s.Du + RELAXATION * (design.spectrum * alpha - s.Du)
        s.Z, norms, s.directions = norm.shrink(
            V, s.lam / s.rho, s.directions, exactly=iteration > REBALANCE_AFTER
        )
        s.Dz = design.forward(flat(s.Z))
        s.dual, s.Du = np.subtract(V, s.Z, out=V), DV - s.Dz

        goal = loss.value(s.Dz) + s.lam * norms - INSIDE * TOLERANCE * loss.null
        limits = _largest_dual_norms(goal, s, loss, alpha, a_at_x)
        solved: Mask = norm.dual_within(move, limits, s.directions)
        if iteration == rebalance_at:
            rebalance_at += rebalance_at // 2
            change = balance(np.vecdot(flat(s.Z), flat(s.Z)), norms, s.lam / s.rho)
            s.rho *= change
            s.dual /= change[:, None, None]
            s.Du /= change[:, None]
            step = loss.step_at(s.rho, design.spectrum)
        if solved.any():
            done = s.problem[solved]
            a[done], b[done] = loss.best_a(s.Dz)[solved], flat(s.Z[solved])
            if solved.all():
                return
            s, loss, step = only(s, ~solved), only(loss, ~solved), only(step, ~solved)
            design.keep(~solved)
    a[s.problem], b[s.problem] = np.nan, np.nan


def _largest_dual_norms(goal: Array, s: _Iterates, loss: Loss, alpha: Array, a: Array) -> Array:
    """How large D'α may be for a feasible multiple of α to have a dual objective of `goal`.

    That objective is t·along − t²·length/2 at t·α, which is feasible while t·‖D'α‖ ≤ λ.
    """
    shrunk = loss.ridge * a / s.rho[:, None]  # the ridge's part of the residual
    along = np.vecdot(loss.r, alpha) + np.vecdot(shrunk, loss.a_null)
    length = np.vecdot(alpha, alpha) + np.vecdot(shrunk, a) / s.rho
    discriminant = along**2 - 2 * length * goal
    reachable = (along > 0) & (discriminant >= 0)
    limits = s.lam * (along + np.sqrt(np.abs(discriminant))) / np.where(goal > 0, 2 * goal, 1)
    return np.where(goal > 0, limits * reachable, np.inf)
