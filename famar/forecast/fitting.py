"""FAMAR and the paper's three comparisons, fitted in one window for many countries."""

from dataclasses import dataclass

import numpy as np

from famar.errors import FamarError
from famar.forecast.plan import Plan, rank_within
from famar.forecast.window import Window
from famar.model.arrays import Array, Mask, flat, weighted_slopes
from famar.model.cross_validation import cross_validate
from famar.model.decomposition import Decomposition, decompose
from famar.model.projections import Spectrum, alpha_pca, hadamard
from famar.model.regression import Regression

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
    """Coefficients on the standardised target, one row per country; NaN where there is no fit."""

    intercept: Array
    A: Array  # flat, and empty for a model without factors
    own: Array
    B: Array  # flat
    forecast: Array  # in the panel's units
    ratio: Array  # λ / λmax
    failures: dict[int, str]


def fit_factors(plan: Plan, window: Window) -> Factors:
    settings, training = plan.settings, window.z[window.pretrain : -1]
    spectra = alpha_pca(
        window.z[: window.pretrain] if window.pretrain else training, settings.alpha
    )
    rank = settings.rank
    if not isinstance(rank, tuple):
        rank = rank_within(spectra[0].suggested_rank(), spectra[1].suggested_rank(), len(training))
    W1, W2 = (
        _projection(settings.projection, *side)
        for side in zip(spectra, rank, plan.weights, strict=True)
    )
    parts = decompose(training, W1, W2, settings.averaging)
    return Factors(parts, *parts.split(window.z), spectra)


def _projection(kind: str, spectrum: Spectrum, k: int, supplied: Array | None) -> Array:
    if supplied is not None:
        return supplied
    return hadamard(len(spectrum.values), k) if kind == "hadamard" else spectrum.projection(k)


def fit_model(
    plan: Plan, window: Window, factors: Factors, model: str, ratio: Array | float | None
) -> Fit:
    """At λ = ratio · λmax, shared or by country. 1 means B = 0, and None cross-validates."""
    has_factors, matrix = MATRIX_MODELS[model]
    F = flat(factors.F)[:, : None if has_factors else 0]
    U = window.z if matrix == "X" else factors.U
    G, ridge = _regressors(plan, window, F)
    weights, countries = window.discounted, len(G)
    slopes = np.full((countries, G.shape[2]), np.nan)
    B, ratios = np.zeros((countries, U[0].size)), np.ones(countries)
    if ratio is not None:
        ratios *= ratio

    wanted = plan.fitted[window.usable[plan.fitted]]
    pairs, needed = np.count_nonzero(weights, axis=0), 0 if ridge.any() else G.shape[2] + 2
    failures = {
        int(c): f"Gaps in the target leave fewer than the {needed} training pairs that this rank "
        "needs. Lower the rank or lengthen the window."
        for c in wanted[pairs[wanted] < needed]
    }
    wanted = wanted[pairs[wanted] >= needed]
    if matrix is None or (ratio is not None and (ratios == 1).all()):
        slopes[wanted] = weighted_slopes(
            G[wanted, :-1], window.y.T[wanted], weights.T[wanted], ridge
        )
    else:
        # The constant joins as a first, unpenalised regressor.
        with_constant = np.concatenate([np.ones((countries, len(weights), 1)), G[:, :-1]], axis=2)
        ridges, y, by_country = np.concatenate([[0], ridge]), window.y.T.copy(), weights.T.copy()
        for c in wanted:
            try:
                slopes[c], B[c], ratios[c] = _solve(
                    plan,
                    with_constant[c],
                    U[:-1],
                    y[c],
                    by_country[c],
                    ridges,
                    None if ratio is None else ratios[c],
                )
            except (FamarError, np.linalg.LinAlgError) as error:
                failures[int(c)] = str(error)
                B[c] = np.nan

    fitted_here = np.zeros(countries, bool)
    fitted_here[wanted] = True
    fitted_here[list(failures)] = False
    members = fitted_here & (window.y_scale > 0)
    slopes = _pooled(slopes, plan.preset.pooling, members)
    fitted = (G @ slopes[..., None])[..., 0] + B @ flat(U).T
    intercept = ((window.y.T - fitted[:, :-1]) * weights.T).sum(axis=1)
    intercept[~fitted_here] = np.nan
    if plan.preset.pooling:
        intercept += _level_shift(window, members)
    forecast = window.y_centre + window.y_scale * (intercept + fitted[:, -1])
    k = F.shape[1]
    return Fit(intercept, slopes[:, :k], slopes[:, k:], B, forecast, ratios, failures)


def _regressors(plan: Plan, window: Window, F: Array) -> tuple[Array, Array]:
    """For each country the factors and its own history, and the ridge on each of them."""
    preset, k = plan.preset, F.shape[1]
    own = window.own[..., : 0 if preset.own_ridge is None else None].transpose(1, 0, 2)
    variance = F[window.pretrain : -1].var(axis=0).sum() / max(1, k)
    ridge = [preset.factor_ridge * variance] * k + [preset.own_ridge] * own.shape[2]
    return np.concatenate([np.broadcast_to(F, (len(own), *F.shape)), own], axis=2), np.array(ridge)


def _solve(
    plan: Plan, G: Array, U: Array, y: Array, weights: Array, ridge: Array, ratio: float | None
) -> tuple[Array, Array, float]:
    """One country's slopes, B and λ/λmax."""
    settings = plan.settings
    if ratio is None:
        rows = weights.nonzero()[0]
        root = np.sqrt(len(rows) * weights[rows])
        validated = cross_validate(
            G[rows] * root[:, None],
            U[rows] * root[:, None, None],
            y[rows] * root,
            settings.penalty,
            ridge=ridge,
            folds=min(5, len(rows)),
            count=_CROSS_VALIDATED_LAMBDAS,
            stages=1,
            solver=settings.solver,
        )
        ratio = validated.lam / validated.lambdas[0] if validated.lam else 1.0
    # Solved afresh, so that the ratio alone reproduces the fit when it is explained later.
    fit = Regression(G, U, y, settings.penalty, ridge, weights).solve_at(ratio, settings.solver)
    if not fit.converged[0]:
        raise FamarError("The solver did not reach its tolerance. Raise λ or change the penalty.")
    return fit.a[0, 1:], fit.B.ravel(), ratio


def _pooled(slopes: Array, share: float, members: Mask) -> Array:
    """Each country's slopes, moved part of the way to the average country's."""
    if not share or not members.any():
        return slopes
    return (1 - share) * slopes + share * slopes[members].mean(axis=0)


def _level_shift(window: Window, members: Mask) -> Array:
    """Moves each mean towards the others', as far as sampling noise explains their spread.

    Means are compared in their own standard deviations, so that units do not matter.
    """
    shift = np.zeros(len(members))
    if members.any():
        level = (window.y_centre[members] / window.y_scale[members]) + (
            window.discounted * window.y
        )[:, members].sum(axis=0)
        noise = 1 / len(window.y)
        shift[members] = (level.mean() - level) * noise / (noise + level.var())
    return shift
