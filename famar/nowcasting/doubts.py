"""Where a nowcast goes on but its numbers may mislead, and what it skipped."""

from collections.abc import Iterable, Iterator

import numpy as np

from famar.diagnostics import Diagnostic, note, warning
from famar.forecast.treatments import scaled
from famar.model import Array, Mask
from famar.nowcasting.assumptions import name_of
from famar.nowcasting.calendar import last_dates, quarter_name
from famar.nowcasting.design import JUMP, DesignMatrix, known_targets
from famar.nowcasting.model import Model
from famar.nowcasting.news import impacts_of
from famar.nowcasting.plan import NowcastPlan
from famar.panel import TRANSFORMS, outside_the_past
from famar.panel.delays import known_in_advance, month_name
from famar.panel.wording import country_names

_FAR_BEHIND = 4  # unpublished quarters
_FAR_AHEAD = 3  # months, by which not even a survey leads all other series
_MATERIAL = 1.0  # of the target's standard deviations
_LASTING = 0.6  # of a jump, that later months have not undone


def doubts_of(plan: NowcastPlan, model: Model) -> Iterator[Diagnostic]:
    """`model` is that of the plan's date. Doubts about the target alone are the panel's."""
    design, nowcasts = model.design[0], model.nowcasts()[:, 0]
    yield from _possible_breaks(plan, model, nowcasts)
    yield from _date_from_one_series(plan)
    if (alone := _shown(plan) & design.usable & ~design.live.any(axis=1)).any():
        series, names = _targets(plan, np.flatnonzero(alone)), country_names(plan.monthly, alone)
        yield warning("no_usable_months", series=series, names=names)
    behind = len(design.published) - design.training
    if behind > _FAR_BEHIND:
        yield warning("target_far_behind", quarters=behind)
    logs = [TRANSFORMS[plan.data.transforms[label]].logs for label in plan.monthly.indicators]
    if (lost := (plan.monthly_levels[0] <= 0).any(axis=0) & np.array(logs)).any():
        series = [(plan.countries[c], plan.monthly.indicators[j]) for c, j in np.argwhere(lost)]
        yield warning("months_without_logarithm", series=series, names=_indicators(plan, lost))


def skipped(plan: NowcastPlan, design: DesignMatrix) -> Iterator[Diagnostic]:
    if plan.settings.countries and (without := _shown(plan) & ~design.usable).any():
        yield note("not_nowcast", names=country_names(plan.monthly, without))
    if (projected := last_dates(plan.monthly) > plan.today).any():
        month = month_name(plan.today)
        yield note("months_beyond_the_rest", names=_indicators(plan, projected), month=month)
    if constant := constant_targets(plan, design):
        yield note("constant_target", names=list(map(plan.monthly.country_name, constant)))


def constant_targets(plan: NowcastPlan, design: DesignMatrix) -> list[str]:
    """The countries shown that lack bands because their target does not vary."""
    constant = design.usable & (design.y.scale == 0)
    return [plan.countries[c] for c in plan.shown if constant[c]]


def _possible_breaks(plan: NowcastPlan, model: Model, nowcasts: Array) -> Iterator[Diagnostic]:
    """A change of base looks just like a collapse, so the jumps count and the user is told."""
    design, monthly, first = model.design, plan.monthly, model.design.first.item()
    jumps = _jumps(plan, design[0])
    if not jumps.any():
        return
    surprises = np.where(plan.in_changes, jumps, jumps.cumsum(axis=0))[:, None]
    calm = model.to_quarters(design.months - surprises, design.seen)
    without = model.nowcasts(calm)[:, 0]
    effects = scaled(np.nan_to_num(np.abs(nowcasts - without)), model.scale * _shown(plan))
    largest = effects.max(axis=0)
    moved = np.argsort(-largest, kind="stable")[: (largest > _MATERIAL).sum()]
    if len(moved) == 0:
        return

    rows = effects[:, moved].argmax(axis=0)
    figures = [
        (
            without[q, c] * plan.to_percent,
            nowcasts[q, c] * plan.to_percent,
            monthly.country_name(plan.countries[c]),
            quarter_name(first + int(q)),
        )
        for q, c in zip(rows, moved, strict=True)
    ]
    sources = [(c, j) for c, j in np.argwhere(jumps.any(axis=0)).tolist()]
    impacts = impacts_of(model, calm, surprises, sources)[:, rows, moved]
    names = [
        f"{name_of(plan, monthly.indicators[j])} ({monthly.country_name(plan.countries[c])}, "
        f"{month_name(3 * first + int(np.abs(jumps[:, c, j]).argmax()))})"
        for c, j in np.array(sources)[np.argsort(-np.abs(impacts).max(axis=1))]
    ]
    yield warning(
        "driven_by_jumps",
        series=_targets(plan, moved),
        remedy=["panel_indicators"],
        jumps=names,
        figures=figures,
    )


def _jumps(plan: NowcastPlan, design: DesignMatrix) -> Array:
    """The indicators' large and lasting steps that bear on a nowcast, and zero elsewhere."""
    months, in_changes = design.months, plan.in_changes
    steps = np.where(in_changes, months, np.diff(months, axis=0, prepend=0))
    steps *= design.seen & (in_changes | np.roll(design.seen, 1, axis=0))
    # The change in a quarter's mean draws on the last two months of the quarter before.
    steps *= np.arange(len(months))[:, None, None] > 3 * design.last[:, None]
    steps *= design.usable[:, None] & (np.array(plan.monthly.indicators) != plan.data.chosen.label)
    large = steps * (np.abs(steps) >= JUMP)
    return np.asarray(large * (np.abs(large.sum(axis=0)) > _LASTING * np.abs(large).max(axis=0)))


def far_from_the_past(plan: NowcastPlan, model: Model) -> Iterator[Diagnostic]:
    design, nowcasts = model.design[0], model.nowcasts()[:, 0]
    quarters = np.arange(plan.first_quarter, plan.as_of // 3 + 1)[:, None]
    past, far = known_targets(plan, np.array([plan.as_of]), quarters)[:, 0], []
    beyond = outside_the_past(nowcasts, past)
    for c in plan.shown[(design.usable & (beyond > 0).any(axis=0))[plan.shown]]:
        figures = nowcasts[beyond[:, c].argmax(), c], np.nanmin(past[:, c]), np.nanmax(past[:, c])
        name = plan.monthly.country_name(plan.countries[c])
        far.append((name, *(figure * plan.to_percent for figure in figures)))
    if far:
        yield warning("far_nowcast", far=far)


def _date_from_one_series(plan: NowcastPlan) -> Iterator[Diagnostic]:
    monthly = plan.monthly
    ends = np.fmax.reduce(last_dates(monthly))
    ends[known_in_advance(monthly) | (ends > plan.today)] = -np.inf
    *others, j = np.argsort(ends)
    lead = ends[j] - ends[others[-1]] if others else 0
    if _FAR_AHEAD < lead < np.inf and plan.as_of == plan.today:
        name = name_of(plan, monthly.indicators[j])
        yield warning("date_from_one_series", remedy=["end"], name=name, lead=lead)


def _shown(plan: NowcastPlan) -> Mask:
    return np.isin(np.arange(len(plan.countries)), plan.shown)


def _targets(plan: NowcastPlan, countries: Iterable[int]) -> list[tuple[str, str]]:
    return [(plan.countries[c], plan.data.chosen.label) for c in countries]


def _indicators(plan: NowcastPlan, series: Mask) -> list[str]:
    return [name_of(plan, plan.monthly.indicators[j]) for j in np.flatnonzero(series.any(axis=0))]
