"""How the outlook's own figures did in the past."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from famar.evaluation import average, forecast_errors, r_squared
from famar.forecast.backtest import PANDEMIC_YEARS, Backtest
from famar.forecast.outlook.paths.paths import Levels, Paths, in_percent
from famar.forecast.outlook.years import year_ending
from famar.model import Array, Indices, Mask


def skill_by_step(results: Sequence[Backtest], modelled: Paths, countries: Indices) -> Array:
    """FAMAR's average out-of-sample R² at each horizon, without 2020–21."""
    skill = []
    for step, result in enumerate(results, start=1):
        errors = forecast_errors(
            result.run.actual, modelled.forecast[modelled.now + step, step - 1 :]
        )
        cells = np.flatnonzero(result.dates(without_2020_21=True))[:, None], countries
        skill.append(average(r_squared(errors[cells], result.errors("mean")[cells])))
    return np.array(skill)


def calm_years(origins: pd.PeriodIndex, step: int) -> Mask:
    """The origins whose next `step` periods lie outside 2020–21."""
    first, last = PANDEMIC_YEARS
    return np.asarray(((origins + step).year < first) | ((origins + 1).year > last))


def year_errors(levels: Levels, per_year: int, step: int) -> tuple[Array, Array]:
    """FAMAR's and those of carry-over plus mean growth, in points and on the same dates."""
    year = year_ending(levels, per_year, step)
    ours, plain = (
        forecast_errors(in_percent(year.actual), in_percent(forecast))
        for forecast in (year.bands.forecast, year.usual)
    )
    both = ~np.isnan(ours + plain + levels.published.scale[:step][-1])
    return np.where(both, ours, np.nan), np.where(both, plain, np.nan)
