"""FAMAR and the paper's three comparisons, fitted for every country in a batch of windows."""

from dataclasses import dataclass, fields

import numpy as np

from famar.forecast.factors import Factors
from famar.forecast.windows import Window
from famar.model import Array, Indices, Mask, flat, solve_many, weighted_slopes
from famar.settings import Preset

# For each model: whether it has A, and what B multiplies.
MATRIX_MODELS = {
    "famar": (True, "U"),
    "factors_only": (True, None),
    "idiosyncratic_only": (False, "U"),
    "matrix_regression": (False, "X"),
}
_CROSS_VALIDATED_LAMBDAS = 12


@dataclass(frozen=True, eq=False)
class FitRules:
    preset: Preset
    fitted: Indices  # the countries that get a fit
    penalty: str = "nuclear"
    solver: str = "fast"
    members: Mask | bool = True  # the countries that are pooled


@dataclass(frozen=True)
class Fit:
    """Coefficients on the standardised target, by country; NaN where there is no fit."""

    intercept: Array
    A: Array  # flat, and empty for a model without factors
    own: Array
    B: Array  # flat
    forecast: Array  # in the panel's units
    ratio: Array  # λ / λmax
    too_few_pairs: Mask
    unconverged: Mask


def fit_window(rules: FitRules, window: Window, factors: Factors, ratio: Array) -> Fit:
    """FAMAR in a single window, with each country's λ/λmax given."""
    fit = fit_model(rules, window[None], factors.F[None], factors.U[None], "famar", ratio)
    return Fit(*(getattr(fit, field.name)[0] for field in fields(fit)))


def fit_model(
    rules: FitRules, windows: Window, F: Array, U: Array, model: str, ratio: Array | float | None
) -> Fit:
    """At λ = ratio · λmax, shared or by country. 1 means B = 0, and None cross-validates."""
    has_factors, matrix = MATRIX_MODELS[model]
    F = flat(F)[..., : None if has_factors else 0]
    U = windows.z if matrix == "X" else U
    G, ridge = _regressors(rules.preset, windows, F)
    y, weights = windows.y, windows.discounted

    wanted = windows.usable & np.isin(np.arange(y.shape[1]), rules.fitted)
    needed = 0 if rules.preset.factor_ridge else G.shape[-1] + 1
    too_few_pairs = wanted & (np.count_nonzero(weights, axis=-1) < needed)
    wanted &= ~too_few_pairs
    ratios = np.ones(wanted.shape) * (1 if ratio is None or matrix is None else ratio)
    B = np.zeros((*wanted.shape, U[0, 0].size))
    without_b = matrix is None or (ratio is not None and (ratios == 1).all())
    if without_b:
        slopes = weighted_slopes(G[:, :, :-1, 1:], y, weights, ridge[:, None, 1:])
        slopes[~wanted] = np.nan
    else:
        problems, cells = (G[:, :, :-1], U[:, :-1], y, weights, ridge), np.argwhere(wanted)
        if ratio is None:
            ratios[wanted] = [_cross_validated(rules, *problems, *cell) for cell in cells]
        # Solved afresh, so that the ratio alone reproduces a fit when it is explained later.
        a, B = solve_many(*problems, ratios, cells, rules.penalty, rules.solver)
        slopes = a[..., 1:]

    solved = wanted if without_b else wanted & ~np.isnan(B[..., 0])
    members = solved & (windows.y_scale > 0) & rules.members
    if share := rules.preset.pooling:
        slopes = (1 - share) * slopes + share * _mean_over(slopes, members[..., None])
    fitted = (G[..., 1:] @ slopes[..., None])[..., 0]
    if not without_b:
        fitted += B @ flat(U).mT
    intercept = np.where(solved, ((y - fitted[..., :-1]) * weights).sum(axis=-1), np.nan)
    if share:
        intercept += _level_shift(windows, members)
    forecast = windows.in_units(intercept + fitted[..., -1])
    A, own = np.split(slopes, [F.shape[-1]], axis=-1)
    return Fit(intercept, A, own, B, forecast, ratios, too_few_pairs, wanted & ~solved)


def _regressors(preset: Preset, windows: Window, F: Array) -> tuple[Array, Array]:
    """For each country a constant, the factors and its own history; and the ridge on each."""
    k = F.shape[-1]
    own = windows.own[..., : 0 if preset.own_ridge is None else None]
    G = np.ones((*own.shape[:-1], 1 + k + own.shape[-1]))
    G[..., 1 : 1 + k], G[..., 1 + k :] = F[:, None], own
    ridge = np.zeros((len(G), G.shape[-1]))
    variance = F[:, windows.pretrain : -1].var(axis=1).sum(axis=1, keepdims=True) / max(1, k)
    ridge[:, 1 : 1 + k], ridge[:, 1 + k :] = preset.factor_ridge * variance, preset.own_ridge
    return G, ridge


def _cross_validated(
    rules: FitRules, G: Array, U: Array, y: Array, weights: Array, ridge: Array, w: int, c: int
) -> float:
    """λ/λmax for country c in window w."""
    from famar.model.cross_validation import cross_validate

    rows = weights[w, c].nonzero()[0]
    root = np.sqrt(len(rows) * weights[w, c, rows])
    validated = cross_validate(
        G[w, c, rows] * root[:, None],
        U[w, rows] * root[:, None, None],
        y[w, c, rows] * root,
        rules.penalty,
        ridge=ridge[w],
        folds=min(5, len(rows)),
        count=_CROSS_VALIDATED_LAMBDAS,
        stages=1,
        solver=rules.solver,
    )
    return validated.lam / validated.lambdas[0] if validated.lam else 1.0


def _mean_over(values: Array, members: Mask) -> Array:
    """Over the countries that are members, in each window."""
    count = np.maximum(members.sum(axis=1, keepdims=True), 1)
    return np.where(members, values, 0).sum(axis=1, keepdims=True) / count


def _level_shift(windows: Window, members: Mask) -> Array:
    """Moves each mean towards the others', as far as sampling noise explains their spread.

    Means are compared in their own standard deviations, so that units do not matter.
    """
    level = windows.y_centre / np.where(members, windows.y_scale, 1)
    level += (windows.discounted * windows.y).sum(axis=-1)
    distance, noise = members * (_mean_over(level, members) - level), 1 / windows.y.shape[-1]
    return distance * noise / (noise + _mean_over(distance**2, members))
