"""The baseline: the prior, moved by the values that have come out since each country's origin."""

from dataclasses import replace

import numpy as np
import pandas as pd

from famar.forecast import Plan
from famar.model import Mask
from famar.panel import Panel
from famar.projection.aggregates import aggregates_of
from famar.projection.conditions import JointForecast, conditioned, on_cell
from famar.projection.estimates import Estimates
from famar.projection.prior import Prior
from famar.settings import as_asked

FROM_RELEASES, FROM_MEMBERS = "Later releases", "Its members"
# Each indicator costs a fit, and the values a system of their number squared.
_MOST_INDICATORS, _MOST_VALUES = 24, 1000


def with_later_values(panel: Panel, plan: Plan) -> Panel:
    """The plan's levels, and what other series have published since the target's last period."""
    levels = plan.levels
    whole = panel.take(levels.countries, levels.indicators)
    later = whole.values[whole.periods > levels.periods[-1]][: plan.per_year].copy()
    was_cut = as_asked(plan.settings).end or not np.isnan(later[:, :, plan.target]).all()
    if panel.monthly and plan.settings.monthly_data == "ignore":
        later[:, :, np.isin(levels.indicators, panel.monthly.indicators)] = np.nan
    published = np.flatnonzero(~np.isnan(later).all(axis=(1, 2)))
    if was_cut or len(published) == 0:
        return levels
    values = np.concatenate([levels.values, later[: published[-1] + 1]])
    periods = pd.period_range(levels.periods[0], periods=len(values))
    return replace(levels, values=values, periods=periods)


def baseline_of(estimates: Estimates) -> JointForecast:
    prior = Prior(estimates)
    joint = _added_up(JointForecast(prior, tuple(aggregates_of(estimates))))
    cells = np.argwhere(_unseen(prior))
    rows, countries, indicators = cells.T
    # The target comes first, and then the series of the countries that are furthest behind.
    order = np.lexsort((rows, prior.starts[countries], indicators != prior.target))
    conditions = [
        on_cell(prior, row, country, indicator, prior.published[row, country, indicator])
        for row, country, indicator in cells[order[:_MOST_VALUES]]
    ]
    return conditioned(joint, conditions, FROM_RELEASES, prior.expected_from)


def _unseen(prior: Prior) -> Mask:
    """The published values that some country's forecast knows nothing of."""
    unseen = ~np.isnan(prior.published) & ~prior.by_month
    unseen[: prior.starts.min() + 1] = False
    if not unseen.any():
        return unseen
    z = prior.window.consecutive
    unseen &= prior.scale > 0
    closeness = np.abs(np.einsum("tcj,tc->j", z, z[..., prior.target])) * unseen.any(axis=(0, 1))
    unseen[..., np.argsort(-closeness, kind="stable")[_MOST_INDICATORS:]] = False
    return unseen


def _added_up(joint: JointForecast) -> JointForecast:
    """With each aggregate's own forecast replaced by that of its members."""
    if not joint.aggregates:
        return joint
    prior = joint.prior
    mean, move = prior.mean(prior.target), np.zeros(prior.published.shape)
    for aggregate in joint.aggregates:
        gap = mean[:, aggregate.members] @ aggregate.weights - mean[:, aggregate.country]
        coming = slice(prior.starts[aggregate.country] + 1, None)
        move[coming, aggregate.country, prior.target] = np.nan_to_num(gap[coming])
    return replace(joint, moves={FROM_MEMBERS: move})
