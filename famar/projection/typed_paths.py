"""A series' coming periods in the units in which a path is typed, and a path as conditions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from famar.errors import FamarError
from famar.forecast import Plan
from famar.model import Array, Indices
from famar.panel import last_observed
from famar.periods import PERIOD_NOUNS, parse_period
from famar.projection.conditions import Condition, JointForecast
from famar.projection.forecasts import can_start
from famar.projection.groups import Group
from famar.projection.levels import View, views_of
from famar.projection.paths import Paths
from famar.projection.prior import Prior
from famar.projection.sample_paths import moved
from famar.projection.scenarios import Series
from famar.settings import AssumedPath


@dataclass(frozen=True, eq=False)
class OpenSeries:
    """A series, or a group's target, over the periods that a path can set."""

    joint: JointForecast  # the baseline
    name: str
    indicator: int
    countries: Indices  # its own, or the group's members
    group: Group | None
    view: View
    periods: pd.PeriodIndex
    rows: Indices  # the same periods, as rows of the prior

    def typed(self, path: AssumedPath) -> dict[str, float]:
        """The values that a path sets, by period."""
        first = parse_period(path.first) if path.first else self.periods[0]
        if first.freqstr != self.periods.freqstr:
            raise FamarError(
                f"The path of {self.name} starts in {first}, but the data's periods are like "
                f"{self.periods[0]}. Write it in those."
            )
        return {str(first + k): value for k, value in enumerate(path.values) if not np.isnan(value)}

    @cached_property
    def baseline(self) -> Array:
        """For each period, in the view's unit."""
        shift = self.joint.shift[:, self.countries, self.indicator, None]
        return self.view.display(self._measured(shift)[:, 0])

    def conditions(self, joint: JointForecast, values: Array) -> Iterator[Condition]:
        """Linear around the joint forecast, which is exact for all but a group. NaN is free."""
        prior, j = joint.prior, self.indicator
        shift, mean = joint.shift[:, self.countries, j, None], joint.mean(j)[:, self.countries]
        coming = np.isnan(prior.published[:, self.countries, j])
        rows, columns = np.nonzero(coming[self.rows[0] : self.rows[-1] + 1])
        rows, sizes = rows + self.rows[0], prior.scale[self.countries[columns], j]
        nudges = np.zeros((*mean.shape, len(rows)))
        nudges[rows, columns, np.arange(len(rows))] = sizes / 2
        up, down = (self._measured(shift + side * nudges) for side in (1, -1))
        slopes = ((up - down) / np.where(sizes > 0, sizes, np.inf)).round(10)

        wanted = 100 * np.log1p(values / 100) if self.view.is_growth else values
        misses = wanted - self._measured(shift)[:, 0]
        for k in np.flatnonzero(~np.isnan(values)):
            weights = np.zeros(mean.T.shape)
            weights[columns, rows] = slopes[k]
            yield Condition(j, self.countries, weights, np.nansum(weights * mean.T) + misses[k])

    def _measured(self, shift: Array) -> Array:
        """(periods, n), before display, with the modelled values shifted in n ways."""
        prior = self.joint.prior
        paths, starts = prior.paths(self.indicator), prior.starts[self.countries]
        rows = prior.around_origins(len(paths.forecast[self.view.form]))[0][:, self.countries]
        own = shift[rows, np.arange(len(starts))]
        values = moved(paths, self.view.form, self.countries, own, None, paths.now)
        path = self.group.summed(values, paths) if self.group else values[:, 0]
        ends = self.rows - starts.min() + paths.now + 1
        return np.array([self.view.measure(path[:end]) for end in ends])


def open_series(baseline: JointForecast, groups: Sequence[Group], series: Series) -> OpenSeries:
    (country, indicator), prior = series, baseline.prior
    panel = prior.estimates.published
    j, group = (
        panel.indicators.index(indicator),
        next((g for g in groups if g.name == country), None),
    )
    name = f"{panel.indicator_name(indicator)} of {panel.country_name(country)}"
    if group and j != prior.target:
        raise FamarError(
            f"The group {country} has only its target, so no path can be assumed for {name}. "
            "Give one to each of its members."
        )
    countries = group.members if group else np.array([panel.countries.index(country)])
    plan, paths = prior.plan_of(j), prior.paths(j)
    rows = _open_rows(prior, plan, countries[prior.starts[countries].argmin()])
    if len(rows) == 0 or not prior.scale[countries, j].any():
        raise FamarError(
            f"No path can be assumed for {name}: the series has stopped, is too short or does "
            "not vary. Choose another series."
        )
    view = _typed_view(plan, paths, countries, bool(group))
    return OpenSeries(baseline, name, j, countries, group, view, prior.periods[rows], rows)


def _open_rows(prior: Prior, plan: Plan, country: int) -> Indices:
    """From the first unpublished row to the last that is forecast; none if the series stopped."""
    estimates, j = prior.estimates, plan.target
    if j == prior.target:
        last, is_current = prior.starts[country], can_start(estimates.plan)[country]
    else:
        level = plan.target_transform.working_level(estimates.published.values[:, [country], j])
        last = last_observed(prior.on_rows(level, estimates.published.periods[0]))[0]
        is_current = last >= max(0, prior.starts.max() - 2 * plan.per_year)
    made = ~np.isnan(prior.mean(j)[last + 1 : prior.starts.max() + 1 + estimates.steps, country])
    return last + 1 + np.arange(np.logical_and.accumulate(made).sum() * is_current)


def _typed_view(plan: Plan, paths: Paths, countries: Indices, is_group: bool) -> View:
    """Growth on the period before for a group and a logged series, and else its own values."""
    transform, form = plan.target_transform, plan.target_meaning.form
    if paths.rule and (is_group or transform.logs or (form == "log" and paths.lags)):
        return views_of(plan, bool(paths.seasonal[countries].any()))["growth"]
    if transform.logs:
        unit = f"% on the previous {PERIOD_NOUNS[plan.panel.frequency]}"
        return View("Growth", unit, "series", {1: 1}, shown_as="percent")
    is_growth = form == "growth" and not paths.lags
    return View("Level", plan.unit if is_growth else "as in the data", "series")
