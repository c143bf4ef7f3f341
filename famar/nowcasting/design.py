"""The arrays that a model is fitted on at a date. Nothing else in a nowcast reads the data.

Dates are fitted in batches, because on small panels the interpreter costs more than the arithmetic.
Their axis follows that of time, as in (months, dates, countries, indicators), and is never summed.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from famar.forecast import treatments
from famar.forecast.treatments import Scaled, mean_and_sd, median, standardised
from famar.model import Array, Indices, Mask, median_of_known
from famar.nowcasting.plan import NowcastPlan
from famar.nowcasting.repairs import average_new_year, new_year_moves
from famar.panel import last_observed, up_to_date

_OUTLIER = 8.0  # times the month's typical move: beyond it a value is a fault or an accident
JUMP = _OUTLIER * 2 / 3  # in standard deviations, of which an ordinary month moves two thirds
_OVERDUE = 3  # months past its delay, after which a series has stopped
_QUARTERS_AHEAD = 8
_BATCH_CELLS = 60_000
_BY_TIME = (
    "months",
    "outliers",
    "seen",
    "published",
    "level",
    "target",
    "season",
    "own_levels",
    "own_usual",
)
_BY_DATE = (
    "date",
    "first",
    "short",
    "stopped",
    "seasonal",
    "paired",
    "last",
    "current",
    "usable",
    "own_scale",
)
CLIP = 3.0  # robust standard deviations, for whatever is estimated


@dataclass(frozen=True)
class DesignMatrix:
    """The window's quarters and those begun since, with three months for each.

    `months` is standardised, less its seasons, and zero where it is not `seen`. `target` is what
    the regression explains: less its seasons, and differenced if it is a level or a yearly rate.
    """

    date: Indices  # (dates,)
    first: Indices  # quarter
    months: Array  # (3 · quarters, dates, countries, indicators)
    outliers: Mask  # values that were pulled in
    seen: Mask
    short: Mask  # (dates, countries, indicators): left out for too few values
    stopped: Mask
    seasonal: Mask
    paired: Mask  # those whose January and February count as their mean
    published: Array  # (quarters, dates, countries): the target as it came out
    level: Array  # the working level of a target that is its first difference, and otherwise NaN
    target: Array
    season: Array  # the target's, for some quarters more
    differenced: bool
    last: Indices  # (dates, countries): the row of the last published target
    current: Mask  # (dates, countries): those whose target has not stopped
    usable: Mask  # those of them that have enough of it, and get a nowcast
    # A monthly target's working levels, and what turns its `months` back into its own units.
    own_levels: Array  # (months, dates, countries)
    own_usual: Array  # its mean and season, for some months more
    own_scale: Array  # (dates, countries): NaN where the target's months do not serve

    def __getitem__(self, dates: int | slice | Mask) -> "DesignMatrix":
        """A number gives one date without the axis of dates, to be described and not fitted."""
        by_time = {name: getattr(self, name)[:, dates] for name in _BY_TIME}
        return replace(self, **by_time, **{name: getattr(self, name)[dates] for name in _BY_DATE})

    @cached_property
    def y(self) -> Scaled:
        return robustly_standardised(self.target)

    @property
    def live(self) -> Mask:
        return ~(self.short | self.stopped)

    @property
    def possible(self) -> Mask:
        return np.asarray(self.usable.any(axis=-1) & self.live.any(axis=(-2, -1)))

    @property
    def training(self) -> int:
        """How many rows hold a published target, which is the same for all dates."""
        return int(self.last.max()) + 1

    @property
    def first_open(self) -> Indices:
        """For each date, the first row in which some country gets a nowcast."""
        return np.asarray(self.last.min(axis=-1, where=self.usable, initial=self.training) + 1)

    def in_units(self, values: Array) -> Array:
        """Predictions of `target` as nowcasts, and NaN where there is none to make."""
        unpublished = (np.arange(len(values))[:, None, None] > self.last) & self.usable
        values = np.where(unpublished, values + self.season[: len(values)], 0)
        if self.differenced:
            values = np.take_along_axis(self.published, self.last[None], 0) + values.cumsum(axis=0)
        self._meet_published_levels(values, unpublished)
        return np.where(unpublished, values, np.nan)

    def _meet_published_levels(self, values: Array, unpublished: Mask) -> None:
        """In place. The quarters up to a level that follows a hole share what they miss it by."""
        beyond_a_hole = unpublished[: len(self.level)] & ~np.isnan(self.level)
        for d, c in np.argwhere(beyond_a_hole.any(axis=0)):
            own = values[:, :, c] if len(self.date) == 1 else values[:, d : d + 1, c]
            rows = [self.last[d, c], *np.flatnonzero(beyond_a_hole[:, d, c])]
            for before, after in pairwise(rows):
                between = own[before + 1 : after + 1]
                change = self.level[after, d, c] - self.level[before, d, c]
                between += (change - between.sum(axis=0)) / len(between)


def in_batches(plan: NowcastPlan, dates: Sequence[int]) -> list[Indices]:
    """The dates of a batch have as many quarters as each other, and as many published ones."""
    if (start := plan.vintages_from) is not None:  # each later date has data of its own
        early = in_batches(plan.downloaded_in(start), [date for date in dates if date <= start])
        return [*early, *(np.array([date]) for date in dates if date > start)]
    every = np.array(dates, dtype=np.intp)
    first, alike = plan.first_quarters(every), defaultdict(list)
    lengths, published = every // 3 + 1 - first, plan.last_quarters(every) + 1 - first
    for date, length, training in zip(dates, lengths.tolist(), published.tolist(), strict=True):
        alike[length, training].append(date)
    batches = []
    for (length, _), group in alike.items():
        most = batch_size(3 * length * plan.monthly.values[0].size)
        batches += np.array_split(group, -(-len(group) // most))
    return batches


def batch_size(cells: int) -> int:
    """How many arrays of this size to work on at once."""
    return max(1, _BATCH_CELLS // cells)


def design_at(plan: NowcastPlan, dates: Sequence[int] | Indices) -> DesignMatrix:
    """For one date, or for one of the batches of `in_batches`."""
    date, plan = np.array(dates), plan.downloaded_in(int(dates[0]))
    first = plan.first_quarters(date)
    quarters = first + np.arange(date[0] // 3 + 1 - first[0])[:, None]

    published = known_targets(plan, date, quarters)
    last, count = last_observed(published), (~np.isnan(published)).sum(axis=0)
    current = _up_to_date(last)
    is_long = plan.target_ready <= plan.target_releases.reach(date)[..., 0]
    usable = current & is_long & (3 * count > last.max())
    differenced = plan.span(plan.data.chosen.label) != "period"
    target = np.diff(published, axis=0, prepend=np.nan) if differenced else published.copy()
    removes, robust = plan.settings.removes_seasons, plan.settings.season_test == "robust"
    _, season = treatments.remove_seasons(target, 4 if removes else 1, _QUARTERS_AHEAD, robust)

    months = known_months(plan, date, quarters)
    paired = new_year_moves(months, 3 * first, plan.in_changes) & plan.may_pair
    average_new_year(months, 3 * first, plan.in_changes, paired)
    gaps, ready = np.isnan(months), plan.ready <= plan.monthly_releases.reach(date)
    short = (2 * (~gaps).sum(axis=0) < 3 * (last.max() + 1)) | ~ready
    age = (date - 3 * first)[:, None, None] - last_observed(months)
    stopped = (age - plan.monthly_releases.delays > _OVERDUE) & ready
    gaps |= short | stopped
    months[gaps] = np.nan
    ahead = 3 * _QUARTERS_AHEAD if plan.monthly_target else 0
    seasonal, pattern = treatments.remove_seasons(months, 12 if removes else 1, ahead, robust)
    standard = robustly_standardised(months)
    months, j = standard.values, plan.monthly_target.column if plan.monthly_target else 0
    own_levels = known_own_months(plan, date, quarters)
    serves = ~(np.isnan(own_levels).all(axis=0) | (short | stopped)[..., j])
    outliers = _winsorise_outliers(months, gaps)
    return DesignMatrix(
        date=date,
        first=first,
        months=months,
        outliers=outliers,
        seen=~gaps,
        short=short & ~stopped,
        stopped=stopped,
        seasonal=seasonal,
        paired=paired,
        published=published,
        level=known_levels(plan, date, quarters),
        target=target,
        season=season,
        differenced=differenced,
        last=last,
        current=current,
        usable=usable,
        own_levels=own_levels,
        own_usual=standard.centre[..., j] + pattern[..., j],
        own_scale=np.where(serves, standard.scale[..., j], np.nan),
    )


def _up_to_date(last: Indices) -> Mask:
    """For each date. Most dates of a batch have the same ends."""
    alike = {ends.tobytes(): ends for ends in last}
    current = {key: up_to_date(ends, 4) for key, ends in alike.items()}
    return np.array([current[ends.tobytes()] for ends in last])


def known_targets(plan: NowcastPlan, dates: Indices, quarters: Indices) -> Array:
    """The transformed target in these (quarters, dates), with NaN for what was not yet out."""
    return _quarters_out(plan, plan.target, dates, quarters)


def known_levels(plan: NowcastPlan, dates: Indices, quarters: Indices) -> Array:
    """The same for its working level, if the target is the first difference of that."""
    transform = plan.data.target_transform
    levels = transform.working_level(plan.data.levels.values[:, :, 0])
    return _quarters_out(plan, np.where(transform.order == 1, levels, np.nan), dates, quarters)


def known_months(plan: NowcastPlan, dates: Indices, quarters: Indices) -> Array:
    """The same for the transformed monthly series."""
    return _months_out(plan, *plan.changes, plan.monthly_releases.reach(dates), quarters)


def known_own_months(plan: NowcastPlan, dates: Indices, quarters: Indices) -> Array:
    """The same for the working level of a monthly target. It has no rows for any other."""
    if (own := plan.monthly_target) is None:
        return np.empty((0, len(dates), len(plan.countries)))
    levels, needed = plan.monthly_levels
    levels = np.where(np.isnan(own.weights[:, 0]), np.nan, levels[..., own.column])
    reach = plan.monthly_releases.reach(dates)[..., own.column]
    return plan.data.target_transform.working_level(
        _months_out(plan, levels, needed[..., own.column], reach, quarters)
    )


def _quarters_out(plan: NowcastPlan, values: Array, dates: Indices, quarters: Indices) -> Array:
    values = _rows(values, quarters - plan.first_quarter)
    values[3 * quarters[..., None] + 2 > plan.target_releases.reach(dates)[..., 0]] = np.nan
    return values


def _months_out(
    plan: NowcastPlan, values: Array, needed: Indices, reach: Indices, quarters: Indices
) -> Array:
    rows = 3 * (quarters[0] - plan.first_quarter) + np.arange(3 * len(quarters))[:, None]
    values = _rows(values, rows)
    values[needed.take(rows, axis=0, mode="clip") > reach] = np.nan
    return values


def _winsorise_outliers(months: Array, gaps: Mask) -> Mask:
    """In place, and says which. A collapse counts in full if other series or countries share it."""
    outliers = np.abs(months) > JUMP
    rows = np.nonzero(outliers.any(axis=(2, 3)))
    if count := len(rows[0]):
        sizes, gaps = np.abs(months[rows]), gaps[rows]
        everywhere = median(sizes.reshape(count, -1).T, gaps.reshape(count, -1).T)
        at_home = np.where((~gaps).sum(axis=2) > 2, median(sizes.T, gaps.T).T, 0)
        limit = np.maximum(_OUTLIER * np.maximum(everywhere[:, None], at_home), JUMP)[..., None]
        months[rows], outliers[rows] = np.clip(months[rows], -limit, limit), sizes > limit
    return outliers


def _rows(values: Array, rows: Indices) -> Array:
    """A copy, with NaN for rows past the end."""
    taken = values.take(rows, axis=0, mode="clip")
    taken[rows >= len(values)] = np.nan
    return taken


def robustly_standardised(values: Array, rows: slice = slice(None)) -> Scaled:
    """Unclipped, but by the mean and standard deviation of the clipped `rows`. Gaps are NaN."""
    gaps = np.isnan(values)
    low, high = _ordinary_range(values[rows])
    clipped = np.maximum(values[rows], low)
    mean, sd = mean_and_sd(np.minimum(clipped, high, out=clipped), gaps[rows])
    return Scaled(standardised(values, gaps, mean, sd), mean, sd)


def _ordinary_range(values: Array) -> tuple[Array, Array]:
    """Around the median. Each series gets a row, where it sorts fastest, with its gaps last."""
    ordered = values.reshape(len(values), -1).T.copy()
    last = np.maximum(len(values) - 1 - np.isnan(ordered).sum(axis=1, dtype=np.int32), 0)
    series = np.arange(len(ordered))
    centre = median_of_known(ordered)

    ordered -= centre[:, None]
    np.abs(ordered, out=ordered).sort()
    typical, large = ordered[series, last // 2], ordered[series, 9 * last // 10]
    # A series that mostly stands still has a tiny median deviation, which its moves would dwarf.
    reach = np.where(large > 0, np.maximum(CLIP * 1.4826 * typical, large), np.inf)
    return (centre - reach).reshape(values.shape[1:]), (centre + reach).reshape(values.shape[1:])
