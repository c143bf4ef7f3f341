"""The periods that an origin may see → standardised training data for any model."""

from famar.forecast.windows.moments import mean_and_sd, median, scaled, standardised
from famar.forecast.windows.steps import Scaled, smoothed

__all__ = ["Scaled", "mean_and_sd", "median", "scaled", "smoothed", "standardised", "steps"]
