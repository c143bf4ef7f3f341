"""Growth over calendar years: that of the year's average level."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from famar.evaluation import Predictive
from famar.forecast.outlook.paths.paths import Levels, average_growth, in_percent
from famar.model import Array, Indices


@dataclass(frozen=True)
class Year:
    """Twelve months that end some steps after each origin, as 100 × the log of their growth."""

    bands: Predictive
    actual: Array
    carry_over: Array
    usual: Array  # carry-over, and then mean growth


def year_ending(levels: Levels, per_year: int, step: int) -> Year:
    """Every origin is taken to lie as far from a year's end, which multiplies the past errors."""
    paths, measure = levels.published, average_growth(per_year)
    flat, usual = (measure(path[: paths.now + 1 + step]) for path in (levels.flat, levels.usual))
    return Year(paths.bands(measure, step), paths.outcomes(measure, step), flat, usual)


def steps_left(origins: pd.PeriodIndex, per_year: int, periods: int = 0) -> Indices:
    """To the end of the year, or the run of so many `periods`, that the next period lies in."""
    periods = periods or per_year
    return np.asarray(periods - (origins.asi8 + 1) % periods)


def year_rows(levels: Levels, origins: pd.PeriodIndex, per_year: int) -> pd.DataFrame:
    """This year and next in per cent, indexed by column. `origins` has one for each column."""
    left, tables = steps_left(origins, per_year), []
    for steps in np.unique(left):
        columns = np.flatnonzero(left == steps)
        cells = levels.published.start[columns], columns
        for later in (0, 1):
            year = year_ending(levels, per_year, steps + later * per_year)
            bands = year.bands[cells]
            values = {"forecast": bands.forecast, "carry_over": year.carry_over[cells]}
            values |= bands.columns(0.0)
            shown = {k: v if k == "below_zero" else in_percent(v) for k, v in values.items()}
            years = np.asarray((origins[columns] + 1).year, int) + later
            tables.append(pd.DataFrame({"year": years} | shown, index=columns))
    return pd.concat(tables).sort_index(kind="stable")
