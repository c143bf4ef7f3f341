"""What was published at the end of a month. Nothing else in a nowcast reads the data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from famar.forecast.windows import Scaled, mean_and_sd, median, standardised, steps
from famar.model import Array, Indices, Mask
from famar.nowcasting.plan import NowcastPlan
from famar.panel import last_observed, up_to_date

CLIP = 3.0  # robust standard deviations, for whatever is estimated
_WILD = 8.0  # times the month's typical move: beyond it a value is a fault or an accident
_OVERDUE = 3  # months past its delay, after which a series has stopped
_QUARTERS_AHEAD = 8


@dataclass(frozen=True)
class Vintage:
    """The window's quarters and those begun since, with three months for each.

    `months` is standardised, less its seasons, and zero where it is not `seen`. `target` is what
    the regression explains: less its seasons, and differenced if it is a level or a yearly rate.
    """

    date: int
    first: int  # quarter
    months: Array  # (3 · quarters, countries, indicators)
    wild: Mask  # values that were pulled in
    seen: Mask
    short: Mask  # (countries, indicators): left out for too few values
    stopped: Mask
    seasonal: Mask
    published: Array  # (quarters, countries): the target as it came out
    target: Array
    season: Array  # the target's, for some quarters more
    differenced: bool
    last: Indices  # (countries,): the row of the last published target
    current: Mask  # (countries,): those whose target has not stopped
    usable: Mask  # those of them that have enough of it, and get a nowcast

    @cached_property
    def y(self) -> Scaled:
        return robustly_standardised(self.target, np.isnan(self.target))

    @property
    def live(self) -> Mask:
        return ~(self.short | self.stopped)

    @property
    def possible(self) -> bool:
        return bool(self.usable.any() and self.live.any())

    @property
    def training(self) -> int:
        """How many rows hold a published target."""
        return int(self.last.max()) + 1

    def in_units(self, values: Array) -> Array:
        """Predictions of `target` as nowcasts, and NaN where there is none to make."""
        unpublished = (np.arange(len(values))[:, None] > self.last) & self.usable
        values = np.where(unpublished, values + self.season[: len(values)], 0)
        if self.differenced:
            values = self.published[self.last, np.arange(len(self.last))] + values.cumsum(axis=0)
        return np.where(unpublished, values, np.nan)


def vintage_at(plan: NowcastPlan, date: int) -> Vintage:
    reach, stop = plan.calendar.reach(date), date // 3 + 1
    first = plan.first_quarter
    if plan.settings.window_type == "rolling":
        first = max(first, plan.last_quarter(reach[:, 0]) - plan.data.window)  # with a first lag

    published = _rows(plan.target, first - plan.first_quarter, stop - first)
    published[3 * np.arange(first, stop)[:, None] + 2 > reach[:, 0]] = np.nan
    last, count = last_observed(published), (~np.isnan(published)).sum(axis=0)
    current = up_to_date(last, 4)
    usable = current & (plan.target_ready <= reach[:, 0]) & (3 * count > last.max())
    differenced = plan.span(plan.data.chosen.label) != "period"
    target = np.diff(published, axis=0, prepend=np.nan) if differenced else published.copy()
    removes = plan.settings.seasons == "remove"
    _, season = steps.remove_seasons(target, 4 if removes else 1, _QUARTERS_AHEAD)

    months = known_months(plan, date, first, stop)
    gaps = np.isnan(months)
    short = (2 * (~gaps).sum(axis=0) < 3 * (last.max() + 1)) | (plan.ready > reach[:, 1:])
    overdue = date - plan.calendar.delays[:, 1:] - (3 * first + last_observed(months))
    stopped = (overdue > _OVERDUE) & (plan.ready <= reach[:, 1:])
    gaps |= short | stopped
    months[gaps] = np.nan
    seasonal, _ = steps.remove_seasons(months, 12 if removes else 1, 0)
    standard = robustly_standardised(months, gaps).values
    tame = _without_wild_values(standard.copy(), gaps)
    return Vintage(
        date=date,
        first=first,
        months=tame,
        wild=tame != standard,
        seen=~gaps,
        short=short & ~stopped,
        stopped=stopped,
        seasonal=seasonal,
        published=published,
        target=target,
        season=season,
        differenced=differenced,
        last=last,
        current=current,
        usable=usable,
    )


def known_months(plan: NowcastPlan, date: int, first: int, stop: int) -> Array:
    """The transformed monthly series of these quarters, with NaN for what was not yet out."""
    values, needed = plan.changes
    rows = slice(3 * (first - plan.first_quarter), 3 * (stop - plan.first_quarter))
    known = np.where(needed[rows] <= plan.calendar.reach(date)[:, 1:], values[rows], np.nan)
    return _rows(known, 0, 3 * (stop - first))


def robustly_standardised(values: Array, gaps: Mask, rows: slice = slice(None)) -> Scaled:
    """Unclipped, but by the mean and standard deviation of the clipped `rows`."""
    sample, unseen = values[rows], gaps[rows]
    centre = median(sample, unseen)
    sizes = np.sort(np.where(unseen, np.inf, np.abs(sample - centre)), axis=0)
    last = np.maximum(len(unseen) - unseen.sum(axis=0) - 1, 0)
    typical, large = np.take_along_axis(sizes, np.stack([last // 2, 9 * last // 10]), 0)
    # A series that mostly stands still has a tiny median deviation, which its moves would dwarf.
    reach = np.where(large > 0, np.maximum(CLIP * 1.4826 * typical, large), np.inf)
    mean, sd = mean_and_sd(np.clip(sample, centre - reach, centre + reach), unseen)
    return Scaled(standardised(values, gaps, mean, sd), mean, sd)


def _without_wild_values(months: Array, gaps: Mask) -> Array:
    """A collapse counts in full if the country's other series, or other countries, share it."""
    sizes = np.abs(months)
    rows = np.flatnonzero(sizes.max(axis=(1, 2)) > _WILD * 2 / 3)
    if len(rows):
        sizes, gaps = sizes[rows], gaps[rows]
        everywhere = median(sizes.reshape(len(rows), -1).T, gaps.reshape(len(rows), -1).T)
        at_home = np.where((~gaps).sum(axis=2) > 2, median(sizes.T, gaps.T).T, 0)
        # Two thirds of a standard deviation is the typical move of an ordinary month.
        limit = _WILD * np.maximum(np.maximum(everywhere[:, None], at_home), 2 / 3)[..., None]
        months[rows] = np.clip(months[rows], -limit, limit)
    return months


def _rows(values: Array, start: int, count: int) -> Array:
    """A copy, continued with NaN."""
    rows = np.full((count, *values.shape[1:]), np.nan)
    part = values[start : start + count]
    rows[: len(part)] = part
    return rows
