"""What the models expect of every series, before anything else that is known or assumed.

A series' forecast is the one that FAMAR's factors give when it is the target, brought into line
with its own months and with the nowcast. Each indicator is fitted only once it is asked for.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from famar.forecast import Plan, factor_forecasts
from famar.forecast.treatments import scaled
from famar.forecast.windows import Window
from famar.model import Array, Indices, Mask
from famar.panel import TRANSFORMS, apply_each
from famar.projection.comovement import LARGEST_ECHO, PooledVar
from famar.projection.estimates import Estimates
from famar.projection.forecasts import Forecast
from famar.projection.months import completed_quarters
from famar.projection.paths import Paths, paths_of
from famar.projection.trend import settled

_SEEN_IN_MONTHS = 0.75  # of what the countries share in a quarter, once its three months are out


class Prior:
    """Arrays are modelled values by calendar row, from the history of the latest country on."""

    def __init__(self, estimates: Estimates) -> None:
        self.estimates, plan, starts = estimates, estimates.plan, estimates.starts
        self.target, self.now = plan.target, estimates.paths.now
        self._first = int(starts.min()) - self.now  # as a row of the panel
        self.starts = starts - self._first
        # A late country's other series may be up to date, and then need further steps.
        self._steps = estimates.steps + len(plan.panel.periods) - 1 - int(starts.min())
        self.periods = pd.period_range(
            plan.panel.periods[0] + self._first, periods=self.starts.max() + 1 + self._steps
        )
        self._transforms = [TRANSFORMS[name] for name in plan.transforms.values()]
        modelled = apply_each(self._transforms, estimates.published.values, plan.per_year)
        self.published = self.on_rows(modelled, estimates.published.periods[0])
        self._fits: dict[tuple[int, int], Array] = {}
        self._paths = {plan.target: estimates.paths}

    @cached_property
    def window(self) -> Window:
        plan = self.estimates.plan
        return plan.window_at(plan.origins[-1])

    @property
    def scale(self) -> Array:
        """(countries, indicators), and zero for a series that does not vary."""
        return self.window.x_scale

    @cached_property
    def largest_moves(self) -> Array:
        """(countries, indicators): in the whole sample, in standard deviations."""
        distances = np.abs(self.estimates.plan.panel.values - self.window.x_centre)
        return scaled(np.nan_to_num(distances).max(axis=0), self.scale)

    @cached_property
    def var(self) -> PooledVar:
        """A series that only the world has, such as the price of oil, counts as every country's."""
        z, live, members = (
            self.window.consecutive.copy(),
            self.scale > 0,
            self.estimates.plan.members,
        )
        for j in np.flatnonzero(live.any(axis=0) & ~live[members].any(axis=0)):
            z[:, :, j], live[:, j] = z[:, [live[:, j].argmax()], j], True
        return PooledVar(z, live, members)

    @cached_property
    def by_month(self) -> Mask:
        """(countries, indicators): the series that the nowcast has seen, other than its target."""
        seen, months = np.zeros(self.published.shape[1:], bool), self.estimates.months
        if months:
            columns = list(map(self.estimates.plan.panel.indicators.index, months.panel.indicators))
            seen[:, columns] = ~np.isnan(months.panel.values).all(axis=0)
            seen[:, self.target] = False
        return seen

    @cached_property
    def shared(self) -> Array:
        """For each row, the share of the countries' comovement that its months have not shown."""
        months = self.estimates.months
        if months is None:
            return np.ones(len(self.periods))
        out = (pd.Period(months.last, "M").ordinal + 1 - 3 * self.periods.asi8).clip(0, 3)
        return np.asarray(1 - _SEEN_IN_MONTHS * out / 3)

    def on_rows(self, values: Array, first: pd.Period) -> Array:
        """Values that start in the period `first`, with NaN in the rows that they lack."""
        rows = self.periods.asi8 - first.ordinal
        padded = np.concatenate([values, np.full_like(values[:1], np.nan)])
        return padded[np.where(rows < 0, -1, rows.clip(max=len(values)))]

    def around_origins(self, length: int) -> tuple[Indices, Indices]:
        """Picks out so many rows of each country, with its origin in row `now` as in a path."""
        return self.starts - self.now + np.arange(length)[:, None], np.arange(len(self.starts))

    def plan_of(self, indicator: int) -> Plan:
        plan = self.estimates.plan
        label = plan.panel.indicators[indicator]
        settings = replace(plan.settings, target=label, countries=None)
        return replace(plan, chosen=replace(plan.chosen, label=label), settings=settings)

    def paths(self, indicator: int) -> Paths:
        """Each country's from the origin of its outlook, with what it has published since."""
        if indicator not in self._paths:
            starts = self.estimates.starts
            forecast = self._forecast(indicator, self._steps)
            rows = self.around_origins(self.now + 1 + self._steps)
            out, cells = self.published[*rows, indicator][self.now + 1 :], forecast.cells(starts)
            forecast.points[cells] = np.where(np.isnan(out), forecast.points[cells], out)
            self._paths[indicator] = paths_of(self.plan_of(indicator), forecast, starts)
        return self._paths[indicator]

    def mean(self, indicator: int) -> Array:
        """(rows, countries): as published, and then as expected. NaN where there is no forecast."""
        path, mean = self.paths(indicator).latest("modelled"), self.published[..., indicator].copy()
        mean[self.around_origins(len(path))] = path
        return mean

    def expected_from(self, origin: int, indicator: int) -> Array:
        """(rows, countries): what a country that starts in this row expected all to publish."""
        forecast = self._target if indicator == self.target else self._forecast(indicator, 0)
        points, expected = forecast.at(origin + self._first), self.published[..., indicator].copy()
        expected[origin + 1 :] = np.nan
        expected[origin + 1 : origin + 1 + len(points)] = points
        return expected

    @cached_property
    def _target(self) -> Forecast:
        """The others' nowcasts from a late country's origin have seen as many months as its own."""
        forecast, months = self.estimates.forecast, self.estimates.months
        points = forecast.points.copy()
        for origin, hindcasts in months.hindcasts.items() if months else ():
            own = points[: len(hindcasts), origin - forecast.origins.start]
            later = ~np.isnan(hindcasts[: len(own)]) & (self.estimates.starts > origin)
            np.copyto(own, hindcasts[: len(own)], where=later)
        return replace(forecast, points=points)

    def _forecast(self, indicator: int, steps: int) -> Forecast:
        """From each origin, for so many steps, and at least as far as anything is out."""
        estimates, months = self.estimates, self.estimates.months
        out = np.flatnonzero(~np.isnan(self.published).all(axis=(1, 2)))[-1] - self.starts.min()
        steps = min(max(steps, out, months.reach.max() if months else 1), self._steps)
        points, season, normal = np.stack(
            [self._fit(indicator, h) for h in range(1, steps + 1)], axis=1
        )
        label = estimates.plan.panel.indicators[indicator]
        origins = range(estimates.starts.min(), estimates.plan.origins.stop)
        forecast = Forecast("regression", label, origins, points, season, normal)
        forecast = settled(forecast, self.plan_of(indicator), self._steps)
        for origin in np.unique(estimates.starts) if months else ():
            news = self._news_of_months(forecast, indicator, origin)
            forecast.points[:, origin - origins.start] += news
        return forecast

    def _fit(self, indicator: int, horizon: int) -> Array:
        """As `factor_forecasts`. Where no window is long enough, last year's step stands in."""
        if (indicator, horizon) not in self._fits:
            plan, origins = self.plan_of(indicator), np.unique(self.estimates.starts)
            fit = np.full((3, plan.origins.stop - origins[0], len(self.starts)), np.nan)
            if horizon > 1:
                back = plan.per_year if horizon > plan.per_year else 1
                fit[:] = self._fit(indicator, horizon - back)
            if len(fitted := origins[origins >= plan.window + horizon - 1]):
                fit[:, fitted - origins[0]] = factor_forecasts(plan, horizon, fitted)
            self._fits[indicator, horizon] = fit
        return self._fits[indicator, horizon]

    def _news_of_months(self, forecast: Forecast, indicator: int, origin: int) -> Array:
        """(steps, countries): what a series' own months and its country's nowcast add to it."""
        estimates, months, own = self.estimates, self.estimates.months, forecast.at(origin)
        assert months is not None
        news = np.full((2, *own.shape), np.nan)
        if self.by_month[:, indicator].any():
            levels, transform = months.panel.series(forecast.indicator), self._transforms[indicator]
            quarters = completed_quarters(levels, transform, estimates.plan.settings.aggregate)
            quarters = self.on_rows(quarters, months.panel.periods[0].asfreq("Q"))
            news[0] = quarters[origin - self._first + 1 :][: len(own)] - own
        reach = (months.reach + estimates.starts).max() - origin
        of_target = (self._target.at(origin) - estimates.quarterly.at(origin))[:reach][: len(own)]
        news[1, : len(of_target)] = of_target

        scale = self.scale[:, [indicator, self.target]].T[:, None]
        known = (~np.isnan(news) & (scale > 0)).reshape(-1, own.shape[1]).T
        surprises = np.nan_to_num(scaled(news, scale)).reshape(-1, own.shape[1]).T
        covariance = self.var.at_home([indicator, self.target], len(own))
        shift = regressed(covariance, known, surprises.clip(-LARGEST_ECHO, LARGEST_ECHO))
        return np.where(np.isnan(news[0]), shift[:, : len(own)].T * scale[0], news[0])


def regressed(covariance: Array, known: Mask, surprises: Array) -> Array:
    """Each country's expected cells, given those that it knows. Arrays are (countries, cells)."""
    both, identity = known[:, :, None] & known[:, None, :], np.eye(len(covariance))
    among = np.where(both, covariance + 1e-6 * identity, identity)
    return np.asarray(np.linalg.solve(among, (surprises * known)[..., None])[..., 0] @ covariance)
