"""The joint form of ADMM: many targets that share their U, at one λ each, in NumPy.

The iteration is that of `admm_path`. Arrays are stacks with one entry for each problem, and no
entry's result depends on another sample's entries, even in its rounding.

B has a low rank, so a large matrix is shrunk within a few leading singular directions, which
subspace iteration updates. That step is inexact, but the stopping rule is not.
"""

from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any, Protocol, TypeVar

import numpy as np

from famar.model.arrays import Array, Indices, Mask, flat, gram_inverse
from famar.model.solvers.tolerances import (
    DAMPING,
    FOLLOWED,
    INSIDE,
    MAX_ITERATIONS,
    REBALANCE_AFTER,
    RELAXATION,
    ROUNDING,
    TOLERANCE,
    balance,
    first_rho,
)

Stacks = TypeVar("Stacks")


def times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def runs(owners: Indices) -> list[tuple[int, slice]]:
    """Each owner, with the stretch of entries that it owns."""
    edges = [0, *(np.flatnonzero(owners[1:] != owners[:-1]) + 1).tolist(), len(owners)]
    return [(int(owners[a]), slice(a, b)) for a, b in pairwise(edges) if b > a]


def times_shared(vectors: Array, matrices: Array, stretches: list[tuple[int, slice]]) -> Array:
    """Each vector times its owner's matrix, in one product for each owner."""
    result = np.empty((len(vectors), matrices.shape[-1]))
    for owner, entries in stretches:
        np.matmul(vectors[entries], matrices[owner], out=result[entries])
    return result


def only(stacks: Stacks, kept: Mask) -> Stacks:
    """A dataclass of stacks, with some of their entries."""
    whole: Any = stacks
    return replace(whole, **{item.name: getattr(whole, item.name)[kept] for item in fields(whole)})


class Design:
    """D = turn · U, with DD' = diag(`spectrum`). D is never formed, and U is read once for all.

    Problems with the same sample and weights share a turn. They must stand side by side.
    """

    def __init__(self, U: Array, samples: Indices, weights: Array) -> None:
        """U is (samples, n, p), and `weights` is (problems, n)."""
        starts = np.r_[True, (np.diff(samples) != 0) | np.diff(weights, axis=0).any(axis=1)]
        roots = np.sqrt(weights[starts])[:, None]
        spectra, vectors = np.linalg.eigh((U @ U.mT)[samples[starts]] * roots * roots.mT)
        self._U, self._turns = U, vectors.mT * roots
        self._samples, self._groups = samples, np.cumsum(starts) - 1
        self.spectrum = np.maximum(spectra, 0)[self._groups]
        self.keep(np.ones(len(samples), bool))

    def keep(self, kept: Mask) -> None:
        self._samples, self._groups = self._samples[kept], self._groups[kept]
        self.spectrum = self.spectrum[kept]
        self._by_sample, self._by_group = runs(self._samples), runs(self._groups)

    def turned(self, columns: Array) -> Array:
        """(problems, k, n) series over the sample, weighted and turned like the rows of D."""
        result = np.empty(columns.shape)
        for group, entries in self._by_group:
            np.matmul(columns[entries], self._turns[group].T, out=result[entries])
        return result

    def forward(self, b: Array) -> Array:
        """D·b."""
        fitted = times_shared(b, self._U.mT, self._by_sample)
        return times_shared(fitted, self._turns.mT, self._by_group)

    def backward(self, alpha: Array) -> Array:
        """D'α."""
        on_periods = times_shared(alpha, self._turns, self._by_group)
        return times_shared(on_periods, self._U, self._by_sample)


@dataclass(frozen=True)
class Loss:
    """G is stored as (problems, k, n), and `r` is the residual at b = 0."""

    G: Array
    y: Array
    ridge: Array
    slopes: Array  # (problems, k, n): what each observation adds to a
    a_null: Array
    r: Array
    null: Array

    @classmethod
    def of(cls, G: Array, y: Array, ridge: Array) -> "Loss":
        slopes = _slopes(G, G, ridge)
        a = times(slopes, y)
        r = y - times(G.mT, a)
        return cls(G, y, ridge, slopes, a, r, (np.vecdot(r, r) + np.vecdot(ridge * a, a)) / 2)

    def best_a(self, fitted: Array) -> Array:
        """For D·b = `fitted`."""
        return self.a_null - times(self.slopes, fitted)

    def value(self, fitted: Array) -> Array:
        absorbed = np.vecdot(times(self.G, fitted), times(self.slopes, fitted))
        return self.null - np.vecdot(self.r, fitted) + (np.vecdot(fitted, fitted) - absorbed) / 2

    def curvature(self, spectrum: Array) -> Array:
        """The trace of the second derivative in b."""
        return np.vecdot(spectrum, 1 - np.einsum("ckn,ckn->cn", self.G, self.slopes))

    def step_at(self, rho: Array, spectrum: Array) -> "Step":
        # b takes up most of the residual along the long rows of D, and leaves the rest to a.
        left = rho[:, None] / (spectrum + rho[:, None])
        return Step(_slopes(self.G, self.G * left[:, None], self.ridge), left / rho[:, None])

    def multipliers(self, step: "Step", fitted: Array) -> tuple[Array, Array]:
        """For D·v = `fitted`, the α and a at which b = v + D'α minimises loss + ρ‖b − v‖²/2."""
        target = self.y - fitted
        a = times(step.slopes, target)
        return step.gain * (target - times(self.G.mT, a)), a


@dataclass(frozen=True)
class Step:
    """What the least-squares step needs at one ρ."""

    slopes: Array
    gain: Array


def _slopes(G: Array, weighted: Array, ridge: Array) -> Array:
    gram = weighted @ G.mT
    np.einsum("cii->ci", gram)[...] += ridge
    # Only columns without a ridge can repeat each other.
    free = ridge == 0
    regular = (free.sum(axis=1) <= 1) & np.einsum("cii->ci", gram).all(axis=1)
    if regular.all():
        return np.linalg.inv(gram) @ weighted
    gram[regular], gram[~regular] = np.linalg.inv(gram[regular]), gram_inverse(gram[~regular])
    return gram @ weighted


class Norm(Protocol):
    def start(self, gradient: Array) -> tuple[Array, Array, Array | float]:
        """The dual norms, the directions to begin with (as rows), and a factor on ρ."""

    def shrink(
        self, V: Array, thresholds: Array, directions: Array, exactly: bool
    ) -> tuple[Array, Array, Array]:
        """The shrunken matrices, their norms, and the directions for the next call."""

    def dual_within(self, matrices: Array, limits: Array, directions: Array) -> Mask:
        """Whether each dual norm is below its limit."""


class RowNorms:
    def start(self, gradient: Array) -> tuple[Array, Array, Array | float]:
        return np.sqrt(np.vecdot(gradient, gradient).max(axis=1)), np.zeros(len(gradient)), 1.0

    def shrink(
        self, V: Array, thresholds: Array, directions: Array, exactly: bool
    ) -> tuple[Array, Array, Array]:
        kept, norms = _shares_kept(np.vecdot(V, V), thresholds)
        return V * kept[..., None], norms, directions

    def dual_within(self, matrices: Array, limits: Array, directions: Array) -> Mask:
        return np.vecdot(matrices, matrices).max(axis=1) < limits**2


class NuclearNorm:
    def start(self, gradient: Array) -> tuple[Array, Array, Array | float]:
        gram = _gram(gradient)
        if gradient.shape[1] <= 2 * FOLLOWED:
            squares, directions = _eigen(gram)
            return np.sqrt(squares[:, 0]), directions, 1.0
        squares = np.asarray(np.linalg.eigvalsh(gram), float)
        largest = np.sqrt(squares[:, -1])
        # In noise the largest singular value is twice the typical one. One that stands out further
        # is found sooner with a larger ρ.
        prominence = largest / np.sqrt(squares.mean(axis=1)) / 2
        return largest, _roughly_leading(gram / squares[:, -1:, None]), np.clip(prominence, 1, 3)

    def shrink(
        self, V: Array, thresholds: Array, directions: Array, exactly: bool
    ) -> tuple[Array, Array, Array]:
        count = directions.shape[1]
        if exactly or count == V.shape[1]:
            Z, norms, directions, _ = _shrunk(V, thresholds)
            return Z, norms, directions[:, :count]
        basis = _turned(directions, V, thresholds)
        inner, norms, within, full = _shrunk(basis @ V, thresholds)
        Z, directions = basis.mT @ inner, within @ basis
        if full.any():  # the rank may be higher still
            Z[full], norms[full], every, _ = _shrunk(V[full], thresholds[full])
            directions[full] = every[:, :count]
        return Z, norms, directions

    def dual_within(self, matrices: Array, limits: Array, directions: Array) -> Mask:
        # Three tests, each stricter and dearer than the last. Most matrices fail the first.
        along, limits = directions @ matrices, limits**2
        within = np.vecdot(along, along).max(axis=1) < limits
        if within.any():
            within[within] = np.linalg.eigvalsh(_gram(along[within]))[:, -1] < limits[within]
        if within.any() and along.shape != matrices.shape:
            within[within] = _eigenvalues_below(_gram(matrices[within]), limits[within])
        return within


def _gram(matrices: Array) -> Array:
    # The copy keeps NumPy from the symmetric product, which is slower at these sizes.
    return matrices @ matrices.mT.copy()


def _eigen(gram: Array) -> tuple[Array, Array]:
    """Eigenvalues, largest first, and eigenvectors as rows."""
    values, vectors = np.linalg.eigh(gram)
    return values[:, ::-1], vectors.mT[:, ::-1].copy()


def _roughly_leading(gram: Array) -> Array:
    """Directions to start from, by powers. Exact ones cost more and save no iteration."""
    squared = gram @ gram
    longest = np.argsort(-np.diagonal(squared, axis1=1, axis2=2))[:, :FOLLOWED, None]
    return _orthonormal(np.take_along_axis(squared, longest, axis=1) @ squared)


def _eigenvalues_below(gram: Array, limits: Array) -> Mask:
    """They usually are, which a Cholesky factor proves at a sixth of their cost."""
    try:
        np.linalg.cholesky(np.eye(gram.shape[1]) - gram / limits[:, None, None])
    except np.linalg.LinAlgError:
        return np.asarray(np.linalg.eigvalsh(gram)[:, -1] < limits)
    return np.ones(len(gram), bool)


def _turned(directions: Array, V: Array, thresholds: Array) -> Array:
    """Two steps of subspace iteration, shifted to damp what lies below the threshold."""
    for _ in range(2):
        directions = directions @ V @ V.mT / thresholds[:, None, None] ** 2 - DAMPING * directions
    return _orthonormal(directions)


def _orthonormal(rows: Array) -> Array:
    """By a Cholesky factor, at a quarter of QR's cost. A row that repeats others comes out short,
    which can only overstate the norm of what is shrunk along it."""
    rows = rows / np.sqrt(np.vecdot(rows, rows) + 1e-300)[..., None]
    gram = _gram(rows) + 1e-10 * np.eye(rows.shape[1])
    return np.linalg.inv(np.linalg.cholesky(gram)) @ rows


def _shrunk(V: Array, thresholds: Array) -> tuple[Array, Array, Array, Mask]:
    """The result, its norm, its left singular vectors as rows, and whether it has full rank."""
    squares, directions = _eigen(_gram(V))
    kept, norms = _shares_kept(squares, thresholds)
    return (directions.mT * kept[:, None] @ directions) @ V, norms, directions, kept[:, -1] > 0


def _shares_kept(squares: Array, thresholds: Array) -> tuple[Array, Array]:
    """What is left of each length once it is shortened, and the sum of the new lengths."""
    lengths = np.sqrt(np.maximum(squares, 1e-300))
    shortened = np.maximum(lengths - thresholds[:, None], 0)
    return shortened / lengths, shortened.sum(axis=1)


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
    series: int,
    norm: Norm,
) -> tuple[Array, Array]:
    """a and flat B, with so many `rows`, for each problem; NaN where it did not converge.

    U is (samples, n, p). All else has one entry for each problem, in the order `Design` needs.
    `series` exceeds p where U holds coordinates in a basis, and keeps the steps as they would be.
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
        rho = factor * first_rho(loss.curvature(design.spectrum), size[moving], series)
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
