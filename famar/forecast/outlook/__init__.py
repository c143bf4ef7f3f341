"""Backtests at each horizon → forecasts past the end of the data, and scenarios."""

from famar.forecast.outlook.fits import FROM_MONTHS
from famar.forecast.outlook.groups import as_setting, groups_of, offered_groups
from famar.forecast.outlook.notes import filled_in_words, short_names
from famar.forecast.outlook.origins import can_start, starts_of
from famar.forecast.outlook.outlook import Outlook
from famar.forecast.outlook.paths.building import HISTORY
from famar.forecast.outlook.paths.first_steps import FirstSteps, NoFirstSteps
from famar.forecast.outlook.paths.levels import level_rule, why_no_years
from famar.forecast.outlook.paths.paths import in_percent
from famar.forecast.outlook.planning import plan_outlook, steps_for_years, steps_within
from famar.forecast.outlook.record import calm_years, skill_by_step, year_errors
from famar.forecast.outlook.years import steps_left

__all__ = [
    "FROM_MONTHS",
    "HISTORY",
    "FirstSteps",
    "NoFirstSteps",
    "Outlook",
    "as_setting",
    "calm_years",
    "can_start",
    "filled_in_words",
    "groups_of",
    "in_percent",
    "level_rule",
    "offered_groups",
    "plan_outlook",
    "short_names",
    "skill_by_step",
    "starts_of",
    "steps_for_years",
    "steps_left",
    "steps_within",
    "why_no_years",
    "year_errors",
]
