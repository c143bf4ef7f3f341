"""min ‖y − G·a − ⟨B, U⟩‖²/(2n) + Σ ridgeⱼ·aⱼ²/2 + λ·P(B), with a partialled out exactly."""

from dataclasses import dataclass

import numpy as np

from famar.errors import FamarError
from famar.model.arrays import Array, Mask, flat, gram_inverse
from famar.model.penalties import Entrywise, Grouped, Nuclear, penalty_named
from famar.model.solvers import admm, coordinate, reference

SOLVERS = ("fast", "reference")
TOLERANCE = 1e-4


@dataclass(frozen=True)
class Fits:
    """One row for each λ."""

    a: Array
    B: Array
    gap: Array
    converged: Mask

    def predict(self, G: Array, U: Array) -> Array:
        """(λ, observations)."""
        return self.a @ G.T + flat(self.B) @ flat(U).T

    def last(self) -> "Fits":
        return Fits(self.a[-1:], self.B[-1:], self.gap[-1:], self.converged[-1:])


class Regression:
    """One problem, ready to be solved at any λ. G is (n, k) and U is (n, p1, p2).

    Eliminating a leaves min ‖r − D·vec B‖²/2 + λ·P(B), for any penalty. A ridge on a enters
    as k extra rows of D and r.
    """

    def __init__(
        self, G: Array, U: Array, y: Array, penalty: str, ridge: Array | float = 0.0
    ) -> None:
        self._problem = G, U, y
        self._ridge = ridge
        self._penalty = penalty_named(penalty)
        self._shape = U.shape[1:]
        (n, k), u = G.shape, flat(U)
        ridges = np.zeros(k) + ridge
        inverse = gram_inverse(G.T @ G + np.diag(n * ridges))
        hat = inverse @ G.T
        self._a_null, self._a_per_B = hat @ y, hat @ u
        stacked = np.concatenate([G, np.diag(np.sqrt(n * ridges))[ridges > 0]]) / -np.sqrt(n)
        self._D, self._r = stacked @ self._a_per_B, stacked @ self._a_null
        self._D[:n] += u / np.sqrt(n)
        self._r[:n] += y / np.sqrt(n)
        self._gradient = (self._r @ self._D).reshape(self._shape)
        self.null_objective = float(self._r @ self._r) / 2
        # Where G explains y or U entirely, what is left is rounding error and B stays zero.
        signal = np.vdot(self._gradient, self._gradient) > 1e-26 * (y @ y) * np.vdot(u, u) / n**2
        self.lam_max = self._penalty.dual_norm(self._gradient) if signal else 0.0

    def solve(self, lambdas: Array, solver: str = "fast", tol: float = TOLERANCE) -> Fits:
        """`lambdas` must not rise. `tol` is the duality gap as a share of the null objective."""
        if solver not in SOLVERS:
            raise FamarError(f"The solver must be one of {', '.join(SOLVERS)}, not {solver!r}.")
        if solver == "reference":
            return self._solve_by_reference(lambdas)
        B, gap = np.zeros((len(lambdas), *self._shape)), np.zeros(len(lambdas))
        limit = tol * (self.null_objective if self._convex else self.lam_max)
        penalised = (lambdas > 0) & (lambdas < self.lam_max)
        if penalised.any():
            B[penalised], gap[penalised] = self._solve_fast(lambdas[penalised], limit)
        if self.lam_max > 0 and lambdas[-1] == 0:
            B[lambdas == 0] = np.linalg.lstsq(self._D, self._r, rcond=1e-10)[0].reshape(self._shape)
        return Fits(self._a_null - flat(B) @ self._a_per_B.T, B, gap, gap <= limit)

    @property
    def _convex(self) -> bool:
        return not isinstance(self._penalty, Entrywise) or bool(np.isinf(self._penalty.knee))

    def _solve_fast(self, lambdas: Array, limit: float) -> tuple[Array, Array]:
        D, r, penalty, (p1, p2) = self._D, self._r, self._penalty, self._shape
        if len(D) > 2 * p1 * p2:  # an equivalent problem with p1·p2 rows
            triangle = np.asarray(np.linalg.qr(np.column_stack([D, r]), mode="r"))[:-1]
            D, r = np.ascontiguousarray(triangle[:, :-1]), np.ascontiguousarray(triangle[:, -1])
        if isinstance(penalty, Entrywise):
            columns = np.ascontiguousarray(D.T)
            B, gap = coordinate.coordinate_path(
                columns, r, lambdas, penalty.knee, penalty.end, limit
            )
            return B.reshape(-1, p1, p2), gap

        nuclear = isinstance(penalty, Nuclear)
        transposed = penalty.axis == 0 if isinstance(penalty, Grouped) else p1 > p2
        gradient = self._gradient
        if transposed:
            D = np.ascontiguousarray(flat(D.reshape(-1, p1, p2).transpose(0, 2, 1)))
            gradient = gradient.T
        # Starting from singular vectors makes every iterate independent of the order of the rows.
        basis = np.linalg.eigh(gradient @ gradient.T)[1].T[::-1].copy()
        B, gap = admm.admm_path(D, r, lambdas, self.lam_max, basis, nuclear, 0.99 * limit)
        B = B.reshape(-1, *gradient.shape)
        return (B.transpose(0, 2, 1) if transposed else B), gap

    def _solve_by_reference(self, lambdas: Array) -> Fits:
        runs = [
            reference.algorithm_1(*self._problem, lam, self._penalty, self._ridge)
            for lam in lambdas
        ]
        return Fits(
            a=np.array([step.a for step, _ in runs]),
            B=np.array([step.B for step, _ in runs]),
            gap=np.full(len(runs), np.nan),
            converged=np.array([stopped for _, stopped in runs]),
        )
