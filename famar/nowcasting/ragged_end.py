"""Fills the months that are not yet published, from the past and from those that are.

Each month is predicted by ridge regressions pooled over countries. Its surprise has a part that
all countries share and a part that is each one's own, so a published value revises the others.
Arrays are (months, countries, indicators), standardised, and zero where they are not seen.
"""

from dataclasses import dataclass

import numpy as np

from famar.forecast.windows.steps import smoothed
from famar.model.arrays import Array, Mask
from famar.nowcasting.vintage import CLIP

LAGS = 3
_MEMORY = 12  # months that the smoothed past draws on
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
        """From the first month that some series has not reached."""
        result = np.concatenate([np.zeros((_MEMORY, *months.shape[1:])), months * seen])
        unreached = seen[::-1].argmax(axis=0)[self.live].max(initial=0)
        for t in range(len(months) - unreached, len(months)):
            history = result[t : t + _MEMORY]
            past = _with_panel_mean(np.tensordot(_FADING, history, 1), self.informing)
            own_lags = np.einsum("kcj,cjk->cj", history[: -LAGS - 1 : -1], self.on_lags)
            expected = past @ self.on_past + own_lags
            if seen[t].any():
                expected += self._revision(months[t] - expected, seen[t])
            result[t + _MEMORY] = np.where(seen[t], months[t], expected * self.live)
        return result[_MEMORY:]

    def _revision(self, surprise: Array, seen: Mask) -> Array:
        """The expected surprise of every series, given those that are seen."""
        both, identity = seen[:, :, None] & seen[:, None, :], np.eye(seen.shape[1])
        precision = np.linalg.inv(np.where(both, self.own, identity)) * both
        members = self.informing.any(axis=1)
        evidence = np.einsum("cij,cj->i", precision[members], surprise[members])
        system = identity + self.common @ precision[members].sum(axis=0)
        shared = np.linalg.solve(system, self.common @ evidence)
        return shared + np.einsum("cij,cj->ci", precision, surprise - shared) @ self.own


_FADING = smoothed(np.eye(_MEMORY))[-1]


def fit_dynamics(months: Array, seen: Mask, members: Mask) -> Dynamics:
    tame, live = np.clip(months, -CLIP, CLIP), seen.sum(axis=0) > 0
    informing, counted = live & members[:, None], seen & members[:, None]
    lags = lags_of(tame) * seen[..., None]
    past = _with_panel_mean(lagged(smoothed(tame)), informing)
    on_lags, on_past = _pooled_slopes(tame[:, members], lags[:, members], past[:, members])
    surprises = (tame - past @ on_past - np.einsum("tcjk,jk->tcj", lags, on_lags)) * seen
    deviations = own_lag_slopes(lags, surprises, _DEVIATION_RIDGE)
    surprises -= np.einsum("tcjk,cjk->tcj", lags, deviations)
    common, own = _covariances(surprises * counted, counted)
    return Dynamics(on_lags + deviations, on_past, common, own, live, informing)


def lagged(values: Array, lag: int = 1) -> Array:
    result = np.zeros_like(values)
    result[lag:] = values[:-lag]
    return result


def lags_of(months: Array) -> Array:
    return np.stack([lagged(months, 1 + k) for k in range(LAGS)], axis=-1)


def own_lag_slopes(lags: Array, outcomes: Array, ridge: float) -> Array:
    """A ridge regression for each series alone."""
    by_series = np.ascontiguousarray(np.moveaxis(lags, 0, -1))
    gram = by_series @ by_series.mT + ridge * np.eye(LAGS)
    moments = by_series @ np.moveaxis(outcomes, 0, -1)[..., None]
    return np.asarray(np.linalg.solve(gram, moments)[..., 0], float)


def panel_mean(values: Array, informing: Mask) -> Array:
    """Each indicator's mean over countries, repeated for each country."""
    weights = informing / np.maximum(informing.sum(axis=0), 1)
    mean = np.einsum("...cj,cj->...j", values, weights)
    return np.broadcast_to(mean[..., None, :], values.shape)


def _with_panel_mean(values: Array, informing: Mask) -> Array:
    return np.concatenate([values, panel_mean(values, informing)], axis=-1)


def _pooled_slopes(outcomes: Array, lags: Array, past: Array) -> tuple[Array, Array]:
    """The smoothed past is the same in every indicator's regression, and is partialled out once."""
    _, countries, indicators = outcomes.shape
    past = past.reshape(-1, 2 * indicators)
    # The panel's mean is the same in every country's rows, which tell no more than one's do.
    ridge = _PAST_RIDGE * np.repeat([indicators, indicators * countries], indicators)
    own: Array = np.concatenate([lags, outcomes[..., None]], axis=-1).reshape(len(past), -1)
    cross = past.T @ own
    through_past = np.linalg.solve(past.T @ past + np.diag(ridge), cross)
    own, cross, through_past = (
        table.reshape(len(table), indicators, -1).swapaxes(0, 1)
        for table in (own, cross, through_past)
    )
    moments = own.mT @ own - cross.mT @ through_past
    gram = moments[:, :-1, :-1] + _LAG_RIDGE * np.eye(LAGS)
    on_lags = np.linalg.solve(gram, moments[:, :-1, -1:])
    on_past = through_past[..., -1] - (through_past[..., :-1] @ on_lags)[..., 0]
    return np.asarray(on_lags[..., 0], float), on_past.T


def _covariances(surprises: Array, seen: Mask) -> tuple[Array, Array]:
    """Between two countries' surprises, and what is left of that within one country."""
    rows, summed, count = surprises.reshape(-1, seen.shape[2]), surprises.sum(1), seen.sum(1)
    within = rows.T @ rows

    def averaged(products: Array, terms: Array) -> Array:
        root = np.sqrt(np.maximum(terms.sum(axis=0), 1))
        return products / np.outer(root, root)

    common = _positive_part(averaged(summed.T @ summed - within, count * (count - 1)))
    own = _positive_part(averaged(within, count) - common)
    return common, own + _NOISE * np.eye(len(own))


def _positive_part(matrix: Array) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray((vectors * np.maximum(values, 0)) @ vectors.T)
