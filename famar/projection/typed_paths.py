"""A series' coming periods in the units in which a path is typed, and a path as conditions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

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
from famar.projection.levels import View, own_values, views_of, yearly_view
from famar.projection.paths import Paths
from famar.projection.prior import Prior
from famar.projection.sample_paths import moved
from famar.projection.scenarios import Series
from famar.settings import AssumedPath

Typed = Literal["usually", "in_levels", "as_growth"]


class Figure(NamedTuple):
    """A period's or a year's, which ends in this row of the prior."""

    view: View
    row: int


@dataclass(frozen=True, eq=False)
class OpenSeries:
    """A series, or a group's target, over the periods and years that a path can set."""

    joint: JointForecast  # the baseline
    name: str
    indicator: int
    countries: Indices  # its own, or the group's members
    group: Group | None
    view: View
    rows: Indices  # its periods, as rows of the prior
    yearly: View | None

    @property
    def periods(self) -> pd.PeriodIndex:
        return self.joint.prior.periods[self.rows]

    @cached_property
    def figures(self) -> dict[str, Figure]:
        """Each period, and then each calendar year that ends in one of them."""
        found = {
            str(p): Figure(self.view, row) for p, row in zip(self.periods, self.rows, strict=True)
        }
        if self.yearly:
            is_last = (self.periods + 1).year > self.periods.year
            ends = zip(self.periods.year[is_last], self.rows[is_last], strict=True)
            found |= {str(year): Figure(self.yearly, row) for year, row in ends}
        return found

    @cached_property
    def baseline(self) -> dict[str, float]:
        return self.under(self.joint)

    def under(self, joint: JointForecast) -> dict[str, float]:
        """Each figure in its view's unit."""
        measured = self._measured(joint.shift[:, self.countries, self.indicator, None])
        return {k: float(self.figures[k].view.display(v)[0]) for k, v in measured.items()}

    def typed(self, path: AssumedPath) -> dict[str, float]:
        """The values that a path sets, by period or year."""
        values = path.by_period(str(self.periods[0]))
        for period in map(parse_period, values):
            is_year = self.yearly and period.freqstr.startswith("Y")
            if period.freqstr != self.periods.freqstr and not is_year:
                raise FamarError(
                    f"The path of {self.name} sets {period}, but the data's periods are like "
                    f"{self.periods[0]}.",
                    "Write it in those.",
                )
        return values

    def is_published(self, period: str) -> bool:
        return bool(parse_period(period).asfreq(self.periods.freq, "end") < self.periods[0])

    def conditions(
        self, joint: JointForecast, values: Mapping[str, float], exact: bool
    ) -> Iterator[Condition]:
        """Linear around the joint forecast, which is exact for a single series' own periods."""
        prior, j = joint.prior, self.indicator
        shift, mean = joint.shift[:, self.countries, j, None], joint.mean(j)[:, self.countries]
        coming = np.isnan(prior.published[:, self.countries, j])
        rows, columns = np.nonzero(coming[self.rows[0] : self.rows[-1] + 1])
        rows, sizes = rows + self.rows[0], prior.scale[self.countries[columns], j]
        nudges = np.zeros((*mean.shape, len(rows)))
        nudges[rows, columns, np.arange(len(rows))] = sizes / 2
        here, up, down = (self._measured(shift + side * nudges) for side in (0, 1, -1))

        for period, value in values.items():
            weights, rise = np.zeros(mean.T.shape), up[period] - down[period]
            miss = self.figures[period].view.undisplayed(value) - here[period][0]
            # Two levels in a row are a growth rate, and must have the effects of one.
            if self._are_levels and (before := str(parse_period(period) - 1)) in values:
                rise = rise - up[before] + down[before]
                miss -= self.view.undisplayed(values[before]) - here[before][0]
            weights[columns, rows] = (rise / np.where(sizes > 0, sizes, np.inf)).round(10)
            yield Condition(j, self.countries, weights, np.nansum(weights * mean.T) + miss, exact)

    @property
    def _are_levels(self) -> bool:
        """Of a series that is modelled as growth."""
        return self.view.shown_as == "level" and bool(self.joint.prior.paths(self.indicator).lags)

    def _measured(self, shift: Array) -> dict[str, Array]:
        """Each figure before display, with the modelled values shifted in several ways."""
        prior = self.joint.prior
        paths, starts, forms = prior.paths(self.indicator), prior.starts[self.countries], {}
        for form in {figure.view.form for figure in self.figures.values()}:
            rows = prior.around_origins(len(paths.forecast[form]))[0][:, self.countries]
            own = shift[rows, np.arange(len(starts))]
            values = moved(paths, form, self.countries, own, None, paths.now)
            forms[form] = self.group.summed(values, paths) if self.group else values[:, 0]
        first = starts.min() - paths.now
        return {
            k: view.measure(forms[view.form][: row + 1 - first])
            for k, (view, row) in self.figures.items()
        }


def open_series(
    baseline: JointForecast, groups: Sequence[Group], series: Series, typed: Typed = "usually"
) -> OpenSeries:
    (country, indicator), prior = series, baseline.prior
    panel, group = prior.estimates.published, next((g for g in groups if g.name == country), None)
    j = panel.indicators.index(indicator)
    name = f"{panel.indicator_name(indicator)} of {panel.country_name(country)}"
    if group and (j != prior.target or typed == "in_levels"):
        raise FamarError(
            f"The group {country} has only its target's growth, so this path cannot be assumed for "
            f"{name}.",
            "Give one to each of its members.",
        )
    countries = group.members if group else np.array([panel.countries.index(country)])
    plan, paths = prior.plan_of(j), prior.paths(j)
    rows = _open_rows(prior, plan, countries[prior.starts[countries].argmin()])
    if len(rows) == 0 or not prior.scale[countries, j].any():
        raise FamarError(
            f"No path can be assumed for {name}: the series has stopped, is too short or does "
            "not vary.",
            "Choose another series.",
        )
    view = _typed_view(plan, paths, countries, "as_growth" if group else typed)
    yearly = None if plan.per_year == 1 or typed == "in_levels" else yearly_view(plan)
    return OpenSeries(baseline, name, j, countries, group, view, rows, yearly)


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


def _typed_view(plan: Plan, paths: Paths, countries: Indices, typed: Typed) -> View:
    """Usually growth on the period before for a logged series, and else its own values."""
    transform, is_log = plan.target_transform, plan.target_meaning.form == "log" and paths.lags
    if typed == "in_levels":
        return own_values(plan)
    if paths.rule and (typed == "as_growth" or transform.logs or is_log):
        return views_of(plan, bool(paths.seasonal[countries].any()))["growth"]
    if transform.logs:
        unit = f"% on the previous {PERIOD_NOUNS[plan.panel.frequency]}"
        return View("Growth", unit, "series", {1: 1}, shown_as="percent")
    return own_values(plan)
