"""How the outlook would have done from past origins: its skill, and how often its bands held."""

import numpy as np
import pandas as pd

from famar.evaluation import FEWEST_ERRORS, average, coverage, forecast_errors, r_squared
from famar.forecast import PANDEMIC_YEARS, Backtest
from famar.model import Array, Indices, Mask
from famar.projection.estimates import Estimates
from famar.projection.forecasts import by_step
from famar.projection.levels import View, average_growth, in_percent
from famar.projection.sample_paths import past_sample_paths


def as_backtest(estimates: Estimates, result: Backtest) -> Backtest:
    """A backtest of the same plan, with these outlooks, nowcasts and all, as FAMAR's forecasts."""
    if (step := result.plan.horizon - 1) >= len(estimates.backtests):
        return result
    return result.with_forecast("famar", estimates.forecast.points[step, step:])


def skill(estimates: Estimates, countries: Indices | None = None) -> pd.DataFrame:
    """By horizon and without 2020–21: the average `r2`, and the `count` of dates behind it."""
    countries, rows = estimates.plan.averaged if countries is None else countries, []
    for result in estimates.backtests:
        result = as_backtest(estimates, result)
        cells = np.flatnonzero(result.dates(without_2020_21=True))[:, None], countries
        errors, baseline = (result.errors(model)[cells] for model in ("famar", "mean"))
        rows.append((average(r_squared(errors, baseline)), (~np.isnan(errors)).any(axis=1).sum()))
    return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1), ["r2", "count"])


def band_coverage(estimates: Estimates, view: View, steps: int, calm: bool) -> pd.DataFrame:
    """The share of past outcomes that fell inside each band, over the countries shown."""
    outcomes, bounds = _past_bands(estimates, view, steps)
    rows = []
    for k, result in enumerate(estimates.backtests[:steps]):
        dates = np.flatnonzero(result.dates(without_2020_21=calm)) + k
        cells = np.ix_(dates, estimates.plan.shown)
        for level, (lower, upper) in zip(FEWEST_ERRORS, bounds[k], strict=True):
            rows.append((k + 1, level, *coverage(outcomes[k][cells], lower[cells], upper[cells])))
    return pd.DataFrame(rows, columns=["horizon", "level", "coverage", "n"])


def _past_bands(estimates: Estimates, view: View, steps: int) -> tuple[Array, Array]:
    """The outcomes, and the bands as (steps, levels, 2, origins, countries)."""
    plan, paths = estimates.plan, estimates.paths
    is_one_step = plan.is_growth and not plan.target_transform.seasonal and 1 in view.lags
    if view.form == "modelled" or is_one_step:  # it rises with one error, and needs no draws
        bounds = [estimates.bands.bounds(level) for level in FEWEST_ERRORS]
        outcomes = by_step([result.first_releases for result in estimates.backtests])
        return outcomes, np.moveaxis(np.array(bounds), 2, 0)
    drawn = np.empty((steps, len(FEWEST_ERRORS), 2, *estimates.forecast.points.shape[1:]))
    for row, origin in enumerate(plan.origins):
        sample = past_sample_paths(estimates, view.form, origin)
        for k in range(steps):
            ends = list(sample.figure(view.measure, k + 1, None).values())[1:-1]
            drawn[k, :, :, row] = np.reshape(ends, (len(FEWEST_ERRORS), 2, -1))
    actual = paths.actual[view.form]
    return np.array([view.measure(actual[: paths.now + 2 + k]) for k in range(steps)]), drawn


def calm_years(estimates: Estimates, step: int) -> Mask:
    """The origins whose next `step` periods lie outside 2020–21."""
    (first, last), origins = PANDEMIC_YEARS, estimates.plan.origin_periods
    return np.asarray(((origins + step).year < first) | ((origins + 1).year > last))


def year_errors(estimates: Estimates, step: int) -> tuple[Array, Array]:
    """FAMAR's and those of carry-over plus mean growth, in points and on the same dates.

    Every origin is taken to lie `step` periods from a year's end, which multiplies the errors.
    """
    paths, measure = estimates.paths, average_growth(estimates.plan.per_year)
    actual, ours, plain = (
        in_percent(measure(levels[: paths.now + 1 + step]))
        for levels in (
            paths.actual["published"],
            paths.forecast["published"],
            paths.forecast["usual"],
        )
    )
    ours, plain = forecast_errors(actual, ours), forecast_errors(actual, plain)
    both = ~np.isnan(ours + plain) & (np.arange(len(ours)) >= step - 1)[:, None]
    return np.where(both, ours, np.nan), np.where(both, plain, np.nan)
