"""Fills the months that are not yet published, from the past and from those that are.

Each month is predicted by ridge regressions pooled over countries. Its surprise has a part that
all countries share and a part that is each one's own, so a published value revises the others.
Arrays are (months, dates, countries, indicators), standardised, and zero where they are not seen.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from famar.forecast.treatments import smoothed
from famar.model import Array, Indices, Mask
from famar.nowcasting.design import CLIP

LAGS = 3
_MEMORY = 12  # months that the smoothed past draws on
_SMOOTHING = smoothed(np.eye(_MEMORY))[-1]
# Ridges, in months of data: on the shared own lags, on a series' deviation from them, and for each
# indicator on the smoothed past.
_LAG_RIDGE, _DEVIATION_RIDGE, _PAST_RIDGE = 20.0, 100.0, 20.0
_NOISE = 0.1  # added to each surprise's variance, so that near twins do not amplify each other


@dataclass(frozen=True)
class Dynamics:
    on_lags: Array  # (dates, countries, indicators, LAGS)
    on_past: Array  # (dates, 2 · indicators, indicators): the country's past, then the panel's
    common: Array  # (dates, indicators, indicators): the covariance of the shared surprise
    own: Array
    live: Mask
    informing: Mask  # the live series of countries that are no groups

    def filled(self, months: Array, seen: Mask) -> Array:
        """From the first month that some series has not reached. The result is linear in `months`.

        With a single date, they may hold alternatives on the axis of dates, which share `seen`.
        """
        result = np.zeros((_MEMORY + len(months), *months.shape[1:]))
        np.multiply(months, seen, out=result[_MEMORY:])
        unreached = np.where(seen.any(axis=0), seen[::-1].argmax(axis=0), len(seen))
        starts = len(months) - (unreached * self.live).max(axis=(1, 2), keepdims=True)
        for t in range(starts.min(), len(months)):
            history = result[t : t + _MEMORY]
            past = _with_panel_mean(smoothed_now(history), self.informing)
            expected = past @ self.on_past
            for k in range(LAGS):
                expected += history[-1 - k] * self.on_lags[..., k]
            if seen[t].any():
                expected += self._revision(months[t] - expected, seen[t])
            wanted = self.live & (t >= starts)
            result[t + _MEMORY] = np.where(seen[t], months[t], expected * wanted)
        return result[_MEMORY:]

    def _revision(self, surprise: Array, seen: Mask) -> Array:
        """The expected surprise of every series, given those that are seen."""
        both, identity = seen[..., :, None] & seen[..., None, :], np.eye(seen.shape[-1])
        precision = np.linalg.inv(np.where(both, self.own[:, None], identity)) * both
        shared = np.zeros_like(surprise[:, :1])
        if self.common.any():
            pooled = precision * self.informing.max(axis=-1)[..., None, None]
            evidence = np.vecdot(pooled, surprise[:, :, None]).sum(axis=1, keepdims=True)
            system = identity + self.common @ pooled.sum(axis=1)
            shared = evidence @ np.linalg.solve(system, self.common).mT
        own = np.vecdot(precision, (surprise - shared)[:, :, None]) @ self.own.mT
        return np.asarray(shared + own)


def smoothed_now(values: Array) -> Array:
    """The last row of `smoothed`."""
    latest = values[-_MEMORY:]
    return (_SMOOTHING[-len(latest) :] @ latest.reshape(len(latest), -1)).reshape(latest.shape[1:])


def _smoothed_before(values: Array) -> Array:
    """`smoothed_now` of the months before each month."""
    padded = np.concatenate([np.zeros((_MEMORY, values[0].size)), values.reshape(len(values), -1)])
    memories = np.lib.stride_tricks.sliding_window_view(padded[:-1], _MEMORY, axis=0)
    return np.asarray(memories @ _SMOOTHING).reshape(values.shape)


def fit_dynamics(months: Array, seen: Mask, members: Mask) -> Dynamics:
    live, table = seen.max(axis=0), with_lags(months, seen)
    informing, moments = live & members[:, None], lag_moments(table)
    lags, surprises = table[:LAGS], table[LAGS]
    past = _with_panel_mean(_smoothed_before(surprises), informing)
    pool = slice(None) if members.all() else members
    on_lags, on_past = _pooled_slopes(table[..., pool, :], moments[:, pool], past[..., pool, :])

    explained = _from_lags(lags, on_lags[:, None])
    explained += (past.transpose(1, 2, 0, 3) @ on_past[:, None]).transpose(2, 0, 1, 3)
    surprises -= explained
    surprises *= seen
    moments[..., :LAGS, LAGS] = np.einsum("kt...,t...->...k", lags, surprises)
    deviations = lag_slopes(moments, _DEVIATION_RIDGE)
    surprises -= _from_lags(lags, deviations)
    common, own = _covariances(surprises[..., pool, :], seen[..., pool, :], len(members) == 1)
    return Dynamics(on_lags[:, None] + deviations, on_past, common, own, live, informing)


def lagged(values: Array) -> Array:
    result = np.zeros_like(values)
    result[1:] = values[:-1]
    return result


def with_lags(months: Array, seen: Mask) -> Array:
    """On a new first axis: the lags of each seen value, then the value. All are clipped."""
    table = np.empty((LAGS + 1, *months.shape))
    values = np.clip(months, -CLIP, CLIP, out=table[LAGS])
    for k in range(LAGS):
        table[k, : k + 1], table[k, k + 1 :] = 0, values[: -k - 1]
    table.reshape(LAGS + 1, -1)[:, np.flatnonzero(~seen)] = 0
    return table


def lag_moments(table: Array) -> Array:
    """(dates, countries, indicators, LAGS + 1, LAGS + 1), from a table that `with_lags` made."""
    moments = np.empty((*table.shape[2:], LAGS + 1, LAGS + 1))
    for a, b in combinations_with_replacement(range(LAGS + 1), 2):
        moments[..., a, b] = moments[..., b, a] = np.einsum("t...,t...->...", table[a], table[b])
    return moments


def lag_slopes(moments: Array, ridge: float) -> Array:
    """A ridge regression of each series on its own lags."""
    gram = moments[..., :LAGS, :LAGS] + ridge * np.eye(LAGS)
    return np.asarray(np.linalg.solve(gram, moments[..., :LAGS, LAGS:])[..., 0], float)


def panel_mean(values: Array, informing: Mask) -> Array:
    """Each indicator's mean over countries, repeated for each country. One alone has none."""
    if informing.shape[-2] == 1:
        return values[..., :0]
    weights = informing / np.maximum(informing.sum(axis=-2, keepdims=True), 1)
    mean = np.einsum("...cj,...cj->...j", values, weights)
    return np.broadcast_to(mean[..., None, :], values.shape)


def _with_panel_mean(values: Array, informing: Mask) -> Array:
    mean = panel_mean(values, informing)
    return np.concatenate([values, mean], axis=-1) if mean.size else values


def _from_lags(lags: Array, slopes: Array) -> Array:
    return np.asarray(np.einsum("kt...,k...->t...", lags, np.moveaxis(slopes, -1, 0).copy()))


def _stacked(values: Array) -> Array:
    """(dates, months · countries, indicators)."""
    return values.swapaxes(0, 1).reshape(values.shape[1], -1, values.shape[-1])


def _pooled_slopes(table: Array, moments: Array, past: Array) -> tuple[Array, Array]:
    """The smoothed past is the same in every indicator's regression, and is partialled out once."""
    countries, indicators = table.shape[-2:]
    # The panel's mean is the same in every country's rows, which tell no more than one's do.
    ridge = _PAST_RIDGE * indicators * np.repeat([1, countries], indicators)[: past.shape[-1]]
    rows = _stacked(past)
    cross = np.stack([_stacked(part).mT @ rows for part in table], axis=2)
    inverse = np.linalg.inv(rows.mT @ rows + np.diag(ridge))
    through = (cross.reshape(len(rows), -1, len(ridge)) @ inverse).reshape(cross.shape)
    on_lags = lag_slopes(moments.sum(axis=1) - cross @ through.mT, _LAG_RIDGE)
    on_past = through[:, :, LAGS] - (on_lags[:, :, None] @ through[:, :, :LAGS])[:, :, 0]
    return on_lags, on_past.mT


def _covariances(surprises: Array, seen: Mask, alone: bool) -> tuple[Array, Array]:
    """Between two countries' surprises, and what is left of that within one country."""
    rows = _stacked(surprises)
    within = rows.mT @ rows

    def averaged(products: Array, terms: Indices) -> Array:
        root = np.sqrt(np.maximum(terms, 1))
        return np.asarray(products / (root[:, :, None] * root[:, None, :]))

    noise, each = _NOISE * np.eye(within.shape[-1]), averaged(within, seen.sum(axis=0).sum(axis=1))
    if alone:
        return np.zeros_like(each), each + noise
    summed, count = surprises.sum(axis=2).swapaxes(0, 1), seen.sum(axis=2)
    pairs = (count * (count - 1)).sum(axis=0)
    common = _positive_part(averaged(summed.mT @ summed - within, pairs))
    return common, _positive_part(each - common) + noise


def _positive_part(matrices: Array) -> Array:
    values, vectors = np.linalg.eigh(matrices)
    return np.asarray((vectors * np.maximum(values, 0)[:, None]) @ vectors.mT)


def to_quarters(months: Array, in_changes: Mask, yearly: bool) -> Array:
    """A level's average, and for changes the change in that average (Mariano and Murasawa).

    `yearly` takes off the quarter a year before, as the change in a yearly rate does.
    """
    first, second, third = months[::3], months[1::3], months[2::3]
    quarters = 3 * first + 2 * second + third
    quarters[1:] += second[:-1] + 2 * third[:-1]
    if not in_changes.all():
        quarters = np.where(in_changes, quarters, first + second + third)
    quarters /= 3
    if yearly:
        quarters[4:] -= quarters[:-4].copy()
    return quarters
