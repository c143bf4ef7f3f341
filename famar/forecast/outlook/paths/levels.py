"""Whether and how the target's level follows from its values."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from famar.forecast.plan import Plan
from famar.model import Array

_INDEX = 100 * np.log(100)
_NO_YEARS = "There are no calendar-year figures, because "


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


def _hundred_logs(values: Array) -> Array:
    return 100 * np.log(np.where(values > 0, values, np.nan))


def level_rule(plan: Plan) -> LevelRule | None:
    meaning = plan.target_meaning
    if plan.target_transform.logs:
        return None if meaning.form in ("growth", "log") else LevelRule("log")
    if meaning.form == "log":
        return LevelRule("log", meaning.to_percent)
    if meaning.form == "growth" and meaning.span in ("period", "annualised"):
        periods = plan.per_year if meaning.span == "annualised" else 1
        return LevelRule("growth", meaning.to_percent, periods)
    if meaning.form == "level" and not (plan.levels.values[:, :, plan.target] <= 0).any():
        return LevelRule("level")
    return None


def why_no_years(plan: Plan) -> str:
    """A sentence, or nothing where calendar years can be worked out."""
    meaning = plan.target_meaning
    if meaning.form == "rate":
        return _NO_YEARS + "the target is a rate, and has no level that grows."
    if level_rule(plan):
        return ""
    if plan.target_transform.logs:
        return _NO_YEARS + "the transform takes the logarithm of something that is not a level."
    if meaning.form == "level":
        return _NO_YEARS + "the target is not always above zero, so it has no growth rate."
    if meaning.form == "relative":
        return _NO_YEARS + "the target is an index on an earlier period. Use the level."
    if meaning.published:
        return _NO_YEARS + "the target is growth that was averaged over finer periods."
    if meaning.span == "year":
        return _NO_YEARS + (
            "growth on a year earlier does not tell the level within a year. Use the level, or "
            "growth on the period before."
        )
    if meaning.form == "growth":
        return _NO_YEARS + (
            "the file does not say what span the target's growth is over. Say which it is: "
            "--target-form growth, annualised or yoy."
        )
    return _NO_YEARS + "the file does not say whether the target is a level. Use --target-form."
