"""FAMAR and the paper's three comparisons, fitted for every country in a batch of windows."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from famar.forecast.plan import Plan, rank_within
from famar.forecast.windows.window import Window
from famar.model.arrays import Array, Indices, Mask, flat, weighted_slopes
from famar.model.cross_validation import cross_validate
from famar.model.decomposition import Decomposition, decompose
from famar.model.many_targets import solve_many
from famar.model.projections import Spectrum, alpha_pca, hadamard

# For each model: whether it has A, and what B multiplies.
MATRIX_MODELS = {
    "famar": (True, "U"),
    "factors_only": (True, None),
    "idiosyncratic_only": (False, "U"),
    "matrix_regression": (False, "X"),
}
_CROSS_VALIDATED_LAMBDAS = 12


@dataclass(frozen=True)
class Factors:
    """The factor step, which depends on neither the target nor λ."""

    parts: Decomposition
    F: Array
    U: Array
    spectra: tuple[Spectrum, Spectrum]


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


def factor_batches(plan: Plan, windows: Window) -> Iterator[tuple[Indices, Window, Factors]]:
    """The windows that share a rank, with their positions and their factors."""
    spectra = _spectra(plan, windows)
    ranks = _ranks(plan, spectra)
    distinct = np.unique(ranks, axis=0)
    for rank in distinct:
        members = np.flatnonzero((ranks == rank).all(axis=1))
        part = windows if len(distinct) == 1 else windows[members]
        yield members, part, _factors(plan, part, (spectra[0][members], spectra[1][members]), rank)


def fit_window(plan: Plan, window: Window, ratio: Array) -> tuple[Factors, Fit]:
    """FAMAR in a single window, with each country's λ/λmax given."""
    spectra = _spectra(plan, window)
    rank = _ranks(plan, (spectra[0][None], spectra[1][None]))[0]
    factors = _factors(plan, window, spectra, rank)
    fit = fit_model(plan, window[None], factors.F[None], factors.U[None], "famar", ratio)
    return factors, Fit(*(getattr(fit, field.name)[0] for field in fields(fit)))


def _spectra(plan: Plan, windows: Window) -> tuple[Spectrum, Spectrum]:
    sample = windows.z[..., : windows.pretrain, :, :] if windows.pretrain else windows.training
    return alpha_pca(sample, plan.settings.alpha)


def _ranks(plan: Plan, spectra: tuple[Spectrum, Spectrum]) -> Indices:
    """(windows, 2), never above what each window's data span."""
    spanned = np.column_stack([side.numerical_rank for side in spectra])
    if isinstance(plan.settings.rank, tuple):
        rank = np.broadcast_to(plan.settings.rank, spanned.shape)
        return np.minimum(rank, spanned) if plan.settings.projection == "pca" else rank
    suggested = zip(*(side.suggested_rank() for side in spectra), strict=True)
    return np.array([rank_within(k1, k2, plan.window - plan.pretrain) for k1, k2 in suggested])


def _factors(
    plan: Plan, windows: Window, spectra: tuple[Spectrum, Spectrum], rank: Indices
) -> Factors:
    W1, W2 = (
        _projection(plan.settings.projection, *side)
        for side in zip(spectra, rank, plan.weights, strict=True)
    )
    parts = decompose(windows.training, W1, W2, plan.settings.averaging)
    return Factors(parts, *parts.split(windows.z), spectra)


def _projection(kind: str, spectrum: Spectrum, k: int, supplied: Array | None) -> Array:
    if supplied is not None:
        return supplied
    return hadamard(spectrum.values.shape[-1], k) if kind == "hadamard" else spectrum.projection(k)


def fit_model(
    plan: Plan, windows: Window, F: Array, U: Array, model: str, ratio: Array | float | None
) -> Fit:
    """At λ = ratio · λmax, shared or by country. 1 means B = 0, and None cross-validates."""
    has_factors, matrix = MATRIX_MODELS[model]
    F = flat(F)[..., : None if has_factors else 0]
    U = windows.z if matrix == "X" else U
    G, ridge = _regressors(plan, windows, F)
    y, weights = windows.y, windows.discounted

    wanted = windows.usable & np.isin(np.arange(y.shape[1]), plan.fitted)
    needed = 0 if plan.preset.factor_ridge else G.shape[-1] + 1
    too_few_pairs = wanted & (np.count_nonzero(weights, axis=-1) < needed)
    wanted &= ~too_few_pairs
    ratios = np.ones(wanted.shape) * (1 if ratio is None or matrix is None else ratio)
    B = np.zeros((*wanted.shape, U[0, 0].size))
    if matrix is None or (ratio is not None and (ratios == 1).all()):
        slopes = weighted_slopes(G[:, :, :-1, 1:], y, weights, ridge[:, None, 1:])
        slopes[~wanted] = np.nan
    else:
        problems, cells = (G[:, :, :-1], U[:, :-1], y, weights, ridge), np.argwhere(wanted)
        if ratio is None:
            ratios[wanted] = [_cross_validated(plan, *problems, *cell) for cell in cells]
        # Solved afresh, so that the ratio alone reproduces a fit when it is explained later.
        a, B = solve_many(*problems, ratios, cells, plan.settings.penalty, plan.settings.solver)
        slopes = a[..., 1:]

    solved = wanted & ~np.isnan(B[..., 0])
    members = solved & (windows.y_scale > 0)
    if share := plan.preset.pooling:
        slopes = (1 - share) * slopes + share * _mean_over(slopes, members[..., None])
    fitted = (G[..., 1:] @ slopes[..., None])[..., 0] + B @ flat(U).mT
    intercept = np.where(solved, ((y - fitted[..., :-1]) * weights).sum(axis=-1), np.nan)
    if share:
        intercept += _level_shift(windows, members)
    forecast = windows.y_centre + windows.y_scale * (intercept + fitted[..., -1])
    A, own = np.split(slopes, [F.shape[-1]], axis=-1)
    return Fit(intercept, A, own, B, forecast, ratios, too_few_pairs, wanted & ~solved)


def _regressors(plan: Plan, windows: Window, F: Array) -> tuple[Array, Array]:
    """For each country a constant, the factors and its own history; and the ridge on each."""
    preset, k = plan.preset, F.shape[-1]
    own = windows.own[..., : 0 if preset.own_ridge is None else None]
    G = np.ones((*own.shape[:-1], 1 + k + own.shape[-1]))
    G[..., 1 : 1 + k], G[..., 1 + k :] = F[:, None], own
    ridge = np.zeros((len(G), G.shape[-1]))
    variance = F[:, windows.pretrain : -1].var(axis=1).sum(axis=1, keepdims=True) / max(1, k)
    ridge[:, 1 : 1 + k], ridge[:, 1 + k :] = preset.factor_ridge * variance, preset.own_ridge
    return G, ridge


def _cross_validated(
    plan: Plan, G: Array, U: Array, y: Array, weights: Array, ridge: Array, w: int, c: int
) -> float:
    """λ/λmax for country c in window w."""
    rows = weights[w, c].nonzero()[0]
    root = np.sqrt(len(rows) * weights[w, c, rows])
    validated = cross_validate(
        G[w, c, rows] * root[:, None],
        U[w, rows] * root[:, None, None],
        y[w, c, rows] * root,
        plan.settings.penalty,
        ridge=ridge[w],
        folds=min(5, len(rows)),
        count=_CROSS_VALIDATED_LAMBDAS,
        stages=1,
        solver=plan.settings.solver,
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
