"""Whether and how the target's level follows from its values, and the views that this allows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from famar.model import Array
from famar.panel import Data, own_unit, role_of
from famar.periods import PERIOD_NOUNS

_INDEX = 100 * np.log(100)
_LEAST_SHARE = 1e-6  # of a level that a draw may leave
# `series` has the transform's differences undone. The last four are 100 × the logarithm of the
# level: as published, less its seasons, if it stayed at its last value, and at its mean growth.
Form = Literal["modelled", "series", "published", "adjusted", "flat", "usual"]
Measure = Callable[[Array], Array]  # of the last period along the first axis
YEARLY_GROWTH = "% growth of the yearly average"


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
    if is_rate(data):
        return "rate"
    if level_rule(data) or is_yearly_growth(data):
        return ""
    reasons = {
        "no_level_logged": data.target_transform.logs,
        "not_positive": meaning.form == "level",
        "relative": meaning.form == "relative",
        "averaged_growth": meaning.published,
        "unknown_span": meaning.form == "growth",
    }
    return next((reason for reason, holds in reasons.items() if holds), "unknown_form")


@dataclass(frozen=True)
class View:
    """`times` × (path[t] − Σ lags[k] · path[t − k]), along the paths of this `form`.

    Over several `periods`, it is their average, or for growth that of the average level.
    """

    label: str
    unit: str
    form: Form
    lags: dict[int, int] = field(default_factory=dict)
    times: float = 1
    shown_as: Literal["is", "percent", "level"] = "is"  # the last two undo the logarithm
    periods: int = 1
    floor: float = 0.0  # below it, a rate that cannot be negative only approaches zero

    @property
    def is_growth(self) -> bool:
        return self.shown_as == "percent"

    def measure(self, path: Array) -> Array:
        """The value for the last period along the first axis."""
        if self.periods > 1:
            own = path[-self.periods :]
            return (
                average_growth(self.periods)(path)
                if self.is_growth
                else self.times * own.mean(axis=0)
            )
        earlier = sum(weight * path[-1 - lag] for lag, weight in self.lags.items())
        return self.times * (path[-1] - earlier)

    def display(self, values: Array) -> Array:
        if self.shown_as == "level":
            with np.errstate(over="ignore"):
                return np.exp(values / 100)
        if self.floor:
            low = self.floor * np.exp(np.minimum(values / self.floor - 1, 0))
            return np.where(values < self.floor, low, values)
        return in_percent(values) if self.is_growth else values

    def undisplayed(self, value: float) -> float:
        if self.shown_as != "is":
            return float(100 * np.log(value if self.shown_as == "level" else 1 + value / 100))
        is_low = self.floor and value < self.floor
        return float(self.floor * (1 + np.log(value / self.floor)) if is_low else value)


def average_growth(periods: int) -> Measure:
    """Growth of the level's average over the last so many periods, on as many before them."""

    def measure(logs: Array) -> Array:
        recent = logs[-2 * periods :]
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            levels = np.exp((recent - recent[-1]) / 100)
            return np.asarray(100 * np.log(levels[periods:].sum(0) / levels[:periods].sum(0)))

    return measure


def own_values(data: Data) -> View:
    """The series as the data have it."""
    transform, is_growth = data.target_transform, data.target_meaning.form == "growth"
    unit = (
        own_unit(data.target_meaning, data.panel.frequency)
        if is_growth
        else "level, as in the data"
    )
    if transform.logs:
        return View("Level", unit, "series", shown_as="level")
    return View("Level", unit, "series", floor=_floor(data))


def is_rate(data: Data) -> bool:
    """Unemployment of unknown form is one too, where its values can be per cent."""
    form, label = data.target_meaning.form, data.chosen.label
    if form or role_of(data.levels, label) != "unemployment":
        return form == "rate"
    return bool(np.nanmax(data.levels.series(label)) < 100)


def _floor(data: Data) -> float:
    """Half the lowest value of a rate that was never negative, unless it is an interest rate."""
    label = data.chosen.label
    if not is_rate(data) or data.levels.facts_of(label).concept == "interest_rate":
        return 0.0
    return max(0.0, float(np.nanmin(data.levels.series(label))) / 2)


def yearly_view(data: Data) -> View | None:
    """A calendar year's figure: growth of the average level, or the average of a rate."""
    meaning, year = data.target_meaning, data.per_year
    if level_rule(data):
        return View("Year", YEARLY_GROWTH, "published", {1: 1}, shown_as="percent", periods=year)
    if is_yearly_growth(data):  # the quarters of the year before are taken to be equally large
        return View("Year", YEARLY_GROWTH, "series", periods=year, times=meaning.to_percent)
    if is_rate(data) and not data.target_transform.logs:
        return replace(own_values(data), unit="average over the year", periods=year)
    return None


def is_yearly_growth(data: Data) -> bool:
    """Growth on a year earlier tells the years, but not the level within them."""
    meaning = data.target_meaning
    return (meaning.form, meaning.span) == ("growth", "year") and not data.target_transform.logs


def views_of(data: Data, seasonal: bool) -> dict[str, View]:
    """Those that are true of the target; the first is the most natural."""
    transform, rule, own = data.target_transform, level_rule(data), own_values(data)
    lags = transform.lags(data.per_year)
    floor = 0.0 if lags else own.floor
    modelled = {"modelled": View("As modelled", data.unit, "modelled", floor=floor)}
    level = {}
    if transform.logs or lags or is_rate(data) or (rule and rule.held_as != "growth"):
        level["level"] = own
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
