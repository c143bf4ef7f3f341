"""The trend at which each country's outlook settles today: the model's, or the user's own."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from famar.errors import FamarError
from famar.model import Array
from famar.panel import find_countries
from famar.projection.conditions import JointForecast
from famar.projection.contributions import FROM_TREND
from famar.projection.estimates import Estimates
from famar.projection.trend import growth_unit, trend_shares
from famar.settings import Remedy

_FASTEST = 30  # per cent a year, either way


def trends_in(estimates: Estimates, given: Mapping[str, float]) -> Array | None:
    """(steps, countries), as 100 × the logarithm of a year's growth. None if there is no trend."""
    forecast, panel = estimates.quarterly, estimates.plan.panel
    if forecast.trend is None:
        if given:
            raise FamarError(
                "Only the growth of GDP has a trend, and only where far forecasts are shrunk under "
                "the recommended preset.",
                Remedy("Take the trend out", "trend"),
            )
        return None
    trends = forecast.trend[forecast.cells(estimates.starts)]
    for name, growth in given.items():
        if abs(growth) > _FASTEST:
            raise FamarError(
                f"The trend of {name} is in % a year, and {growth:g} is beyond belief."
            )
        trends[:, panel.countries.index(find_countries(panel, [name])[0])] = 100 * np.log1p(
            growth / 100
        )
    return trends


def with_trends(joint: JointForecast, trends: Array | None) -> JointForecast:
    """Each step goes as far towards the user's trend as it went towards the model's."""
    prior, estimates = joint.prior, joint.prior.estimates
    unit, own = growth_unit(estimates.plan), trends_in(estimates, {})
    if trends is None or own is None or unit is None or np.array_equal(trends, own, equal_nan=True):
        return joint
    change = (
        np.nan_to_num(unit.modelled(trends) - unit.modelled(own)) * trend_shares(len(own))[:, None]
    )
    if estimates.months:  # a nowcast owes nothing to the trend
        change *= np.arange(len(own))[:, None] >= estimates.months.counts
    move, (rows, countries) = (
        np.zeros(prior.published.shape),
        prior.around_origins(prior.now + 1 + len(own)),
    )
    move[rows[prior.now + 1 :], countries, prior.target] = change
    for aggregate in joint.aggregates:
        aggregate.follow(move[..., prior.target], ~np.isnan(prior.published[..., prior.target]))
    return replace(joint, moves={**joint.moves, FROM_TREND: move})
