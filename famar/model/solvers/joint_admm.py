"""ADMM for several targets that share one wide U, stepping together.

A target's design is D = M·U for a small M, so D is never formed, and each step reads U twice for
all targets rather than twice for each.
"""

from dataclasses import dataclass, fields
from itertools import repeat

import numpy as np

from famar.model.arrays import Array, Indices, Mask, flat
from famar.model.solvers.admm import MAX_ITERATIONS, REBALANCE_AFTER, balance, first_rho
from famar.model.solvers.compiled import kernel
from famar.model.solvers.elimination import ROUNDING, eliminate
from famar.model.solvers.shrinkage import RELAXATION, dual_reaches, shrink


@dataclass
class _Unsolved:
    """Every array has one entry for each target. Dz and Du are D·vec Z and D·vec `dual`."""

    target: Indices
    M: Array
    r: Array
    gram: Array
    lam: Array
    rho: Array
    basis: Array
    Z: Array
    dual: Array
    Dz: Array
    Du: Array
    inverse: Array

    def keep(self, kept: Mask) -> None:
        for field in fields(self):
            setattr(self, field.name, getattr(self, field.name)[kept])

    def scale_rho(self, change: Array) -> None:
        self.rho *= change
        self.dual /= change[:, None, None]
        self.Du /= change[:, None]
        shift = self.rho[:, None, None] * np.eye(self.gram.shape[1])
        self.inverse = np.asarray(np.linalg.inv(self.gram + shift), dtype=float)


def admm_shared(
    G: Array,
    U: Array,
    y: Array,
    weights: Array,
    ridge: Array,
    ratios: Array,
    rows: int,
    nuclear: bool,
    tolerance: float,
) -> tuple[Array, Array]:
    """a and flat B for each target, which is the first axis of all but U and the ridge."""
    (targets, n, k), identity = G.shape, np.eye(len(U))
    M, r = np.zeros((targets, n + k, n)), np.zeros((targets, n + k))
    a_null, a_per_fitted = np.zeros((targets, k)), np.zeros((targets, k, n))
    for c in range(targets):
        mix, left, a_null[c], a_per_fitted[c], _ = eliminate(
            G[c], identity, y[c], weights[c], ridge
        )
        M[c, : len(left)], r[c, : len(left)] = mix, left
    rounding = ROUNDING * (weights * y**2).sum(axis=1) * (weights @ np.einsum("tj,tj->t", U, U))
    unsolved = _start(M, r, U, ratios, rounding, rows, nuclear)
    b = np.zeros((targets, U.shape[1]))
    b[unsolved.target] = np.nan
    _iterate(unsolved, U, nuclear, tolerance, b)
    return a_null - _times(a_per_fitted, b @ U.T), b


def _start(
    M: Array, r: Array, U: Array, ratios: Array, rounding: Array, rows: int, nuclear: bool
) -> _Unsolved:
    """The targets whose B is not zero."""
    gradient = (_times(M.mT, r) @ U).reshape(len(M), rows, -1)
    squares = gradient @ gradient.mT
    lengths = np.diagonal(squares, axis1=1, axis2=2)
    values, vectors = np.linalg.eigh(squares) if nuclear else (lengths, squares)
    c = np.flatnonzero((lengths.sum(axis=1) > rounding) & (ratios < 1))
    M, r, lam_max = M[c], r[c], np.sqrt(values[c].max(axis=1))
    gram = M @ (U @ U.T) @ M.mT
    traces, sizes = np.trace(gram, axis1=1, axis2=2), gram.any(axis=1).sum(axis=1)
    rho = np.array(list(map(first_rho, traces, sizes, repeat(U.shape[1]))))
    unsolved = _Unsolved(
        target=c,
        M=M,
        r=r,
        gram=gram,
        lam=ratios[c] * lam_max,
        rho=ratios[c] * rho,
        basis=vectors[c].mT[:, ::-1].copy(),
        Z=np.zeros_like(gradient[c]),
        dual=gradient[c] / rho[:, None, None],
        Dz=np.zeros_like(r),
        Du=_times(gram, r) / rho[:, None],
        inverse=gram,
    )
    unsolved.scale_rho(np.ones(len(c)))
    return unsolved


def _iterate(s: _Unsolved, U: Array, nuclear: bool, tolerance: float, b: Array) -> None:
    """The iteration of `admm_path`. Each target leaves, for `b`, as soon as its gap is proved."""
    rebalance_at = REBALANCE_AFTER
    for iteration in range(1, MAX_ITERATIONS + 1):
        if not len(s.target):
            return
        alpha = _times(s.inverse, s.r - s.Dz + s.Du)
        steps = (_times(s.M.mT, alpha) @ U).reshape(s.Z.shape)
        norms = _shrink_each(s.Z, s.dual, steps, s.basis, s.lam / s.rho, nuclear, iteration)
        s.Du += RELAXATION * (s.r - s.rho[:, None] * alpha) + (1 - RELAXATION) * s.Dz
        s.Dz = _times(s.M, flat(s.Z) @ U.T)
        s.Du -= s.Dz
        goals = s.lam * norms + ((s.r - s.Dz) ** 2 - tolerance * s.r**2).sum(axis=1) / 2
        solved = _each_reaches(goals, s.r, alpha, s.lam, steps, nuclear) > 0
        if iteration == rebalance_at:
            rebalance_at += rebalance_at // 2
            s.scale_rho(np.array(list(map(balance, flat(s.Z), norms, s.lam / s.rho))))
        if solved.any():
            b[s.target[solved]] = flat(s.Z[solved])
            s.keep(~solved)


def _times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


@kernel
def _shrink_each(
    Z: Array, dual: Array, steps: Array, basis: Array, limits: Array, nuclear: bool, iteration: int
) -> Array:
    norms, rotated = np.zeros(len(Z)), np.zeros((Z.shape[1], Z.shape[2]))
    for c in range(len(Z)):
        norms[c] = shrink(Z[c], dual[c], steps[c], basis[c], rotated, limits[c], nuclear, iteration)
    return norms


@kernel
def _each_reaches(
    goals: Array, r: Array, alpha: Array, lam: Array, steps: Array, nuclear: bool
) -> Array:
    m = steps.shape[1]
    reached, square, scratch = np.zeros(len(goals)), np.zeros((m, m)), np.zeros((m, m))
    for c in range(len(goals)):
        np.dot(steps[c], steps[c].T, square)
        along, length = np.dot(r[c], alpha[c]), np.dot(alpha[c], alpha[c])
        reached[c] = dual_reaches(goals[c], along, length, lam[c], square, scratch, nuclear)
    return reached
