"""Why a nowcast changed between two dates.

The later model says what it would have expected of each value that came out in between. A series'
impact is what its surprise does to the nowcast. The rest of the change is re-estimation.
"""

from dataclasses import dataclass, replace

import numpy as np

from famar.model.arrays import Array, Mask
from famar.nowcasting.model import fit_model
from famar.nowcasting.plan import NowcastPlan
from famar.nowcasting.vintage import known_months, vintage_at
from famar.panel.countries import last_observed

REESTIMATION = "re-estimation"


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

    def nowcasts(months: Array) -> Array:
        return model.nowcasts(model.dynamics.filled(months, vintage.seen))[rows]

    unsurprised, impacts = nowcasts(expected), []
    sources = [(c, j) for c, j in np.argwhere(released.any(axis=0)).tolist()]
    for c, j in sources:
        months = expected.copy()
        months[:, c, j] = vintage.months[:, c, j]
        impacts.append(nowcasts(months) - unsurprised)

    was_out = 3 * np.arange(vintage.first, stop)[:, None] + 2 <= plan.calendar.reach(since)[:, 0]
    last = last_observed(np.where(was_out, vintage.published, np.nan))
    earlier = replace(model, vintage=replace(vintage, last=last))
    without_target = earlier.nowcasts(expected, np.where(was_out, model.past_targets, np.nan))
    return News(
        first=vintage.first + rows.start,
        before=_as_it_stood(plan, since, stop, len(unsurprised)),
        after=model.nowcasts()[rows],
        sources=sources,
        impacts=np.reshape(impacts, (len(sources), *unsurprised.shape)),
        of_target=np.nan_to_num((model.nowcasts(expected) - without_target)[rows]),
        target_released=last < vintage.last,
    )


def _as_it_stood(plan: NowcastPlan, date: int, stop: int, count: int) -> Array:
    """The `count` quarters before `stop`."""
    vintage, result = vintage_at(plan, date), np.full((count, len(plan.countries)), np.nan)
    if vintage.possible:
        made = fit_model(plan, vintage).continued(stop).nowcasts()[-count:]
        result[-len(made) :] = made
    return result
