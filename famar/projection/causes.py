"""Paths that act on the target as causes, by a stated multiplier and not by past association.

A multiplier is the change in the target's level after two years, in per cent, if the series stays
one point above its baseline, or 10% where it is logged. Each period's deviation moves the growth
of the next by an equal part of that, and stops doing so after two years.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from famar.errors import FamarError
from famar.forecast import Plan
from famar.forecast.treatments import scaled
from famar.model import Array, Indices
from famar.panel import find_indicators, role_of
from famar.projection.conditions import Condition, JointForecast, conditioned
from famar.projection.levels import in_percent, level_rule, undifferenced
from famar.projection.prior import Prior
from famar.projection.trend import growth_unit
from famar.projection.typed_paths import OpenSeries, open_series
from famar.settings import Remedy

# Each point takes 0.12 off a quarter's growth, seven times in two years. That fits the response of
# output to the funds rate in Laforte and Roberts, "November 2014 update of the FRB/US model".
RATE_MULTIPLIER = -0.84
_TEN_PERCENT = 100 * np.log(1.1)
_EXPECTED_SIGNS = {
    "short_rate": -1,
    "long_rate": -1,
    "unemployment": -1,
    "commodity_price": -1,
    "demand": 1,
}


def can_be_a_cause(plan: Plan, indicator: str) -> bool:
    """Any series but the target can, if that has a level which grows."""
    return indicator != plan.chosen.label and bool(growth_unit(plan) or level_rule(plan))


def multipliers_of(prior: Prior, given: Mapping[str, float | str]) -> dict[int, float]:
    """By indicator: the user's, and otherwise the rule of thumb for a short-term interest rate."""
    plan, panel = prior.estimates.plan, prior.estimates.published
    found: dict[str, float | str] = {
        label: RATE_MULTIPLIER
        for label in panel.indicators
        if plan.is_output and can_be_a_cause(plan, label) and role_of(panel, label) == "short_rate"
    }
    found |= {find_indicators(panel, [name])[0]: size for name, size in given.items()}
    sizes = {
        panel.indicators.index(k): size for k, size in found.items() if not isinstance(size, str)
    }
    if not all(can_be_a_cause(plan, panel.indicators[j]) for j in sizes):
        raise FamarError(
            "A multiplier says how another series moves the target's level, and so needs a target "
            "that grows.",
            Remedy("Take it out", "multipliers"),
        )
    return sizes


def reached_by(prior: Prior, series: OpenSeries) -> Indices:
    """Its own country, or every country if it has no target of its own, as the world has none."""
    estimates, country = prior.estimates, series.countries[0]
    if estimates.is_forecast[country] and estimates.plan.members[country]:
        return series.countries
    is_only_its_own = not prior.scale[estimates.plan.members, series.indicator].any()
    if is_only_its_own or not estimates.is_forecast[country]:
        return np.flatnonzero(estimates.is_forecast & estimates.plan.members)
    return series.countries


def on_their_own(
    joint: JointForecast, series: Sequence[OpenSeries], conditions: Sequence[Condition], cause: str
) -> JointForecast:
    """These series follow their paths and move nothing else. Later conditions leave them alone."""
    own = np.zeros(joint.prior.scale.shape, bool)
    for each in series:
        own[each.countries, each.indicator] = True
    move = (conditioned(joint, conditions, cause).shift - joint.shift) * own
    return replace(
        joint,
        moves={**joint.moves, cause: joint.moves.get(cause, 0) + move},
        fixed=joint.fixed | own,
    )


def effects_on_the_target(
    baseline: JointForecast, joint: JointForecast, causes: Mapping[OpenSeries, float]
) -> Iterator[Condition]:
    """On its growth in each period. They move the centre, and the bands stay as wide."""
    prior, plan = baseline.prior, baseline.prior.estimates.plan
    levels, lags = np.zeros(prior.published.shape[:2]), 2 * plan.per_year - 1
    for series, multiplier in causes.items():
        response = np.r_[0, np.full(lags, multiplier / lags)]
        effect = np.convolve(deviation(baseline, joint, series), response)[: len(levels)]
        levels[:, reached_by(prior, series)] += effect[:, None]

    reached = {c for series in causes for c in reached_by(prior, series)}
    for country in sorted(c for c in reached if prior.scale[c, prior.target]):
        key = plan.panel.countries[country], plan.chosen.label
        target, unit = open_series(baseline, (), key, "as_growth"), growth_unit(plan)
        span = 1 if target.view.is_growth or not unit else unit.span
        changes = levels[target.rows, country] - levels[target.rows - span, country]
        values = np.array([target.baseline[str(period)] for period in target.periods])
        if target.view.is_growth:
            values = in_percent(100 * np.log1p(values / 100) + changes)
        else:
            values += changes / plan.target_meaning.to_percent
        yield from target.conditions(
            joint, dict(zip(target.periods.astype(str), values, strict=True)), False
        )


def is_logged(plan: Plan) -> bool:
    """Whether a multiplier of the plan's target is for 10% of it, and not for one point."""
    return plan.target_transform.logs or plan.target_meaning.form == "log"


def deviation(baseline: JointForecast, joint: JointForecast, series: OpenSeries) -> Array:
    """By row, how far a series' level lies from its baseline: in points, or in steps of 10%."""
    plan, cell = baseline.prior.plan_of(series.indicator), (series.countries[0], series.indicator)
    transform, meaning = plan.target_transform, plan.target_meaning
    level = undifferenced((joint.shift - baseline.shift)[:, *cell], transform.lags(plan.per_year))
    if is_logged(plan):
        return level * (1 if transform.logs else meaning.to_percent) / _TEN_PERCENT
    return level


def association(
    baseline: JointForecast, series: OpenSeries, conditions: Sequence[Condition]
) -> tuple[float, float]:
    """A path alone: its summed effect on the target, and its own largest move, in their spreads."""
    prior, joint = baseline.prior, conditioned(baseline, conditions, "")
    shift = scaled(joint.shift - baseline.shift, prior.scale)
    effect = np.median(shift[:, reached_by(prior, series), prior.target].sum(axis=0))
    size = np.abs(shift[:, series.countries, series.indicator]).max()
    return float(effect), float(
        size * np.sign(deviation(baseline, joint, series)[series.rows].mean())
    )


def expected_sign(prior: Prior, role: str) -> int:
    """The way in which an economist expects GDP to go when a series rises, or 0 if either way."""
    plan = prior.estimates.plan
    return _EXPECTED_SIGNS.get(role, 0) * (plan.is_output and plan.is_growth)
