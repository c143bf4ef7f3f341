"""Why a nowcast changed between two dates.

The later model says what it would have expected of each value that came out in between. A series'
impact is what its surprise does to the nowcast. The rest of the change is re-estimation.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from famar.model import Array, Mask
from famar.nowcasting.design import (
    batch_size,
    design_at,
    known_levels,
    known_months,
    known_targets,
)
from famar.nowcasting.model import Model, fit_model
from famar.nowcasting.plan import NowcastPlan
from famar.nowcasting.repairs import average_new_year
from famar.panel import last_observed

REESTIMATION = "re-estimation"
_AT_ONCE = 64  # series


@dataclass(frozen=True)
class News:
    """Arrays end in (quarters, countries), and their rows start with the quarter `first`."""

    first: int
    before: Array
    after: Array
    sources: list[tuple[int, int]]  # the country and the indicator of each series that came out
    impacts: Array  # (sources, …)
    of_target: Array  # of the country's own newly published target
    target_released: Mask  # (countries,)

    @property
    def reestimation(self) -> Array:
        return np.asarray(self.after - self.before - self.impacts.sum(axis=0) - self.of_target)


class Fits:
    """The model of each date, fitted once and continued to the plan's quarter.

    They are large, so they are kept only while the news of neighbouring months are worked out.
    """

    def __init__(self, plan: NowcastPlan) -> None:
        self.plan = plan
        self._models: dict[int, Model | None] = {}

    def at(self, date: int) -> Model | None:
        if date not in self._models:
            design, stop = design_at(self.plan, [date]), self.plan.as_of // 3 + 1
            model = fit_model(self.plan, design).continued(stop) if design.possible else None
            self._models = {d: m for d, m in self._models.items() if d > date - 2} | {date: model}
        return self._models[date]


def news_between(fits: Fits, since: int, date: int) -> News:
    """For the quarters that have begun at the plan's date. One that had not is forecast."""
    plan, earlier, model = fits.plan.downloaded_in(since), fits.at(since), fits.at(date)
    assert model is not None
    design = model.design
    start = design.first_open.item()
    then = np.array([since]), design.first + np.arange(len(design.published))[:, None]
    old_months = known_months(plan, *then)
    average_new_year(old_months, 3 * design.first, plan.in_changes, design.paired)
    was_seen = design.seen & ~np.isnan(old_months)
    released = design.seen & ~was_seen
    expected = model.dynamics.filled(design.months, was_seen)

    quarters = model.to_quarters(expected, design.seen)
    unsurprised = model.nowcasts(quarters)[start:, 0]
    sources = [(c, j) for c, j in np.argwhere(released.any(axis=(0, 1))).tolist()]
    surprises = (design.months - expected) * released
    impacts = impacts_of(model, quarters, surprises, sources)[:, start:]

    old_targets, old_levels = known_targets(plan, *then), known_levels(plan, *then)
    last = last_observed(old_targets)
    unaware = replace(model, design=replace(design, last=last, level=old_levels))
    past_targets = np.where(np.isnan(old_targets), np.nan, model.past_targets)
    without_target = unaware.nowcasts(quarters, past_targets)[start:, 0]
    level_released = last_observed(old_levels) < last_observed(design.level)
    return News(
        first=design.first.item() + start,
        before=_as_it_stood(earlier, unsurprised.shape),
        after=model.nowcasts()[start:, 0],
        sources=sources,
        impacts=impacts,
        of_target=np.nan_to_num(unsurprised - without_target),
        target_released=((last < design.last) | level_released)[0],
    )


def impacts_of(
    model: Model, quarters: Array, surprises: Array, sources: list[tuple[int, int]]
) -> Array:
    """(sources, quarters, countries): what each series' surprises do to the nowcasts."""
    unsurprised = model.nowcasts(quarters)[:, 0]
    impacts = [
        model.nowcasts(moved).swapaxes(0, 1) - unsurprised
        for moved in _with_each_surprise(model, quarters, surprises, sources)
    ]
    return np.concatenate(impacts) if impacts else np.empty((0, *unsurprised.shape))


def _with_each_surprise(
    model: Model, quarters: Array, surprises: Array, sources: list[tuple[int, int]]
) -> Iterator[Array]:
    """In batches, with the sources on the axis of dates.

    Filling is linear, so only the months from the first surprise on are filled again.
    """
    first = int(surprises.any(axis=(1, 2, 3)).argmax()) // 3
    surprises, seen = surprises[3 * first :, 0], model.design.seen[3 * first :]
    size = batch_size(quarters.size)
    for start in range(0, len(sources), _AT_ONCE):
        c, j = np.transpose(sources[start : start + _AT_ONCE])
        each = np.zeros((len(surprises), len(c), *surprises.shape[1:]))
        each[:, np.arange(len(c)), c, j] = surprises[:, c, j]
        for moves in np.split(model.to_quarters(each, seen), range(size, len(c), size), axis=1):
            moved = quarters.repeat(moves.shape[1], axis=1)
            moved[first:] += moves
            yield moved


def _as_it_stood(model: Model | None, shape: tuple[int, ...]) -> Array:
    """Its last quarters."""
    result = np.full(shape, np.nan)
    if model:
        made = model.nowcasts()[-len(result) :, 0]
        result[-len(made) :] = made
    return result
