"""Where a nowcast goes on but its numbers may mislead, and what it skipped."""

from collections.abc import Iterator

import numpy as np

from famar.errors import listed
from famar.forecast.treatments import scaled
from famar.model import Array, Mask
from famar.nowcasting.assumptions import countries_named, indicators_named, name_of
from famar.nowcasting.calendar import last_dates, quarter_name
from famar.nowcasting.design import JUMP, DesignMatrix, known_targets
from famar.nowcasting.model import Model
from famar.nowcasting.news import impacts_of
from famar.nowcasting.plan import NowcastPlan
from famar.panel import TRANSFORMS, outside_the_past
from famar.panel.delays import known_in_advance, month_name
from famar.panel.wording import constant_target, far_outside_the_past
from famar.settings import Doubt

_FAR_BEHIND = 4  # unpublished quarters
_FAR_AHEAD = 3  # months, by which not even a survey leads all other series
_MATERIAL = 1.0  # of the target's standard deviations
_LASTING = 0.6  # of a jump, that later months have not undone


def doubts_of(plan: NowcastPlan, model: Model) -> Iterator[Doubt]:
    """`model` is that of the plan's date. Doubts about the target alone are the panel's."""
    vintage, nowcasts = model.design[0], model.nowcasts()[:, 0]
    yield from _possible_breaks(plan, model, nowcasts)
    yield from map(Doubt, _date_from_one_series(plan))
    if (alone := _shown(plan) & vintage.usable & ~vintage.live.any(axis=1)).any():
        yield Doubt(
            f"No monthly series is usable for {countries_named(plan, alone)}, so the nowcast there "
            "rests on the target's past and on other countries.",
            countries=tuple(plan.countries[c] for c in np.flatnonzero(alone)),
        )
    behind = len(vintage.published) - vintage.training
    if behind > _FAR_BEHIND:
        yield Doubt(
            f"The target ends {behind} quarters before the monthly series do, so each nowcast "
            "builds on those before it. Add the missing quarters if they are published."
        )
    logs = [TRANSFORMS[plan.data.transforms[label]].logs for label in plan.monthly.indicators]
    if (lost := (plan.monthly_levels[0] <= 0).any(axis=0) & np.array(logs)).any():
        yield Doubt(
            f"Values of zero or less in {indicators_named(plan, lost)} have no logarithm and count "
            "as gaps. Choose the transform 'diff' or 'none' to keep them.",
            countries=tuple(plan.countries[c] for c in np.flatnonzero(lost.any(axis=1))),
        )


def skipped(plan: NowcastPlan, vintage: DesignMatrix) -> Iterator[str]:
    if plan.settings.countries and (without := _shown(plan) & ~vintage.usable).any():
        names = countries_named(plan, without)
        yield f"There is no nowcast for {names}: the target stops or is short."
    if (projected := last_dates(plan.monthly) > plan.today).any():
        yield (
            f"Values of {indicators_named(plan, projected)} after "
            f"{month_name(plan.today)} lie beyond the other series. They are taken for "
            "projections or a calendar, and are not used."
        )
    if constant := constant_targets(plan, vintage):
        yield constant_target([plan.monthly.country_name(country) for country in constant])


def constant_targets(plan: NowcastPlan, vintage: DesignMatrix) -> list[str]:
    """The countries shown that lack bands because their target does not vary."""
    constant = vintage.usable & (vintage.y.scale == 0)
    return [plan.countries[c] for c in plan.shown if constant[c]]


def _possible_breaks(plan: NowcastPlan, model: Model, nowcasts: Array) -> Iterator[Doubt]:
    """A change of base looks just like a collapse, so the jumps count and the user is told."""
    vintage, monthly, first = model.design, plan.monthly, model.design.first.item()
    jumps = _jumps(plan, vintage[0])
    if not jumps.any():
        return
    surprises = np.where(plan.in_changes, jumps, jumps.cumsum(axis=0))[:, None]
    calm = model.to_quarters(vintage.months - surprises, vintage.seen)
    without = model.nowcasts(calm)[:, 0]
    effects = scaled(np.nan_to_num(np.abs(nowcasts - without)), model.scale * _shown(plan))
    largest = effects.max(axis=0)
    moved = np.argsort(-largest, kind="stable")[: (largest > _MATERIAL).sum()]
    if len(moved) == 0:
        return

    rows = effects[:, moved].argmax(axis=0)
    figures = [
        f"{_number(plan, without[q, c])} instead of {_number(plan, nowcasts[q, c])} for "
        f"{monthly.country_name(plan.countries[c])} in {quarter_name(first + int(q))}"
        for q, c in zip(rows, moved, strict=True)
    ]
    sources = [(c, j) for c, j in np.argwhere(jumps.any(axis=0)).tolist()]
    impacts = impacts_of(model, calm, surprises, sources)[:, rows, moved]
    names = [
        f"{name_of(plan, monthly.indicators[j])} ({monthly.country_name(plan.countries[c])}, "
        f"{month_name(3 * first + int(np.abs(jumps[:, c, j]).argmax()))})"
        for c, j in np.array(sources)[np.argsort(-np.abs(impacts).max(axis=1))]
    ]
    jump, it = ("a jump", "it") if len(names) == 1 else ("jumps", "them")
    yield Doubt(
        f"The nowcast is driven by {jump} in {listed(names, 3)}. Without {it} it would be "
        f"{listed(figures, 3)}. A real swing counts in full. If this is a break, such as a change "
        "of base or unit, link the two parts or leave the series out (--panel-indicators).",
        countries=tuple(plan.countries[c] for c in moved),
    )


def _jumps(plan: NowcastPlan, vintage: DesignMatrix) -> Array:
    """The indicators' large and lasting steps that bear on a nowcast, and zero elsewhere."""
    months, in_changes = vintage.months, plan.in_changes
    steps = np.where(in_changes, months, np.diff(months, axis=0, prepend=0))
    steps *= vintage.seen & (in_changes | np.roll(vintage.seen, 1, axis=0))
    # The change in a quarter's mean draws on the last two months of the quarter before.
    steps *= np.arange(len(months))[:, None, None] > 3 * vintage.last[:, None]
    steps *= vintage.usable[:, None] & (np.array(plan.monthly.indicators) != plan.data.chosen.label)
    large = steps * (np.abs(steps) >= JUMP)
    return np.asarray(large * (np.abs(large.sum(axis=0)) > _LASTING * np.abs(large).max(axis=0)))


def far_from_the_past(plan: NowcastPlan, model: Model) -> Iterator[str]:
    vintage, nowcasts = model.design[0], model.nowcasts()[:, 0]
    quarters = np.arange(plan.first_quarter, plan.as_of // 3 + 1)[:, None]
    past, far = known_targets(plan, np.array([plan.as_of]), quarters)[:, 0], []
    beyond = outside_the_past(nowcasts, past)
    for c in plan.shown[(vintage.usable & (beyond > 0).any(axis=0))[plan.shown]]:
        figures = nowcasts[beyond[:, c].argmax(), c], np.nanmin(past[:, c]), np.nanmax(past[:, c])
        value, low, high = (_number(plan, figure) for figure in figures)
        name = plan.monthly.country_name(plan.countries[c])
        far.append(f"{name} ({value}, against {low} to {high})")
    if far:
        yield far_outside_the_past("nowcast", far)


def _date_from_one_series(plan: NowcastPlan) -> Iterator[str]:
    monthly = plan.monthly
    ends = np.fmax.reduce(last_dates(monthly))
    ends[known_in_advance(monthly) | (ends > plan.today)] = -np.inf
    *others, j = np.argsort(ends)
    lead = ends[j] - ends[others[-1]] if others else 0
    if _FAR_AHEAD < lead < np.inf and plan.as_of == plan.today:
        yield (
            f"The date rests on {name_of(plan, monthly.indicators[j])} alone, which runs "
            f"{lead:.0f} months beyond every other monthly series. If those values are "
            "projections, end the sample before them (--end)."
        )


def _shown(plan: NowcastPlan) -> Mask:
    return np.isin(np.arange(len(plan.countries)), plan.shown)


def _number(plan: NowcastPlan, value: float) -> str:
    value *= plan.to_percent
    return (f"{value:z,.2f}" if abs(value) >= 0.005 else f"{value:z.2g}").replace("-", "−")
