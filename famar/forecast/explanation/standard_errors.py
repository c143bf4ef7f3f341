"""Standard errors of the rotated loadings and of A, by a circular block bootstrap.

Loadings err with the idiosyncratic noise, which is soon forgotten, so short blocks serve. A errs
with persistent factors times overlapping forecast errors. That needs long blocks, and an
allowance for how few of them a window holds.
"""

from dataclasses import dataclass, replace

import numpy as np

from famar.errors import FamarError
from famar.forecast.explanation.rotated_fit import RotatedFit, rotated_loadings
from famar.forecast.factors import window_factors
from famar.forecast.windows.moments import mean_and_sd, scaled
from famar.forecast.windows.window import Window
from famar.model import Array, Indices, blas_threads_for
from famar.progress import Progress

# More draws would add little for A, whose precision is limited by the few blocks.
_LOADING_DRAWS, _IMPACT_DRAWS = 60, 40
BOOTSTRAP_DRAWS = _LOADING_DRAWS + _IMPACT_DRAWS
_LONG_BLOCKS = 3


@dataclass(frozen=True)
class StandardErrors:
    """Shaped like the arrays that they belong to. ±1.96 of them is a 95% interval."""

    R: Array
    C: Array
    impacts: Array


def bootstrap(fitted: RotatedFit, progress: Progress | None = None) -> StandardErrors:
    """Refits on blocks of training pairs, with rank and λ/λmax held and the factors aligned."""
    rng, window, rank = np.random.default_rng(0), fitted.window, fitted.factors.parts.rank
    rules = replace(fitted.factor_rules, rank=rank)
    report = progress or (lambda done, total: None)
    R, C, A = [], [], []
    for draw in range(_LOADING_DRAWS):
        with blas_threads_for(window.z.size):
            factors = window_factors(rules, _resampled(window, rng, long=False))
        if factors.parts.rank == rank:
            rotated = rotated_loadings(factors, window.pretrain, fitted.rotated)
            R.append(rotated.R)
            C.append(rotated.C)
        report(draw + 1, BOOTSTRAP_DRAWS)
    for draw in range(_LOADING_DRAWS, BOOTSTRAP_DRAWS):
        sample = _resampled(window, rng, long=True)
        refit = RotatedFit(
            rules, fitted.fit_rules, sample, fitted.fit.ratio, fitted.rotated, fitted.kept
        )
        if refit.factors.parts.rank == rank:
            A.append(refit.A)
        report(draw + 1, BOOTSTRAP_DRAWS)
    if len(R) < _LOADING_DRAWS / 2 or len(A) < _IMPACT_DRAWS / 2:
        raise FamarError("The window is too short for standard errors. Lower the rank.")
    return StandardErrors(_spread(R), _spread(C), _spread(A) * allowance(1 / _LONG_BLOCKS))


def allowance(share: float) -> float:
    """What makes ±1.96 bootstrap errors a 95% interval, with blocks of this share of the sample.

    For a mean, the bootstrap's variance is a circular Bartlett estimate. Its expectation and its
    (Satterthwaite) degrees of freedom follow from the share alone, up to a share of one half.
    """
    expectation = 1 - share
    freedom = expectation**2 / (2 * share / 3 - share**2)
    from scipy.special import ndtri, stdtrit

    return float(stdtrit(freedom, 0.975) / ndtri(0.975) / np.sqrt(expectation))


def circular_blocks(n: int, rng: np.random.Generator, long: bool) -> Indices:
    """n positions, in runs that start anywhere and wrap round the end."""
    length = max(1, -(-n // _LONG_BLOCKS) if long else round(n ** (1 / 3)))
    starts = rng.integers(max(n, 1), size=-(-n // length))
    return ((starts[:, None] + np.arange(length)) % max(n, 1)).ravel()[:n]


def _resampled(window: Window, rng: np.random.Generator, long: bool) -> Window:
    """Pre-training pairs stay apart. Targets are standardised afresh, as pooling relies on it."""
    pretrain, training = window.pretrain, len(window.discount) - window.pretrain
    sample = window.resampled(
        np.r_[circular_blocks(pretrain, rng, long), pretrain + circular_blocks(training, rng, long)]
    )
    sd = mean_and_sd(sample.y.T, sample.weights.T == 0)[1]
    return replace(sample, y=scaled(sample.y, sd[:, None]), y_scale=sample.y_scale * sd)


def _spread(draws: list[Array]) -> Array:
    """The standard deviation over the draws whose fit succeeded."""
    return np.ma.masked_invalid(draws).std(axis=0, ddof=1).filled(np.nan)
