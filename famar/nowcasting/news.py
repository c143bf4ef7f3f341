"""Why a nowcast changed between two dates.

The later model says what it would have expected of each value that came out in between. A series'
impact is what its surprise does to the nowcast. The rest of the change is re-estimation.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from famar.model import Array, Mask
from famar.nowcasting.fitting.model import Model, fit_model
from famar.nowcasting.plan import NowcastPlan
from famar.nowcasting.vintage import known_months, vintage_at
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


def news_between(plan: NowcastPlan, since: int, date: int) -> News:
    """For the quarters that have begun at the plan's date. One that had not is forecast."""
    stop = plan.as_of // 3 + 1
    model = fit_model(plan, vintage_at(plan, date)).continued(stop)
    vintage = model.vintage
    rows = slice(vintage.last[vintage.usable].min() + 1, None)
    was_seen = vintage.seen & ~np.isnan(known_months(plan, since, vintage.first, stop))
    released = vintage.seen & ~was_seen
    expected = model.dynamics.filled(vintage.months, was_seen)

    quarters = model.to_quarters(expected, vintage.seen)
    unsurprised = model.nowcasts(quarters)[rows]
    sources = [(c, j) for c, j in np.argwhere(released.any(axis=0)).tolist()]
    impacts = [
        model.nowcasts(moved)[rows] - unsurprised
        for moved in _with_each_surprise(
            model, quarters, (vintage.months - expected) * released, sources
        )
    ]

    was_out = 3 * np.arange(vintage.first, stop)[:, None] + 2 <= plan.calendar.reach(since)[:, 0]
    last = last_observed(np.where(was_out, vintage.published, np.nan))
    earlier = replace(model, vintage=replace(vintage, last=last))
    without_target = earlier.nowcasts(quarters, np.where(was_out, model.past_targets, np.nan))
    return News(
        first=vintage.first + rows.start,
        before=_as_it_stood(plan, since, stop, len(unsurprised)),
        after=model.nowcasts()[rows],
        sources=sources,
        impacts=np.reshape(impacts, (len(sources), *unsurprised.shape)),
        of_target=np.nan_to_num(unsurprised - without_target[rows]),
        target_released=last < vintage.last,
    )


def _with_each_surprise(
    model: Model, quarters: Array, surprises: Array, sources: list[tuple[int, int]]
) -> Iterator[Array]:
    """Filling is linear, so only the months from the first surprise on are filled again."""
    first = int(surprises.any(axis=(1, 2)).argmax()) // 3
    surprises, seen = surprises[3 * first :], model.vintage.seen[3 * first :]
    for start in range(0, len(sources), _AT_ONCE):
        c, j = np.transpose(sources[start : start + _AT_ONCE])
        each = np.zeros((len(surprises), len(c), *surprises.shape[1:]))
        each[:, np.arange(len(c)), c, j] = surprises[:, c, j]
        for move in model.to_quarters(each, seen).swapaxes(0, 1):
            yield np.concatenate([quarters[:first], quarters[first:] + move])


def _as_it_stood(plan: NowcastPlan, date: int, stop: int, count: int) -> Array:
    """The `count` quarters before `stop`."""
    vintage, result = vintage_at(plan, date), np.full((count, len(plan.countries)), np.nan)
    if vintage.possible:
        made = fit_model(plan, vintage).continued(stop).nowcasts()[-count:]
        result[-len(made) :] = made
    return result
