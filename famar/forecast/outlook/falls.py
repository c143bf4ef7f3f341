"""The chance that output falls in two quarters running."""

import numpy as np
import pandas as pd

from famar.evaluation import chance_of_two_running
from famar.forecast.outlook.paths.paths import Paths, average_growth
from famar.forecast.outlook.years import steps_left
from famar.model import Array

QUARTERS = 4


def two_falls(adjusted: Paths, origins: pd.PeriodIndex, per_year: int) -> Array:
    """For each column, with both among the next four quarters. Months are averaged to quarters."""
    chances = np.full(len(origins), np.nan)
    if per_year < QUARTERS:
        return chances
    periods = per_year // QUARTERS
    measure, left = average_growth(periods), steps_left(origins, per_year, periods)
    for first in np.unique(left):
        steps = first + periods * np.arange(QUARTERS)
        bands = [adjusted.bands(measure, step) for step in steps]
        falls = np.array([quarter[adjusted.latest].below(0.0) for quarter in bands])
        errors = np.array([adjusted.outcomes(measure, step) for step in steps])
        errors -= [quarter.forecast for quarter in bands]
        errors /= np.where(adjusted.scale[0] > 0, adjusted.scale[0], np.nan)
        columns = np.flatnonzero(left == first)
        if adjusted.pool.any():
            pooled = errors[:, :, adjusted.pool].reshape(QUARTERS, -1)
            chances[columns] = chance_of_two_running(falls[:, columns], pooled)
        else:
            chances[columns] = [
                chance_of_two_running(falls[:, [c]], errors[:, :, c])[0] for c in columns
            ]
    return chances
