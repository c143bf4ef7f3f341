"""Where forecasts settle: growth at a trend that follows recent years, and a rate's drift at nil.

A regression returns to its window's mean, which on annual data is decades old. Growth here is 100 ×
the logarithm of the level on that of a year earlier. docs/outlook-method.md gives the method.
"""

from dataclasses import dataclass, replace

import numpy as np

from famar.forecast import Plan
from famar.forecast.treatments import median_and_spread
from famar.model import Array, Indices, Mask, median_of_known
from famar.projection.forecasts import Forecast
from famar.projection.levels import is_rate

_YEARS = 30  # of history
_COMMON_HALF_LIFE, _OWN_HALF_LIFE = 8, 3  # in years
# What a year leaves of a lead over the median country, and of a lag: the fast slow down sooner.
_LEAD_KEPT, _LAG_KEPT = 0.85, 0.95
_CLIP, _COLLAPSE = 2.5, 4.0  # in robust standard deviations
RECOVERY_YEARS = 3


@dataclass(frozen=True)
class GrowthUnit:
    """How the modelled target states growth."""

    per_year: int  # how many of its values add up to a year's growth
    to_percent: float
    is_logged: bool
    span: int  # the periods that one value covers

    def yearly(self, modelled: Array) -> Array:
        percent = self.to_percent * modelled
        logs = percent if self.is_logged else 100 * np.log1p(np.maximum(percent, -99.9) / 100)
        return np.asarray(self.per_year * logs)

    def modelled(self, yearly: Array) -> Array:
        logs = yearly / self.per_year
        return (logs if self.is_logged else 100 * np.expm1(logs / 100)) / self.to_percent


def growth_unit(plan: Plan) -> GrowthUnit | None:
    """None unless the target is growth in per cent, which compares across countries."""
    transform, meaning = plan.target_transform, plan.target_meaning
    if not plan.is_growth or not (transform.logs or meaning.form in ("growth", "log")):
        return None
    is_yearly = transform.seasonal or meaning.span == "year"
    return GrowthUnit(
        per_year=1 if is_yearly or meaning.span == "annualised" else plan.per_year,
        to_percent=1.0 if transform.logs else meaning.to_percent,
        is_logged=meaning.form != "growth",
        span=plan.per_year if is_yearly else 1,
    )


def has_trend(plan: Plan) -> bool:
    return plan.shrinks and plan.is_output and growth_unit(plan) is not None


def settled(forecast: Forecast, plan: Plan, steps: int) -> Forecast:
    """The regression, moved to where it settles. `steps` is how far its trend is wanted."""
    unit, transform = growth_unit(plan), plan.target_transform
    if not plan.shrinks:
        return forecast
    if unit and has_trend(plan):
        trend = _trend(plan, unit, forecast.origins, steps)
        ends = unit.modelled(trend[: len(forecast.points)])
        return replace(_towards(forecast, ends, plan.per_year, unit.span), trend=trend)
    if is_rate(plan) and transform.order == 1 and not transform.logs:
        return _towards(forecast, np.zeros(()), plan.per_year, 1)
    return forecast


def trend_shares(steps: int) -> Array:
    """How much of the way from the window's mean to the trend each step goes."""
    return np.array([0.5, 0.75, *[1.0] * steps])[:steps]


def _towards(forecast: Forecast, ends: Array, per_year: int, span: int) -> Forecast:
    """Each horizon is a fit of its own, so past the second their deviations are smoothed."""
    normal = forecast.normal
    deviations = forecast.points - forecast.season - normal
    for k in range(1 + span, len(deviations)):
        own = deviations[k] * (k < per_year)  # a fit for over a year ahead is mostly noise
        deviations[k] = (deviations[k - 1] + own) / 2
    pull = trend_shares(len(normal))[:, None, None] * np.nan_to_num(ends - normal)
    return replace(forecast, points=forecast.season + normal + pull + deviations)


def _trend(plan: Plan, unit: GrowthUnit, origins: range, steps: int) -> Array:
    """(steps, origins, countries), from what each origin knew."""
    growth = _yearly_growth(plan, unit, origins)
    centre, spread = median_and_spread(growth, np.isnan(growth))
    growth[in_collapse(growth, centre, spread, plan.per_year)] = np.nan
    growth = growth.clip(centre - _CLIP * spread, centre + _CLIP * spread)

    age = np.arange(len(growth))[::-1] / plan.per_year
    middle = median_of_known(growth[..., plan.members])[..., None]
    common = _recent_mean(middle, age, _COMMON_HALF_LIFE)
    # A country learns from the others only as far as there are any.
    others = 1 - 1 / np.maximum((spread[:, plan.members] > 0).sum(axis=1, keepdims=True), 1)
    own = _recent_mean(growth - others * middle - (1 - others) * common, age, _OWN_HALF_LIFE)
    kept = 1 - others * (1 - np.where(own > 0, _LEAD_KEPT, _LAG_KEPT))
    years = np.arange(1, steps + 1)[:, None, None] / plan.per_year
    return np.where(spread > 0, common + own * kept**years, np.nan)


def collapsed_lately(plan: Plan, starts: Indices) -> Mask:
    """For each country, within three years of its origin."""
    unit, origins = growth_unit(plan), range(starts.min(), starts.max() + 1)
    assert unit is not None
    growth = _yearly_growth(plan, unit, origins)
    marked = in_collapse(growth, *median_and_spread(growth, np.isnan(growth)), plan.per_year)
    lately = np.asarray(marked[-RECOVERY_YEARS * plan.per_year :].any(axis=0))
    return lately[starts - origins.start, np.arange(len(starts))]


def _yearly_growth(plan: Plan, unit: GrowthUnit, origins: range) -> Array:
    """(periods, origins, countries), up to each origin. A year's growth has no seasons."""
    length = min(_YEARS * plan.per_year, origins.stop)
    growth = np.full((length, len(origins), len(plan.panel.countries)), np.nan)
    for k, origin in enumerate(origins):
        known = plan.known_at(origin, max(0, origin + 1 - length))[..., plan.target]
        growth[-len(known) :, k] = unit.yearly(known)
    periods = plan.per_year // unit.span
    return np.lib.stride_tricks.sliding_window_view(growth, periods, axis=0).mean(axis=-1)


def in_collapse(growth: Array, centre: Array, spread: Array, per_year: int) -> Mask:
    """The periods of a collapse and of its rebound. Time is the first axis.

    The rebound ends once the loss is made good, growth is back to normal, or three years are over.
    """
    marked, is_fall = (
        np.zeros(growth.shape, bool),
        growth < np.minimum(centre - _COLLAPSE * spread, 0),
    )
    loss, since = np.zeros(centre.shape), np.full(centre.shape, np.inf)
    for t, excess in enumerate(np.nan_to_num(growth - centre)):
        since = np.where(is_fall[t], 0, since + 1)
        goes_on = (
            (loss > 0) & (since <= RECOVERY_YEARS * per_year) & ((excess > 0) | (since < per_year))
        )
        marked[t] = is_fall[t] | goes_on
        loss = np.where(marked[t], loss - excess, 0)
    return marked


def _recent_mean(values: Array, age: Array, half_life: float) -> Array:
    weights = 0.5 ** (age / half_life)[:, None, None] * ~np.isnan(values)
    total = weights.sum(axis=0)
    return np.asarray(
        (weights * np.nan_to_num(values)).sum(axis=0) / np.where(total > 0, total, np.nan)
    )
