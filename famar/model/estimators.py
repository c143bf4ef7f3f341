"""The factor model and FAMAR, with scikit-learn's conventions."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted

from famar.errors import FamarError
from famar.model.arrays import Array, checked, flat, require_same_length
from famar.model.cross_validation import cross_validate
from famar.model.decomposition import decompose, ols_loadings
from famar.model.path import warn_unless_converged
from famar.model.projections import choose_projections
from famar.model.regression import Regression
from famar.model.threads import blas_threads_for


def _matrices(X: ArrayLike, name: str, shape: tuple[int, ...] | None = None) -> Array:
    stack = checked(X, name, "n", "rows", "columns")
    if 0 in stack.shape:
        raise FamarError(f"{name} is empty: its shape is {stack.shape}.")
    if shape is not None and stack.shape[1:] != shape:
        raise FamarError(f"Each matrix in {name} must be {shape}, not {stack.shape[1:]}.")
    return stack


class MatrixFactorModel(BaseEstimator):
    """X = R F C' + U, for X of shape (n, p1, p2) that is already centred.

    `rank` is (k1, k2) or "auto" (eigenvalue ratio). `projection` is "pca" (α-PCA with `alpha`),
    "hadamard" or the pair (W1, W2). `averaging` is "weighted", "plain" or "none".
    Fitting sets `rank_`, `W1_`, `W2_`, `R_` and `C_`.
    """

    def __init__(
        self,
        rank: tuple[int, int] | str = "auto",
        *,
        projection: str | tuple[Array, Array] = "pca",
        alpha: float = -1.0,
        averaging: str = "weighted",
    ) -> None:
        self.rank = rank
        self.projection = projection
        self.alpha = alpha
        self.averaging = averaging

    def fit(self, X: ArrayLike, y: object = None, *, pretrain: ArrayLike | None = None) -> Self:
        """The projections are learnt from `pretrain`, or from X itself without it."""
        X = _matrices(X, "X")
        sample = X if pretrain is None else _matrices(pretrain, "pretrain", X.shape[1:])
        W1, W2 = choose_projections(sample, self.rank, self.projection, self.alpha)
        self._parts = decompose(X, W1, W2, self.averaging)
        self._shape = X.shape[1:]
        self.rank_ = self._parts.rank
        self.W1_, self.W2_, self.R_, self.C_ = W1, W2, self._parts.R, self._parts.C
        return self

    def transform(self, X: ArrayLike) -> Array:
        """F̂, of shape (n, k1, k2)."""
        check_is_fitted(self)
        return self._parts.factors(_matrices(X, "X", self._shape))

    def residuals(self, X: ArrayLike) -> Array:
        """Û, of shape (n, p1, p2)."""
        check_is_fitted(self)
        return self._parts.split(_matrices(X, "X", self._shape))[1]


class FAMAR(RegressorMixin, BaseEstimator):
    """y = intercept + ⟨A, F⟩ + ⟨B, U⟩, for X of shape (n, p1, p2).

    `lam=None` chooses λ by `cv`-fold cross-validation on contiguous blocks. `ridge` penalises A.
    The first `pretrain` observations only train the projections; with 0, all of X trains them
    and is used again. `rank=(0, 0)` is plain matrix regression. The remaining parameters are
    those of `MatrixFactorModel` and `solve_path`.
    Fitting sets `A_`, `B_`, `intercept_`, `lam_` and `factor_model_`.
    """

    def __init__(
        self,
        rank: tuple[int, int] | str = "auto",
        penalty: str = "nuclear",
        *,
        lam: float | None = None,
        cv: int = 5,
        ridge: float = 0.0,
        fit_intercept: bool = True,
        pretrain: int = 0,
        projection: str | tuple[Array, Array] = "pca",
        alpha: float = -1.0,
        averaging: str = "weighted",
        solver: str = "fast",
    ) -> None:
        self.rank = rank
        self.penalty = penalty
        self.lam = lam
        self.cv = cv
        self.ridge = ridge
        self.fit_intercept = fit_intercept
        self.pretrain = pretrain
        self.projection = projection
        self.alpha = alpha
        self.averaging = averaging
        self.solver = solver

    def fit(self, X: ArrayLike, y: ArrayLike, factors: ArrayLike | None = None) -> Self:
        """With observed `factors` (n, k1, k2), U is what their OLS leaves of X."""
        X, y = _matrices(X, "X"), checked(y, "y", "n")
        require_same_length(X=X, y=y)
        self._check_parameters(len(y))
        used = slice(self.pretrain, None)
        self._x_mean = X[used].mean(axis=0) * self.fit_intercept
        with blas_threads_for(X.size):
            self._fit_factors(X - self._x_mean, factors)
            F, U = (part[used] for part in self._parts(X, factors))
            self._fit_coefficients(F, U, y[used])
        return self

    def predict(self, X: ArrayLike, factors: ArrayLike | None = None) -> Array:
        check_is_fitted(self)
        F, U = self._parts(_matrices(X, "X", self._x_mean.shape), factors)
        return self.intercept_ + flat(F) @ self.A_.ravel() + flat(U) @ self.B_.ravel()

    def _check_parameters(self, n: int) -> None:
        if not 0 <= self.pretrain <= n - 2:
            raise FamarError(
                f"pretrain must leave at least 2 of the {n} observations, but is {self.pretrain}."
            )
        if not (self.ridge >= 0 and (self.lam is None or self.lam >= 0)):
            raise FamarError(
                f"lam and ridge must be zero or more, not {self.lam} and {self.ridge}."
            )

    def _fit_factors(self, centred: Array, factors: ArrayLike | None) -> None:
        self.factor_model_: MatrixFactorModel | None = None
        self._gamma: Array | None = None
        used = slice(self.pretrain, None)
        if factors is not None:
            observed = _matrices(factors, "factors")
            require_same_length(X=centred, factors=observed)
            self._factor_mean = observed[used].mean(axis=0) * self.fit_intercept
            self._gamma = ols_loadings(centred[used], observed[used] - self._factor_mean)
        elif not np.array_equal(self.rank, (0, 0)):
            self.factor_model_ = MatrixFactorModel(
                self.rank, projection=self.projection, alpha=self.alpha, averaging=self.averaging
            ).fit(centred[used], pretrain=centred[: self.pretrain] if self.pretrain else None)

    def _parts(self, X: Array, factors: ArrayLike | None) -> tuple[Array, Array]:
        centred = X - self._x_mean
        if (factors is None) != (self._gamma is None):
            raise FamarError("Pass observed factors to both fit and predict, or to neither.")
        if factors is not None and self._gamma is not None:
            F = _matrices(factors, "factors", self._factor_mean.shape) - self._factor_mean
            require_same_length(X=X, factors=F)
            return F, centred - np.tensordot(F, self._gamma, axes=([1, 2], [2, 3]))
        if self.factor_model_ is None:
            return np.zeros((len(X), 0, 0)), centred
        return self.factor_model_.transform(centred), self.factor_model_.residuals(centred)

    def _fit_coefficients(self, F: Array, U: Array, y: Array) -> None:
        G = flat(F)
        if self.ridge == 0 and len(y) < G.shape[1] + 2:
            raise FamarError(
                f"A has {G.shape[1]} free coefficients, which needs {G.shape[1] + 2} observations; "
                f"there are {len(y)}. Lower the rank or set a ridge."
            )
        # G and U are centred along with y, so the intercept is y's mean.
        self.intercept_ = float(y.mean()) * self.fit_intercept
        y = y - self.intercept_
        if self.lam is None:
            validated = cross_validate(
                G, U, y, self.penalty, ridge=self.ridge, folds=self.cv, solver=self.solver
            )
            self.lam_, fit = validated.lam, validated.refit()
        else:
            self.lam_ = float(self.lam)
            regression = Regression(G, U, y, self.penalty, self.ridge)
            fit = regression.solve_at(self.lam_ / (regression.lam_max or np.inf), self.solver)
        warn_unless_converged(fit)
        self.A_, self.B_ = fit.a[0].reshape(F.shape[1:]), fit.B[0]
