"""All that a round fits for its target, which no scenario changes: forecasts and their errors."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from famar.diagnostics import Diagnostic
from famar.evaluation import DRAWS, Predictive, Ranks, forecast_errors, joint_ranks, predictive
from famar.forecast import Backtest, Plan
from famar.forecast.explanation import Explanation, explain_row
from famar.model import Array, Indices, Mask
from famar.panel import Panel
from famar.projection.forecasts import Forecast, by_step, can_start, from_backtests, starts_of
from famar.projection.months import Months, combined
from famar.projection.paths import Paths, paths_of
from famar.projection.trend import settled


@dataclass(frozen=True, eq=False)
class Estimates:
    """The outlook as it would have been made at each origin. Arrays are as in a `Forecast`."""

    backtests: tuple[Backtest, ...]  # one for each horizon from 1 on
    months: Months | None
    published: Panel  # the levels, which may reach past the target's last period
    starts: Indices  # each country's origin, as a row of the panel
    regression: Forecast
    quarterly: Forecast  # settled at its trend
    forecast: Forecast  # and with the nowcasts
    bands: Predictive
    paths: Paths
    diagnostics: tuple[Diagnostic, ...] = ()
    _explained: dict[tuple[int, int], Explanation] = field(default_factory=dict, repr=False)

    @property
    def plan(self) -> Plan:
        return self.backtests[0].plan

    @property
    def steps(self) -> int:
        """That are drawn. Past the furthest fit, errors are as large as they are there."""
        return _drawn_steps(self.backtests)

    @cached_property
    def is_forecast(self) -> Mask:
        return can_start(self.plan) & ~np.isnan(self.regression.at(self.starts)[0])

    @property
    def countries(self) -> Indices:
        """Those that were asked for and have a forecast."""
        return self.plan.shown[self.is_forecast[self.plan.shown]]

    def explanation(self, horizon: int, origin: int | None = None) -> Explanation:
        """The fit from a row of the panel, the last unless told, with the last row's factors."""
        result, last = self.backtests[horizon - 1], self.plan.origins[-1]
        origin = last if origin is None else int(origin)
        if (horizon, origin) not in self._explained:
            reference = None if origin == last else self.explanation(horizon).rotated
            row = origin - result.plan.origins.start
            self._explained[horizon, origin] = explain_row(result, row, reference)
        return self._explained[horizon, origin]

    @cached_property
    def constant(self) -> Mask:
        """The countries whose own outlook has a window in which the target does not vary."""
        scale = by_step([result.scale for result in self.backtests])
        return np.asarray((scale[self.forecast.cells(self.starts)] == 0).any(axis=0))

    def drawn_errors(self, origin: int | None = None, draws: int = DRAWS) -> Array:
        """(steps, countries, draws), from a row of the panel or else from each country's own."""
        origins = self.starts if origin is None else np.full_like(self.starts, origin)
        ranks = self._latest_ranks if origin is None else self._ranks(origins, draws)
        return np.nan_to_num(self.bands_from(origins).errors_at(ranks), copy=False)

    def bands_from(self, origins: Indices) -> Predictive:
        steps = np.minimum(np.arange(self.steps), len(self.backtests) - 1)
        return self.bands[self.forecast.cells(origins)][steps]

    @cached_property
    def _latest_ranks(self) -> Ranks:
        return self._ranks(self.starts, DRAWS)

    def _ranks(self, origins: Indices, draws: int) -> Ranks:
        plan = self.plan
        rows, first_date = origins - plan.origins.start, int(plan.origin_periods.asi8[0])
        return joint_ranks(self._errors_in_spreads, rows, first_date, plan.pool, draws)

    @cached_property
    def _errors_in_spreads(self) -> Array:
        """A step past the furthest fit takes that fit's error for the same period."""
        errors, spread = _errors(self.backtests, self.forecast), self.bands.spread
        sizes = np.full((self.steps, *errors.shape[1:]), np.nan)
        sizes[: len(errors)] = errors / np.where(spread > 0, spread, np.nan)
        for step in range(len(errors), self.steps):
            sizes[step, :-1] = sizes[step - 1, 1:]
        return sizes


def estimates_of(
    backtests: Sequence[Backtest], months: Months | None, published: Panel
) -> Estimates:
    plan, regression = backtests[0].plan, from_backtests(backtests)
    quarterly = settled(regression, plan, _drawn_steps(backtests))
    forecast, least_spread, starts = quarterly, np.zeros(()), starts_of(plan)
    if months:
        forecast, least_spread = combined(quarterly, months, plan, backtests[0].scale)
    bands = _bands(backtests, forecast)
    bands = replace(bands, spread=np.maximum(bands.spread, least_spread))
    if months:
        _take_bands(bands, months.bands, starts - plan.origins.start)
    paths = paths_of(plan, forecast, starts)
    return Estimates(
        tuple(backtests), months, published, starts, regression, quarterly, forecast, bands, paths
    )


def _drawn_steps(backtests: Sequence[Backtest]) -> int:
    return max(len(backtests), 2 * backtests[0].plan.per_year)


def _errors(backtests: Sequence[Backtest], forecast: Forecast) -> Array:
    return forecast_errors(
        by_step([result.first_releases for result in backtests]), forecast.points
    )


def _bands(backtests: Sequence[Backtest], forecast: Forecast) -> Predictive:
    """Each step's own, from its earlier errors."""
    plan, errors = backtests[0].plan, _errors(backtests, forecast)
    scales = by_step([result.scale for result in backtests])
    steps = [
        predictive(points, errors[k], scales[k], k + 1, plan.pool, plan.is_output)
        for k, points in enumerate(forecast.points)
    ]
    spread, known = np.array([(step.spread, step.errors_known) for step in steps]).swapaxes(0, 1)
    horizon = 1.0 + np.indices(errors.shape)[0]
    return Predictive(forecast.points, spread, known, plan.is_output, horizon)


def _take_bands(bands: Predictive, nowcasts: Predictive, start: Indices) -> None:
    """In place: a quarter that is nowcast today has the band that it has in the nowcast."""
    steps, countries = np.nonzero(~np.isnan(nowcasts.forecast[: len(bands.forecast)]))
    cells, own = (steps, start[countries], countries), nowcasts[steps, countries]
    bands.spread[cells], bands.errors_known[cells] = own.spread, own.errors_known
    np.asarray(bands.horizon)[cells] = own.horizon
