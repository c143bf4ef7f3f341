"""Ways to show a forecast: as modelled, as growth or as a level."""

from dataclasses import dataclass

import numpy as np

from famar.forecast.plan import Plan
from famar.model.arrays import Array
from famar.periods import PERIOD_NOUNS, PERIODS_PER_YEAR


@dataclass(frozen=True)
class View:
    """`times` × (level[t] − Σ lags[k] · level[t − k]), on the transform's working scale."""

    label: str
    unit: str
    lags: dict[int, int]
    times: int = 1
    shown_as: str = "is"  # or "percent" or "level", which undo the logarithm

    def measure(self, levels: Array) -> Array:
        """The value for the last period along the first axis."""
        earlier = sum(weight * levels[-1 - lag] for lag, weight in self.lags.items())
        return self.times * (levels[-1] - earlier)

    def display(self, values: Array) -> Array:
        if self.shown_as == "is":
            return values
        with np.errstate(over="ignore"):
            return (
                np.exp(values / 100) if self.shown_as == "level" else 100 * np.expm1(values / 100)
            )


def views_of(plan: Plan) -> dict[str, View]:
    """Those that the target's transform allows; the first is the most natural."""
    transform, frequency = plan.target_transform, plan.panel.frequency
    per_year, noun = PERIODS_PER_YEAR[frequency], PERIOD_NOUNS[frequency]
    modelled = {"modelled": View("As modelled", plan.unit, transform.lags(per_year))}
    level = View("Level", "level, as in the data", {}, 1, "level" if transform.logs else "is")
    if not transform.logs:
        return modelled | ({"level": level} if transform.order else {})
    views = {
        "growth": View(f"{noun.capitalize()}ly", f"% on the previous {noun}", {1: 1}, 1, "percent")
    }
    if per_year > 1:
        views["annualised"] = View("Annualised", "% at an annual rate", {1: 1}, per_year, "percent")
        yearly = {"yoy": View("Year on year", "% on a year earlier", {per_year: 1}, 1, "percent")}
        views = yearly | views if transform.seasonal else views | yearly
    return views | {"level": level} | modelled
