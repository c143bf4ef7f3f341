"""How the series of a panel move together: one pooled VAR(1), and what conditions on it imply.

FAMAR's slopes are shrunk for accuracy, and say little about a scenario. Here each country's row is
regressed on its own last row and on the last mean row, with the same slopes in every country. The
mean row m and a country's deviation d from it then follow separate VARs,

    m[t] = m[t − 1] (own + abroad) + u[t]        d[t] = d[t − 1] own + e[t],

so nothing is as large as the whole covariance. Conditions enter by the Gaussian formula (Waggoner
and Zha, 1999). All series are standardised, and the periods are those after an origin.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from famar.model import Array, Indices, Mask

_WINSORISED = 4.0
_LARGEST_PERIOD = 1.25  # in median periods
_RIDGE = 0.1
_NEIGHBOURS = 0.5  # the weight of the sample's correlations between countries
_JITTER = 1e-6
# In standard deviations. A collapse counts in full in its own period, but does not go on.
LARGEST_ECHO = 5.0


@dataclass(frozen=True)
class Terms:
    """Weighted sums over time of single series. Those with one `owner` add up to a condition."""

    owner: Indices  # from 0, in order
    country: Indices
    indicator: Indices
    weights: Array  # (terms, periods)

    def totals(self, by_term: Array) -> Array:
        """Along the first axis, by owner."""
        return np.add.reduceat(by_term, np.flatnonzero(np.diff(self.owner, prepend=-1)))

    def of(self, values: Array) -> Array:
        """Each condition's sum in values of (periods, countries, indicators)."""
        return self.totals(np.vecdot(self.weights, values[:, self.country, self.indicator].T))


@dataclass(frozen=True)
class _Part:
    """One of the independent VARs that add up to the panel's."""

    slopes: Array
    roots: Array  # (periods, innovations, indicators): of each period's covariance
    between: Array  # the correlations of the countries' innovations

    def loadings(self, terms: Terms) -> Array:
        """Of each term, on its country's innovations."""
        response = np.zeros((len(terms.country), len(self.slopes)))
        found = np.zeros((len(response), *self.roots.shape[:2]))
        for t in reversed(range(len(self.roots))):
            response = response @ self.slopes.T
            response[np.arange(len(response)), terms.indicator] += terms.weights[:, t]
            found[:, t] = response @ self.roots[t].T
        return found.reshape(len(found), -1)

    def covariance(self, a: Terms, b: Terms) -> Array:
        between = self.between[np.ix_(a.country, b.country)]
        return np.asarray(between * (self.loadings(a) @ self.loadings(b).T))

    def variance(self, terms: Terms) -> Array:
        squares = (self.loadings(terms) ** 2).sum(axis=1)
        return np.asarray(self.between.diagonal()[terms.country] * squares)

    def shift(self, terms: Terms, multipliers: Array) -> Array:
        """Every cell's covariance with the terms, times `multipliers`, by running the VAR."""
        innovations = (self.between[:, terms.country] * multipliers) @ self.loadings(terms)
        path = innovations.reshape(-1, *self.roots.shape[:2]).swapaxes(0, 1) @ self.roots
        for t in range(1, len(path)):
            path[t] += path[t - 1] @ self.slopes
        return np.asarray(path)


class PooledVar:
    """`z` is (periods, countries, indicators). `live` marks the series that vary."""

    def __init__(self, z: Array, live: Mask, members: Mask) -> None:
        pooled = live & members[:, None]
        self._shares = pooled / np.maximum(pooled.sum(axis=0), 1)
        z, self._periods = _winsorised(z), len(z)
        regressors = self._regressors(z[:-1])
        X, y = (part[:, members].reshape(-1, part.shape[-1]) for part in (regressors, z[1:]))
        # With more indicators than the periods can tell apart, the slopes need more shrinkage.
        ridge = len(X) * max(_RIDGE, z.shape[-1] / len(z)) * np.eye(X.shape[1])
        self._slopes = np.linalg.solve(X.T @ X + ridge, X.T @ y)

        errors = z[1:] - regressors @ self._slopes
        common = self._mean(errors)
        own = (errors - common[:, None]) * live
        stacked = (own * np.sqrt(self._shares)).reshape(-1, z.shape[-1])
        self._roots = [np.linalg.qr(part, "r") / np.sqrt(len(errors)) for part in (common, stacked)]
        self._between = _between_countries(own, members)

    def response(self, impulse: Array, periods: int) -> Array:
        """(periods, countries, indicators), after a move of the origin's own row."""
        rows = [impulse.clip(-LARGEST_ECHO, LARGEST_ECHO)]
        for _ in range(periods):
            rows.append(self._regressors(rows[-1]) @ self._slopes)
        return np.array(rows[1:])

    def update(
        self, given: Terms, surprises: Array, wanted: Terms, shared: Array
    ) -> tuple[Array, Array]:
        """How surprises in the given sums move every cell, and each wanted term's spread left.

        `shared` scales the covariances between countries in each period.
        """
        parts = self._parts(shared)
        among = given.totals(given.totals(np.sum([p.covariance(given, given) for p in parts], 0)).T)
        across = given.totals(np.sum([part.covariance(given, wanted) for part in parts], 0))
        spread = np.sqrt(among.diagonal() + 1e-12)
        among += np.diag(_JITTER * spread**2 + self._noise(given))
        echoed = surprises.clip(-LARGEST_ECHO * spread, LARGEST_ECHO * spread)
        solved = np.linalg.solve(among, np.column_stack([surprises, echoed, across]))

        shift, later = (
            np.sum([part.shift(given, solved[given.owner, k]) for part in parts], 0) for k in (0, 1)
        )
        after = np.flatnonzero(given.weights.any(axis=0))[-1] + 1
        shift[after:] = later[after:]
        variance = np.sum([part.variance(wanted) for part in parts], 0)
        explained = (solved[:, 2:] * across).sum(axis=0) / np.where(variance > 0, variance, np.inf)
        return shift, np.sqrt((1 - explained).clip(0))

    def at_home(self, indicators: Sequence[int], periods: int) -> Array:
        """The covariance of one country's cells, by indicator and then by period."""
        indicator = np.repeat(indicators, periods)
        weights = np.tile(np.eye(periods), (len(indicators), 1))
        cells = Terms(np.arange(len(indicator)), 0 * indicator, indicator, weights)
        loadings = np.hstack([part.loadings(cells) for part in self._parts(np.ones(periods))])
        return np.asarray(loadings @ loadings.T)

    def _parts(self, shared: Array) -> list[_Part]:
        """The mean row, the deviations, and what is left to each country alone."""
        (own, abroad), (common, deviation) = np.split(self._slopes, 2), self._roots
        sizes, countries = np.sqrt(shared)[:, None, None], len(self._between)
        parts = [
            _Part(own + abroad, sizes * common, np.ones((countries, countries))),
            _Part(own, sizes * deviation, self._between),
        ]
        if (shared < 1).any():
            alone = np.sqrt(1 - sizes**2) * np.linalg.qr(np.vstack(self._roots), "r")
            parts.append(_Part(own if countries > 1 else own + abroad, alone, np.eye(countries)))
        return parts

    def _noise(self, given: Terms) -> Array:
        """Many indicators would explain the window's errors by chance, so each is trusted less."""
        others = len(np.unique(given.indicator)) - 1
        one_step = sum((root**2).sum(axis=0) for root in self._roots)
        variances = np.asarray(one_step)[given.indicator] * (given.weights**2).sum(axis=1)
        return given.totals(variances) * others / self._periods

    def _mean(self, z: Array) -> Array:
        return np.asarray((z * self._shares).sum(axis=-2))

    def _regressors(self, z: Array) -> Array:
        return np.concatenate([z, np.broadcast_to(self._mean(z)[..., None, :], z.shape)], axis=-1)


def _winsorised(z: Array) -> Array:
    """Large periods are scaled down, so that a crisis does not set the covariances."""
    sizes = np.sqrt((z**2).mean(axis=(1, 2), keepdims=True)) + 1e-12
    return np.asarray(z * np.minimum(1, _LARGEST_PERIOD * np.median(sizes) / sizes)).clip(
        -_WINSORISED, _WINSORISED
    )


def _between_countries(deviations: Array, members: Mask) -> Array:
    """The correlations of the countries' deviations, shrunk to those that a mean alone implies."""
    rows = deviations.swapaxes(0, 1).reshape(len(members), -1)
    rows = rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)
    even = np.outer(members, members) / -max(1, members.sum() - 1)
    np.fill_diagonal(even, 1)
    return np.asarray(_NEIGHBOURS * rows @ rows.T + (1 - _NEIGHBOURS) * even)
