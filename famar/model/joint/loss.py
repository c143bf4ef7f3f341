"""The loss that is left for b once a is at its best: min ‖y − G·a − D·b‖²/2 + Σ ridgeⱼ·aⱼ²/2."""

from dataclasses import dataclass

import numpy as np

from famar.model.arrays import Array, gram_inverse
from famar.model.joint.stacks import times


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
