"""Factors that the user supplies, and the OLS of every series on them."""

import numpy as np

from famar.model.arrays import Array, flat
from famar.model.decomposition import ols_loadings


class ObservedFactors:
    """X is (n, p1, p2) and already centred. The factors are (n, k1, k2), and are centred here."""

    def __init__(self, X: Array, factors: Array, centre: bool) -> None:
        self.mean = factors.mean(axis=0) * centre
        F = factors - self.mean
        self._loadings = ols_loadings(X, F).reshape(X[0].size, -1)
        self._covariance = flat(F).T @ flat(F) / len(F)
        self._noise = np.mean(self.split(X, factors)[1] ** 2)

    def split(self, X: Array, factors: Array) -> tuple[Array, Array]:
        """The centred factors, and what they leave of X."""
        F = factors - self.mean
        return F, X - (flat(F) @ self._loadings.T).reshape(X.shape)

    def estimated_from(self, X: Array) -> Array:
        """Their best linear prediction, if what they leave of X is white noise."""
        with_series = self._covariance @ self._loadings.T
        system = with_series @ self._loadings + self._noise * np.eye(self.mean.size)
        weights = np.linalg.lstsq(system, with_series)[0]
        return self.mean + (flat(X) @ weights.T).reshape(len(X), *self.mean.shape)
