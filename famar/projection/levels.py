"""Whether and how the target's level follows from its values, and the views that this allows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from famar.model import Array
from famar.panel import Data
from famar.periods import PERIOD_NOUNS

_INDEX = 100 * np.log(100)
_LEAST_SHARE = 1e-6  # of a level that a draw may leave
# `series` has the transform's differences undone. The last four are 100 × the logarithm of the
# level: as published, less its seasons, if it stayed at its last value, and at its mean growth.
Form = Literal["modelled", "series", "published", "adjusted", "flat", "usual"]


@dataclass(frozen=True)
class LevelRule:
    """From the target on its transform's working scale to 100 × the logarithm of its level."""

    held_as: Literal["log", "level", "growth"]
    to_percent: float = 1.0
    periods: int = 1  # that a growth rate is compounded over

    def logs(self, values: Array, now: int) -> Array:
        """Time is the first axis. Growth becomes an index that is 100 in row `now`."""
        if self.held_as == "log":
            return self.to_percent * values
        if self.held_as == "level":
            return _hundred_logs(values)
        steps = self.changes(values)
        before, after = np.cumsum(steps[now:0:-1], axis=0)[::-1], np.cumsum(steps[now + 1 :], 0)
        return np.asarray(_INDEX + np.concatenate([-before, np.zeros_like(steps[:1]), after]))

    def changes(self, values: Array) -> Array:
        """Of those logarithms, from each row to the next."""
        if self.held_as == "growth":
            return _hundred_logs(1 + self.to_percent * values / 100) / self.periods
        return np.diff(self.logs(values, 0), axis=0, prepend=np.nan)

    def moves(self, logs: Array, errors: Array) -> Array:
        """How errors in the values move their logarithms. `logs` start one row earlier."""
        if self.held_as == "log":
            return self.to_percent * errors
        if self.held_as == "level":
            return _hundred_logs(np.maximum(1 + errors / np.exp(logs[1:] / 100), _LEAST_SHARE))
        gross = np.exp(self.periods * np.diff(logs, axis=0) / 100)
        shares = np.maximum(1 + self.to_percent * errors / 100 / gross, _LEAST_SHARE)
        return np.nancumsum(_hundred_logs(shares), axis=0) / self.periods


def undifferenced(changes: Array, lags: Mapping[int, int]) -> Array:
    """The path from zero whose differences by these `lags` are `changes`, along the first axis."""
    path = changes.copy()
    for t in range(1, len(path)):
        path[t] += sum(weight * path[t - lag] for lag, weight in lags.items() if lag <= t)
    return path


def _hundred_logs(values: Array) -> Array:
    return 100 * np.log(np.where(values > 0, values, np.nan))


def level_rule(data: Data) -> LevelRule | None:
    meaning = data.target_meaning
    if data.target_transform.logs:
        return None if meaning.form in ("growth", "log") else LevelRule("log")
    if meaning.form == "log":
        return LevelRule("log", meaning.to_percent)
    if meaning.form == "growth" and meaning.span in ("period", "annualised"):
        periods = data.per_year if meaning.span == "annualised" else 1
        return LevelRule("growth", meaning.to_percent, periods)
    if meaning.form == "level" and not (data.levels.values[:, :, data.target] <= 0).any():
        return LevelRule("level")
    return None


def why_no_years(data: Data) -> str:
    """The code of a reason, or nothing where calendar years can be worked out."""
    meaning = data.target_meaning
    if meaning.form == "rate":
        return "rate"
    if level_rule(data):
        return ""
    reasons = {
        "no_level_logged": data.target_transform.logs,
        "not_positive": meaning.form == "level",
        "relative": meaning.form == "relative",
        "averaged_growth": meaning.published,
        "yearly_growth": meaning.span == "year",
        "unknown_span": meaning.form == "growth",
    }
    return next((reason for reason, holds in reasons.items() if holds), "unknown_form")


@dataclass(frozen=True)
class View:
    """`times` × (path[t] − Σ lags[k] · path[t − k]), along the paths of this `form`."""

    label: str
    unit: str
    form: Form
    lags: dict[int, int] = field(default_factory=dict)
    times: int = 1
    shown_as: Literal["is", "percent", "level"] = "is"  # the last two undo the logarithm

    @property
    def is_growth(self) -> bool:
        return self.shown_as == "percent"

    def measure(self, path: Array) -> Array:
        """The value for the last period along the first axis."""
        earlier = sum(weight * path[-1 - lag] for lag, weight in self.lags.items())
        return self.times * (path[-1] - earlier)

    def display(self, values: Array) -> Array:
        if self.shown_as == "level":
            with np.errstate(over="ignore"):
                return np.exp(values / 100)
        return in_percent(values) if self.is_growth else values


def views_of(data: Data, seasonal: bool) -> dict[str, View]:
    """Those that are true of the target; the first is the most natural."""
    transform, rule = data.target_transform, level_rule(data)
    modelled = {"modelled": View("As modelled", data.unit, "modelled")}
    level, has_own = {}, data.target_meaning.form == "rate" or (rule and rule.held_as != "growth")
    if transform.logs or transform.lags(data.per_year) or has_own:
        shown_as: Literal["level", "is"] = "level" if transform.logs else "is"
        level["level"] = View("Level", "level, as in the data", "series", shown_as=shown_as)
    elif rule:
        level["level"] = View("Level", "index, last actual = 100", "published", shown_as="level")
    if rule is None:
        return modelled | level
    growth = _growth_views(data, ", seasonally adjusted" * seasonal)
    if transform.seasonal and "yoy" in growth:
        growth = {"yoy": growth["yoy"]} | growth
    if rule.periods > 1:  # as the file has it
        growth = {"annualised": growth["annualised"]} | growth
    if rule.held_as == "level":
        return modelled | level | growth
    return growth | level | modelled


def _growth_views(data: Data, adjusted: str) -> dict[str, View]:
    noun, year = PERIOD_NOUNS[data.panel.frequency], data.per_year

    def growth(label: str, unit: str, form: Form, lag: int = 1, times: int = 1) -> View:
        return View(label, unit, form, {lag: 1}, times, "percent")

    label, unit = f"{noun.capitalize()}ly", f"% on the previous {noun}{adjusted}"
    views = {"growth": growth(label, unit, "adjusted")}
    if year > 1:
        unit = f"% at an annual rate{adjusted}"
        views["annualised"] = growth("Annualised", unit, "adjusted", times=year)
        views["yoy"] = growth("Year on year", "% on a year earlier", "published", lag=year)
    return views


def in_percent(logs: Array) -> Array:
    with np.errstate(over="ignore"):
        return 100 * np.expm1(logs / 100)
