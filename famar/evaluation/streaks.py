"""The chance of an event in two periods running, when the periods' errors move together."""

import numpy as np

from famar.model import Array

_DRAWS, _FREEDOM = 10_000, 4


def chance_of_two_running(chances: Array, errors: Array) -> Array:
    """`chances` of a low outcome are (periods, cases), and past `errors` (periods, sample).

    Joint paths come from Student's copula with the errors' rank correlation, so that each period
    keeps its own chance, and bad outcomes cluster. The draws are fixed, and so is the answer.
    """
    rng = np.random.default_rng(0)
    values, vectors = np.linalg.eigh(_correlation(errors))
    root = vectors * np.sqrt(values.clip(0)) @ vectors.T
    draws = root @ rng.normal(size=(len(chances), _DRAWS))
    draws /= np.sqrt(rng.chisquare(_FREEDOM, _DRAWS))
    low = ((_ranks(draws) + 0.5) / _DRAWS)[:, None] < chances[..., None]
    running = (low[1:] & low[:-1]).any(axis=0).mean(axis=-1)
    return np.where(np.isnan(chances).any(axis=0), np.nan, running)


def _correlation(errors: Array) -> Array:
    complete = errors[:, ~np.isnan(errors).any(axis=0)]
    if complete.shape[1] <= len(errors):
        return np.eye(len(errors))
    return np.asarray(2 * np.sin(np.pi / 6 * np.corrcoef(_ranks(complete))))


def _ranks(values: Array) -> Array:
    return values.argsort(axis=1).argsort(axis=1).astype(float)
