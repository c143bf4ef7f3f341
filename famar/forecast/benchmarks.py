"""The simpler models that FAMAR has to beat. They see the same treated window as it does."""

import warnings
from collections.abc import Callable

import numpy as np

from famar.forecast.window import Window, normalised
from famar.model.arrays import Array, flat, weighted_slopes

_COMPONENTS = 3
_RIDGE_PER_SERIES = 3.0
_EM_STEPS = 50


def mean(window: Window, target: int) -> Array:
    return window.mean


def ar1(window: Window, target: int) -> Array:
    return _least_squares(window, window.own[..., :1].transpose(1, 0, 2))


def diffusion(window: Window, target: int) -> Array:
    """Three principal components of all series, and the target's last value."""
    components = _components(window)[:, : min(_COMPONENTS, (len(window.y) - window.pretrain) // 4)]
    own = window.own[..., :1].transpose(1, 0, 2)
    shared = np.broadcast_to(components, (len(own), *components.shape))
    return _least_squares(window, np.concatenate([shared, own], axis=2))


def ridge(window: Window, target: int) -> Array:
    """Every series, with a penalty that grows with their number."""
    components = _components(window)
    penalty = _RIDGE_PER_SERIES * max(1, flat(window.z).any(axis=0).sum())
    forecast = np.zeros(len(window.mean))
    alike: dict[bytes, list[int]] = {}
    for c in np.flatnonzero(window.usable):
        alike.setdefault(window.weights[:, c].tobytes(), []).append(int(c))
    for countries in alike.values():
        weights, y = window.weights[:, countries[0]], window.y[:, countries]
        centred = components - normalised(weights) @ components[:-1]
        weighted = centred[:-1].T * weights
        gram = weighted @ centred[:-1] + penalty * np.eye(len(weighted))
        forecast[countries] = (
            normalised(weights) @ y + np.linalg.solve(gram, centred[-1]) @ weighted @ y
        )
    return window.y_centre + window.y_scale * forecast


def dynamic_factors(window: Window, target: int) -> Array:
    """statsmodels' DynamicFactorMQ with three factors, refitted by EM."""
    from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ

    table = flat(window.consecutive)
    moving = table.any(axis=0)
    path = np.zeros(table.shape[1])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # stopping at the step limit is intended
        model = DynamicFactorMQ(
            table[:, moving],
            factors=1,
            factor_multiplicities=max(1, min(_COMPONENTS, moving.sum() - 1)),
            idiosyncratic_ar1=False,
        )
        steps = len(table) - len(window.y)
        path[moving] = (
            model.fit(maxiter=_EM_STEPS, disp=False).forecast(steps).reshape(steps, -1)[-1]
        )
    return (window.x_centre + window.x_scale * path.reshape(window.x_scale.shape))[:, target]


def _components(window: Window) -> Array:
    """Scores on every principal component of the training rows, largest first."""
    table = flat(window.z)
    training = table[window.pretrain : -1]
    tall = len(training) > table.shape[1]
    values, vectors = np.linalg.eigh(training.T @ training if tall else training @ training.T)
    kept = np.flatnonzero(values > 1e-10 * values[-1])[::-1]
    if tall:
        return table @ vectors[:, kept]
    return table @ training.T @ (vectors[:, kept] / np.sqrt(values[kept]))


def _least_squares(window: Window, regressors: Array) -> Array:
    """Weighted OLS with a constant. `regressors` is (countries, n + 1, k)."""
    weights = normalised(window.weights).T
    slopes = weighted_slopes(regressors[:, :-1], window.y.T, weights, np.zeros(regressors.shape[2]))
    fitted = (regressors @ slopes[..., None])[..., 0]
    intercept = ((window.y.T - fitted[:, :-1]) * weights).sum(axis=1)
    return window.y_centre + window.y_scale * (intercept + fitted[:, -1])


BENCHMARKS: dict[str, Callable[[Window, int], Array]] = {
    "mean": mean,
    "ar1": ar1,
    "diffusion": diffusion,
    "ridge": ridge,
    "dfm": dynamic_factors,
}
