"""Fills the months that are not yet published, from the past and from those that are.

Each month is predicted by ridge regressions pooled over countries. Its surprise has a part that
all countries share and a part that is each one's own, so a published value revises the others.
Arrays are (months, countries, indicators), standardised, and zero where they are not seen.
"""

from dataclasses import dataclass

import numpy as np

from famar.forecast.windows import smoothed
from famar.model import Array, Mask
from famar.nowcasting.vintage import CLIP

LAGS = 3
_MEMORY = 12  # months that the smoothed past draws on
_FADING = smoothed(np.eye(_MEMORY))[-1]
# Ridges, in months of data: on the shared own lags, on a series' deviation from them, and for each
# indicator on the smoothed past.
_LAG_RIDGE, _DEVIATION_RIDGE, _PAST_RIDGE = 20.0, 100.0, 20.0
_NOISE = 0.1  # added to each surprise's variance, so that near twins do not amplify each other


@dataclass(frozen=True)
class Dynamics:
    on_lags: Array  # (countries, indicators, LAGS)
    on_past: Array  # (2 · indicators, indicators): the country's smoothed past, then the panel's
    common: Array  # (indicators, indicators): the covariance of the shared surprise
    own: Array
    live: Mask
    informing: Mask  # the live series of countries that are no groups

    def filled(self, months: Array, seen: Mask) -> Array:
        """From the first month that some series has not reached. The result is linear in `months`.

        They may have an axis of alternatives after the first, which share `seen`.
        """
        result = np.concatenate([np.zeros((_MEMORY, *months.shape[1:])), months])
        np.moveaxis(result[_MEMORY:], 0, -3)[...] *= seen
        unreached = np.where(seen.any(axis=0), seen[::-1].argmax(axis=0), len(seen))
        for t in range(len(months) - unreached[self.live].max(initial=0), len(months)):
            history = result[t : t + _MEMORY]
            past = _with_panel_mean(smoothed_now(history), self.informing)
            expected = past @ self.on_past
            for k in range(LAGS):
                expected += history[-1 - k] * self.on_lags[..., k]
            if seen[t].any():
                expected += self._revision(months[t] - expected, seen[t])
            result[t + _MEMORY] = np.where(seen[t], months[t], expected * self.live)
        return result[_MEMORY:]

    def _revision(self, surprise: Array, seen: Mask) -> Array:
        """The expected surprise of every series, given those that are seen."""
        both, identity = seen[:, :, None] & seen[:, None, :], np.eye(seen.shape[1])
        precision = np.linalg.inv(np.where(both, self.own, identity)) * both
        members = self.informing.any(axis=1)
        by_country = np.moveaxis(surprise.reshape(-1, *seen.shape), 0, -1)
        evidence = (precision @ by_country)[members].sum(axis=0)
        system = identity + self.common @ precision[members].sum(axis=0)
        shared = np.linalg.solve(system, self.common @ evidence)
        revision = shared + self.own @ (precision @ (by_country - shared))
        return np.moveaxis(revision, -1, 0).reshape(surprise.shape)


def smoothed_now(values: Array) -> Array:
    """The last row of `smoothed`."""
    latest = values[-_MEMORY:]
    return (_FADING[-len(latest) :] @ latest.reshape(len(latest), -1)).reshape(latest.shape[1:])


def fit_dynamics(months: Array, seen: Mask, members: Mask) -> Dynamics:
    tame, live = np.clip(months, -CLIP, CLIP), seen.sum(axis=0) > 0
    informing, counted = live & members[:, None], seen & members[:, None]
    table = with_lags(tame, seen)
    past = np.ascontiguousarray(_with_panel_mean(lagged(smoothed(tame)), informing).swapaxes(0, 1))
    pooled = slice(None) if members.all() else members
    on_lags, on_past = _pooled_slopes(table[pooled], past[pooled])

    lags, surprises = table[:, :, :LAGS], table[:, :, LAGS]
    surprises -= (past @ on_past).mT + (on_lags[:, None] @ lags)[:, :, 0]
    surprises *= np.moveaxis(seen, 0, -1)
    deviations = own_lag_slopes(table, _DEVIATION_RIDGE)
    surprises -= (deviations[:, :, None] @ lags)[:, :, 0]
    common, own = _covariances(np.moveaxis(surprises, -1, 0) * counted, counted)
    return Dynamics(on_lags + deviations, on_past, common, own, live, informing)


def lagged(values: Array) -> Array:
    result = np.zeros_like(values)
    result[1:] = values[:-1]
    return result


def with_lags(months: Array, seen: Mask) -> Array:
    """(countries, indicators, LAGS + 1, months): the lags of each seen value, then the value."""
    table = np.zeros((*months.shape[1:], LAGS + 1, len(months)))
    table[:, :, LAGS] = np.moveaxis(months, 0, -1)
    for k in range(LAGS):
        table[:, :, k, k + 1 :] = table[:, :, LAGS, : -k - 1]
    table *= np.ascontiguousarray(np.moveaxis(seen, 0, -1))[:, :, None]
    return table


def own_lag_slopes(table: Array, ridge: float) -> Array:
    """A ridge regression for each series alone, in a table that `with_lags` made."""
    return _slopes(table @ table.mT, ridge)


def _slopes(moments: Array, ridge: float) -> Array:
    gram = moments[..., :LAGS, :LAGS] + ridge * np.eye(LAGS)
    return np.asarray(np.linalg.solve(gram, moments[..., :LAGS, LAGS:])[..., 0], float)


def panel_mean(values: Array, informing: Mask) -> Array:
    """Each indicator's mean over countries, repeated for each country. One alone has none."""
    if len(informing) == 1:
        return values[..., :0]
    weights = informing / np.maximum(informing.sum(axis=0), 1)
    mean = np.einsum("...cj,cj->...j", values, weights)
    return np.broadcast_to(mean[..., None, :], values.shape)


def _with_panel_mean(values: Array, informing: Mask) -> Array:
    return np.concatenate([values, panel_mean(values, informing)], axis=-1)


def _pooled_slopes(table: Array, past: Array) -> tuple[Array, Array]:
    """The smoothed past is the same in every indicator's regression, and is partialled out once."""
    countries, indicators, _, months = table.shape
    # The panel's mean is the same in every country's rows, which tell no more than one's do.
    ridge = _PAST_RIDGE * indicators * np.repeat([1, countries], indicators)[: past.shape[-1]]
    cross = (table.reshape(countries, -1, months) @ past).sum(axis=0)
    rows = past.reshape(-1, len(ridge))
    through_past = np.linalg.solve(rows.T @ rows + np.diag(ridge), cross.T).T
    cross, through_past = (part.reshape(indicators, LAGS + 1, -1) for part in (cross, through_past))
    on_lags = _slopes((table @ table.mT).sum(axis=0) - cross @ through_past.mT, _LAG_RIDGE)
    on_past = through_past[:, LAGS] - (on_lags[:, None] @ through_past[:, :LAGS])[:, 0]
    return on_lags, on_past.T


def _covariances(surprises: Array, seen: Mask) -> tuple[Array, Array]:
    """Between two countries' surprises, and what is left of that within one country."""
    rows, summed, count = surprises.reshape(-1, seen.shape[2]), surprises.sum(1), seen.sum(1)
    within = rows.T @ rows

    def averaged(products: Array, terms: Array) -> Array:
        root = np.sqrt(np.maximum(terms.sum(axis=0), 1))
        return products / np.outer(root, root)

    noise = _NOISE * np.eye(len(within))
    if seen.shape[1] == 1:
        return 0 * noise, averaged(within, count) + noise
    common = _positive_part(averaged(summed.T @ summed - within, count * (count - 1)))
    own = _positive_part(averaged(within, count) - common)
    return common, own + noise


def _positive_part(matrix: Array) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray((vectors * np.maximum(values, 0)) @ vectors.T)
