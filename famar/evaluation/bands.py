"""Bands and probabilities from one predictive distribution, which follows recent errors.

Every array is (origins, countries). docs/outlook-method.md gives each constant's reason.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from famar.evaluation.scores import known_by_then
from famar.model import Array, Indices, Mask, median_of_known

FEWEST_ERRORS = {50: 12, 80: 12, 95: 20}
BAND_COLUMNS = (
    *(f"{side}{level}" for level in FEWEST_ERRORS for side in ("lower", "upper")),
    "below_zero",
)
# Of the slow and the fast mean: the weight left after a period, and the country's own share.
_SLOW, _FAST = (0.95, 0.5), (0.2, 0.3)
_FAST_SHARE, _FAST_DECAY = 0.5, 0.75  # one period ahead, and what each further period leaves of it
_CAP, _CAP_ORIGINS = 4.0, 40  # in medians, of so many origins
# A target that stood still has next to no spread, so its first moves come out as enormous sizes.
_ABSURD, _MOST_SHARED = 300.0, 10.0  # in spreads, and in the middle country's sizes
_BAD_NEWS = 0.25  # how much more a shortfall counts in the fast mean, and an overshoot less
# Below and above the forecast: the stretch, and the degrees of freedom of Student's t.
_EVEN, _SKEWED = ((1.0, 4), (1.0, 4)), ((1.05, 3), (0.9, 5))
# Far ahead, today's calm says little, so the tails fatten: this share of the freedom is left.
_FAR_FREEDOM = 0.6


@dataclass(frozen=True)
class Predictive:
    """Two halves of Student's t that meet at the forecast, which is therefore the median."""

    forecast: Array
    spread: Array
    errors_known: Array
    skewed: bool = False
    horizon: int | Array = 1

    def __getitem__(self, cells: Any) -> "Predictive":
        return replace(
            self,
            forecast=self.forecast[cells],
            spread=self.spread[cells],
            errors_known=self.errors_known[cells],
            horizon=self.horizon[cells] if isinstance(self.horizon, np.ndarray) else self.horizon,
        )

    def bounds(self, level: int) -> tuple[Array, Array]:
        """The band that should hold `level` per cent of outcomes; NaN while errors are too few."""
        spread = np.where(self.errors_known >= FEWEST_ERRORS[level], self.spread, np.nan)
        low, high = (self._quantile(0.5 + side * level / 200) for side in (-1, 1))
        return self.forecast + low * spread, self.forecast + high * spread

    def below(self, threshold: Array | float) -> Array:
        """The probability of an outcome under `threshold`."""
        from scipy.special import stdtr

        spread = np.where(self.errors_known >= min(FEWEST_ERRORS.values()), self.spread, np.nan)
        distance = (threshold - self.forecast) / np.maximum(spread, 1e-100)
        stretch, freedom = self._half(distance < 0)
        return np.asarray(stdtr(freedom, distance / stretch))

    def errors_at(self, ranks: NDArray[np.int16]) -> Array:
        """Evenly spaced quantiles of the error, in the order of `ranks` along their last axis."""
        horizons = np.broadcast_to(self.horizon, self.spread.shape)
        errors = np.empty(ranks.shape)
        for horizon in np.unique(horizons):
            quantiles = _even_quantiles(self.skewed, float(horizon), ranks.shape[-1])
            errors[horizons == horizon] = quantiles[ranks[horizons == horizon]]
        errors *= self.spread[..., None]
        return errors

    def _quantile(self, share: Array | float) -> Array:
        """In spreads from the forecast."""
        from scipy.special import stdtrit

        stretch, freedom = self._half(share < 0.5)
        return np.asarray(stretch * stdtrit(freedom, share))

    def columns(self, zero: Array | float | None) -> dict[str, Array]:
        """`BAND_COLUMNS`. `zero` is the outcome at which growth is nil, if there is one."""
        bounds = [bound for level in FEWEST_ERRORS for bound in self.bounds(level)]
        fall = self.below(np.nan if zero is None else zero)
        return dict(zip(BAND_COLUMNS, [*bounds, fall], strict=True))

    def _half(self, lower: Mask | bool) -> tuple[Array, Array]:
        below, above = _SKEWED if self.skewed else _EVEN
        left = _FAR_FREEDOM + (1 - _FAR_FREEDOM) * 0.5 ** (self.horizon - 1)
        return np.where(lower, below[0], above[0]), left * np.where(lower, below[1], above[1])


@cache
def _even_quantiles(skewed: bool, horizon: float, count: int) -> Array:
    unit = Predictive(np.zeros(1), np.ones(1), np.zeros(1), skewed, np.array(horizon))
    return unit._quantile(np.arange(1, count + 1) / (count + 1))


def predictive(
    forecast: Array, errors: Array, scale: Array, horizon: int, pool: Mask, skewed: bool = False
) -> Predictive:
    """At each origin, from the errors (outcome less forecast) at least `horizon` rows above it.

    Errors are divided by `scale`, so that calm and volatile countries can share them. Only the
    countries in `pool` inform the others. `skewed` suits output, which falls faster than it rises.
    """
    sizes = np.abs(errors) / np.where(scale > 0, scale, np.nan)
    sizes[sizes > _ABSURD] = np.nan
    most = _MOST_SHARED * np.fmax(median_of_known(sizes[:, pool]), 1)[:, None]
    cap = _CAP * _recent_median(_blended(sizes, np.minimum(sizes, most), pool, _SLOW[1]))
    capped = np.minimum(sizes, cap)
    slow = _exponential_mean(_blended(capped, np.minimum(capped, most), pool, _SLOW[1]), _SLOW[0])

    news = sizes * (1 - _BAD_NEWS * skewed * np.sign(errors))
    # One country's accident opens its own band. It takes a common shock to open everyone's.
    common = np.minimum(
        news, np.fmax(np.fmin(cap, most), _CAP * median_of_known(news[:, pool])[:, None])
    )
    fast = _exponential_mean(_blended(news, common, pool, _FAST[1]), _FAST[0])

    share = fast_share(horizon)
    spread = np.full(errors.shape, np.nan)
    spread[horizon:] = ((1 - share) * slow + share * fast)[:-horizon]
    spread *= np.where(scale > 0, scale, np.nan)
    return Predictive(forecast, spread, known_by_then(~np.isnan(sizes), horizon), skewed, horizon)


def fast_share(horizon: int | Indices) -> Array:
    """The weight of the latest errors in a spread."""
    return np.asarray(_FAST_SHARE * _FAST_DECAY ** (horizon - 1))


def coverage(outcomes: Array, lower: Array, upper: Array) -> tuple[float, int]:
    """The share of outcomes that fell inside their band, and how many had one."""
    inside = ((lower <= outcomes) & (outcomes <= upper))[~np.isnan(outcomes + lower)]
    return (float(inside.mean()) if len(inside) else np.nan), len(inside)


def _blended(own: Array, shared: Array, pool: Mask, own_share: float) -> Array:
    """Each country's value with the pool's mean, and either alone where the other is missing."""
    count = (~np.isnan(shared[:, pool])).sum(axis=1, keepdims=True)
    mean = np.nansum(shared[:, pool], axis=1, keepdims=True) / np.where(count > 0, count, np.nan)
    both = own_share * own + (1 - own_share) * mean
    return np.where(np.isnan(both), np.fmax(own, mean), both)


def _exponential_mean(values: Array, kept: float) -> Array:
    """Up to and with each row. A gap leaves the mean as it was."""
    seen = ~np.isnan(values)
    sums, fade = np.stack([np.where(seen, values, 0), seen], axis=1), np.where(seen, kept, 1)
    for row in range(1, len(sums)):
        sums[row] += fade[row] * sums[row - 1]
    return np.asarray(sums[:, 0] / np.where(sums[:, 1] > 0, sums[:, 1], np.nan))


def _recent_median(values: Array) -> Array:
    padded = np.pad(values, ((_CAP_ORIGINS - 1, 0), (0, 0)), constant_values=np.nan)
    return median_of_known(np.lib.stride_tricks.sliding_window_view(padded, _CAP_ORIGINS, axis=0))
