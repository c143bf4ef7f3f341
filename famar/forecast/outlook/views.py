"""Ways to show a forecast: as modelled, as growth or as a level."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from famar.forecast.outlook.paths.levels import level_rule
from famar.forecast.outlook.paths.paths import in_percent
from famar.forecast.plan import Plan
from famar.model import Array
from famar.periods import PERIOD_NOUNS

Source = Literal["modelled", "series", "published", "adjusted"]


@dataclass(frozen=True)
class View:
    """`times` × (path[t] − Σ lags[k] · path[t − k]), along the paths that `source` names."""

    label: str
    unit: str
    source: Source
    lags: dict[int, int] = field(default_factory=dict)
    times: int = 1
    shown_as: Literal["is", "percent", "level"] = "is"  # the last two undo the logarithm

    @property
    def is_growth(self) -> bool:
        return self.shown_as == "percent"

    @property
    def is_level(self) -> bool:
        return self.source != "modelled" and not self.lags

    def measure(self, path: Array) -> Array:
        """The value for the last period along the first axis."""
        earlier = sum(weight * path[-1 - lag] for lag, weight in self.lags.items())
        return self.times * (path[-1] - earlier)

    def display(self, values: Array) -> Array:
        if self.shown_as == "level":
            with np.errstate(over="ignore"):
                return np.exp(values / 100)
        return in_percent(values) if self.is_growth else values


def views_of(plan: Plan, seasonal: bool) -> dict[str, View]:
    """Those that are true of the target; the first is the most natural."""
    transform, rule = plan.target_transform, level_rule(plan)
    modelled = {"modelled": View("As modelled", plan.unit, "modelled")}
    level = {}
    if transform.logs or transform.lags(plan.per_year) or (rule and rule.held_as != "growth"):
        shown_as: Literal["level", "is"] = "level" if transform.logs else "is"
        level["level"] = View("Level", "level, as in the data", "series", shown_as=shown_as)
    elif rule:
        level["level"] = View("Level", "index, last actual = 100", "published", shown_as="level")
    if rule is None:
        return modelled | level
    growth = _growth_views(plan, ", seasonally adjusted" * seasonal)
    if transform.seasonal and "yoy" in growth:
        growth = {"yoy": growth["yoy"]} | growth
    if rule.periods > 1:  # as the file has it
        growth = {"annualised": growth["annualised"]} | growth
    if rule.held_as == "level":
        return modelled | level | growth
    return growth | level | modelled


def _growth_views(plan: Plan, adjusted: str) -> dict[str, View]:
    noun, year = PERIOD_NOUNS[plan.panel.frequency], plan.per_year

    def growth(label: str, unit: str, source: Source, lag: int = 1, times: int = 1) -> View:
        return View(label, unit, source, {lag: 1}, times, "percent")

    label, unit = f"{noun.capitalize()}ly", f"% on the previous {noun}{adjusted}"
    views = {"growth": growth(label, unit, "adjusted")}
    if year > 1:
        unit = f"% at an annual rate{adjusted}"
        views["annualised"] = growth("Annualised", unit, "adjusted", times=year)
        views["yoy"] = growth("Year on year", "% on a year earlier", "published", lag=year)
    return views
