"""What the reader of an outlook should know, as diagnostics."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from famar.diagnostics import Diagnostic, note, warning
from famar.forecast import Plan
from famar.panel import outside_the_past
from famar.panel.wording import short_names
from famar.projection.conditions import JointForecast
from famar.projection.contributions import additions
from famar.projection.estimates import Estimates
from famar.projection.forecasts import can_start
from famar.projection.groups import Group
from famar.projection.levels import in_percent, why_no_years
from famar.projection.releases import FROM_RELEASES
from famar.projection.tables import steps_left
from famar.projection.trend import RECOVERY_YEARS, collapsed_lately

ABOUT_YEARS = ("no_years", "beyond_the_model", "gaps_in_years")
_FAR_BELOW = 5  # per cent
_NOTABLE = 0.05  # of the target's standard deviation


def of_outlook(baseline: JointForecast, groups: Sequence[Group]) -> Iterator[Diagnostic]:
    estimates = baseline.prior.estimates
    yield from estimates.backtests[0].doubts
    yield from _about_the_nowcast(estimates)
    yield from _far_from_the_past(baseline)
    yield from missing_forecasts(estimates)
    if constant := constant_targets(estimates, groups):
        yield note("constant_target", names=list(map(estimates.plan.panel.country_name, constant)))
    yield from estimates.diagnostics
    yield from _about_releases(baseline)
    yield from _after_a_collapse(estimates)
    yield from _about_years(estimates)
    yield from _about_groups(baseline, groups)


def constant_targets(estimates: Estimates, groups: Sequence[Group]) -> tuple[str, ...]:
    """The countries and groups that lack bands because a target does not vary."""
    constant, labels = estimates.constant, estimates.plan.panel.countries
    return (
        *(labels[c] for c in estimates.countries if constant[c]),
        *(group.name for group in groups if constant[group.members].all()),
    )


def missing_forecasts(estimates: Estimates) -> Iterator[Diagnostic]:
    """Why a country that was asked for lacks a forecast. Earlier windows do not matter here."""
    plan, starts = estimates.plan, can_start(estimates.plan)
    if len(stale := plan.shown[~starts[plan.shown]]):
        last = {
            c: str(plan.panel.periods[row]) for c, row in enumerate(plan.last_actual) if row >= 0
        }
        yield note("stale_target", last_values={_name(plan, c): last.get(c) for c in stale})
    failed: dict[tuple[str, str, str], dict[str, None]] = defaultdict(dict)
    for result in estimates.backtests:
        for c in plan.shown[starts[plan.shown]]:
            if (row := estimates.starts[c] - result.plan.origins.start) < 0:
                failed["short_sample", "", ""][_name(plan, c)] = None
                continue
            if not result.usable[row, c]:
                failed["thin_window", "", ""][_name(plan, c)] = None
            for model in result.settings.models:
                if why := result.track(model).failures.get((row, c)):
                    failed["failed_fit", model, why][_name(plan, c)] = None
    for (code, model, why), names in failed.items():
        facts: dict[str, Any] = {"model": model, "why": why} if model else {}
        yield note(code, names=list(names), **facts)


def _far_from_the_past(baseline: JointForecast) -> Iterator[Diagnostic]:
    prior, estimates, plan = baseline.prior, baseline.prior.estimates, baseline.prior.estimates.plan
    rows = prior.around_origins(prior.now + 1 + len(estimates.backtests))
    forecasts = baseline.mean(plan.target)[rows][prior.now + 1 :]
    is_far, far = outside_the_past(forecasts, plan.target_values) > 0, {}
    for c in estimates.countries[is_far[:, estimates.countries].any(axis=0)]:
        past = plan.target_values[:, c]
        far[c] = (
            _name(plan, c),
            forecasts[is_far[:, c].argmax(), c],
            np.nanmin(past),
            np.nanmax(past),
        )
    if far:
        series = [(plan.panel.countries[c], plan.settings.target) for c in far]
        yield warning("far_forecast", series=series, far=list(far.values()))


def _about_the_nowcast(estimates: Estimates) -> Iterator[Diagnostic]:
    plan, months, countries = estimates.plan, estimates.months, estimates.countries
    if months is None:
        return
    shown = [plan.panel.countries[c] for c in countries]
    yield from (d for d in months.diagnostics if any(map(d.concerns, shown)))
    origins, counts = plan.panel.periods[estimates.starts[countries]], months.counts[countries]
    quarters = {str(o + 1 + k) for o, n in zip(origins, counts, strict=True) for k in range(n)}
    if quarters:
        without = [_name(plan, c) for c in countries[counts == 0]]
        yield note(
            "from_nowcast",
            remedy=["monthly_data"],
            quarters=sorted(quarters),
            month=months.last,
            without=without,
        )


def _about_releases(baseline: JointForecast) -> Iterator[Diagnostic]:
    if FROM_RELEASES not in baseline.moves:
        return
    prior, estimates, plan = baseline.prior, baseline.prior.estimates, baseline.prior.estimates.plan
    first = additions(baseline)[FROM_RELEASES][0, estimates.countries]
    sizes = np.abs(first) / np.maximum(prior.scale[estimates.countries, plan.target], 1e-100)
    order = [k for k in np.argsort(-sizes, kind="stable") if sizes[k] > _NOTABLE]
    if order:
        names = list(short_names(plan.panel).values())
        yield note(
            "later_releases",
            indicators=[names[j] for j in dict.fromkeys(each.indicator for each in baseline.held)],
            moves={_name(plan, estimates.countries[k]): first[k] for k in order},
            unit=plan.change_unit,
        )


def _after_a_collapse(estimates: Estimates) -> Iterator[Diagnostic]:
    paths, plan = estimates.paths, estimates.plan
    if estimates.quarterly.trend is None or paths.rule is None:
        return
    years = paths.latest("adjusted")[: paths.now + 1][-RECOVERY_YEARS * plan.per_year - 1 :]
    below = -in_percent(years[-1] - np.fmax.reduce(years)) * collapsed_lately(
        plan, estimates.starts
    )
    if far := {c: below[c] for c in estimates.countries if below[c] > _FAR_BELOW}:
        series = [(plan.panel.countries[c], plan.settings.target) for c in far]
        yield warning(
            "no_catching_up", series=series, below={_name(plan, c): v for c, v in far.items()}
        )


def _about_years(estimates: Estimates) -> Iterator[Diagnostic]:
    plan, starts = estimates.plan, estimates.starts[estimates.countries]
    if reason := why_no_years(plan):
        yield note("no_years", remedy=["target_form"] * reason.startswith("unknown"), reason=reason)
        return
    origins = plan.panel.periods[starts]
    fitted = np.minimum(len(estimates.backtests), starts + 1 - plan.window)
    if len(short := fitted[fitted < steps_left(origins, plan.per_year) + plan.per_year]):
        yield note("beyond_the_model", steps=int(short.min()), frequency=plan.panel.frequency)

    periods, gaps = plan.levels.periods, {}
    missing = np.isnan(plan.target_transform.working_level(plan.levels.values[:, :, plan.target]))
    for c, origin in zip(estimates.countries, origins, strict=True):
        used = (periods <= origin) & (periods.year >= (origin + 1).year - 1)
        if (used & missing[:, c]).any():
            gaps[_name(plan, c)] = list(periods[used & missing[:, c]].astype(str))
    if gaps:
        yield note("gaps_in_years", gaps=gaps)


def _about_groups(baseline: JointForecast, groups: Sequence[Group]) -> Iterator[Diagnostic]:
    estimates = baseline.prior.estimates
    plan = estimates.plan
    for group in groups:
        members = [_name(plan, c) for c in group.members]
        by_gdp = group.weights is None
        yield note("group", name=group.name, members=members, by_gdp=by_gdp, absent=group.absent)
    summed = [each.country for each in baseline.aggregates if each.country in estimates.countries]
    if summed:
        yield note("follows_members", names=[_name(plan, c) for c in summed])


def _name(plan: Plan, country: int) -> str:
    return plan.panel.country_name(plan.panel.countries[country])
