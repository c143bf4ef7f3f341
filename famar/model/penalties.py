"""Penalties on B. Each gives its value, its proximal step and its dual norm."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from famar.errors import FamarError
from famar.model.arrays import Array


class Penalty(Protocol):
    def value(self, B: Array, lam: float) -> float:
        """What B adds to the objective."""

    def prox(self, B: Array, lam: float, step: float) -> Array:
        """The Z that minimises ‖Z − B‖²/2 + step · value(Z, lam)."""

    def dual_norm(self, G: Array) -> float:
        """The smallest λ at which B = 0 is stationary, where G is the gradient at zero."""


class Nuclear:
    def value(self, B: Array, lam: float) -> float:
        return lam * float(np.linalg.norm(B, "nuc"))

    def prox(self, B: Array, lam: float, step: float) -> Array:
        left, singular, right = np.linalg.svd(B, full_matrices=False)
        return (left * np.maximum(singular - lam * step, 0)) @ right

    def dual_norm(self, G: Array) -> float:
        return float(np.linalg.svd(G, compute_uv=False)[0])


@dataclass(frozen=True)
class Grouped:
    """The sum of Euclidean norms taken along `axis`: 1 drops whole rows, 0 whole columns."""

    axis: int

    def value(self, B: Array, lam: float) -> float:
        return lam * float(np.linalg.norm(B, axis=self.axis).sum())

    def prox(self, B: Array, lam: float, step: float) -> Array:
        norms = np.linalg.norm(B, axis=self.axis, keepdims=True)
        return B * np.maximum(norms - lam * step, 0) / np.where(norms > 0, norms, 1)

    def dual_norm(self, G: Array) -> float:
        return float(np.linalg.norm(G, axis=self.axis).max())


@dataclass(frozen=True)
class Entrywise:
    """Slope λ up to |b| = knee·λ, falling in a straight line to zero at |b| = end·λ.

    That is the lasso where the knee is infinite, MCP where it is 0 and SCAD where it is 1.
    """

    knee: float
    end: float

    def value(self, B: Array, lam: float) -> float:
        return float(self._costs(np.abs(B), lam).sum())

    def prox(self, B: Array, lam: float, step: float) -> Array:
        size = np.abs(B)
        shrunk = np.maximum(size - lam * step, 0)
        if np.isinf(self.knee):
            return np.sign(B) * shrunk
        # The minimum on each of the three pieces; a concave middle piece has it at an end.
        knee, end, span = self.knee * lam, self.end * lam, self.end - self.knee
        candidates = [np.minimum(shrunk, knee), np.maximum(size, end)]
        if span > step:
            candidates.append(np.clip((size * span - end * step) / (span - step), knee, end))
        sizes = np.array(candidates)
        best = ((sizes - size) ** 2 / 2 + step * self._costs(sizes, lam)).argmin(axis=0)
        return np.sign(B) * np.take_along_axis(sizes, best[None], axis=0)[0]

    def dual_norm(self, G: Array) -> float:
        return float(np.abs(G).max())

    def _costs(self, size: Array, lam: float) -> Array:
        if np.isinf(self.knee):
            return lam * size
        size = np.minimum(size, self.end * lam)
        return lam * size - np.maximum(size - self.knee * lam, 0) ** 2 / (
            2 * (self.end - self.knee)
        )


PENALTIES: dict[str, Penalty] = {
    "nuclear": Nuclear(),
    "lasso": Entrywise(knee=np.inf, end=np.inf),
    "rows": Grouped(axis=1),
    "columns": Grouped(axis=0),
    "scad": Entrywise(knee=1.0, end=3.7),
    "mcp": Entrywise(knee=0.0, end=3.0),
}


def penalty_named(name: str) -> Penalty:
    if name not in PENALTIES:
        raise FamarError(f"The penalty must be one of {', '.join(PENALTIES)}, not {name!r}.")
    return PENALTIES[name]


def is_transposed(penalty: Penalty, p1: int, p2: int) -> bool:
    """ADMM shrinks the rows of B, and is quickest with the short side as its rows."""
    return (
        penalty.axis == 0
        if isinstance(penalty, Grouped)
        else isinstance(penalty, Nuclear) and p1 > p2
    )
