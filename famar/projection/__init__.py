"""Backtests and a nowcast → the outlook, its scenarios, and the change between rounds."""

from famar.projection import inspection, track_record
from famar.projection.assumptions import FROM_JUDGEMENT, FROM_PATHS
from famar.projection.checks import ABOUT_YEARS
from famar.projection.contributions import FROM_MONTHS, FROM_TREND
from famar.projection.group_text import as_setting, split_weights
from famar.projection.groups import as_typed, groups_of, offered_groups
from famar.projection.levels import in_percent, level_rule, why_no_years
from famar.projection.misfits import about_misfits, names_series, with_misfits, without_misfits
from famar.projection.outlook import Outlook, response, under
from famar.projection.paths import HISTORY
from famar.projection.publishers import publishers_paths
from famar.projection.releases import FROM_MEMBERS, FROM_RELEASES
from famar.projection.rounds import CAUSES, Changes, carried_over, changes_since, compare
from famar.projection.running import plan_round, run_round, steps_for_years, steps_within
from famar.projection.scenarios import (
    Scenario,
    Scenarios,
    Series,
    find_series,
    scenarios_in,
    unused_name,
)
from famar.projection.tables import steps_left
from famar.projection.typed_paths import OpenSeries

# The parts of a forecast that come on top of the regression.
ADDITIONS = (FROM_TREND, FROM_MONTHS, FROM_RELEASES, FROM_MEMBERS, FROM_JUDGEMENT, FROM_PATHS)

__all__ = [
    "ABOUT_YEARS",
    "ADDITIONS",
    "CAUSES",
    "FROM_MEMBERS",
    "FROM_MONTHS",
    "FROM_RELEASES",
    "FROM_TREND",
    "HISTORY",
    "Changes",
    "OpenSeries",
    "Outlook",
    "Scenario",
    "Scenarios",
    "Series",
    "about_misfits",
    "as_setting",
    "as_typed",
    "carried_over",
    "changes_since",
    "compare",
    "find_series",
    "groups_of",
    "in_percent",
    "inspection",
    "level_rule",
    "names_series",
    "offered_groups",
    "plan_round",
    "publishers_paths",
    "response",
    "run_round",
    "running",
    "scenarios_in",
    "split_weights",
    "steps_for_years",
    "steps_left",
    "steps_within",
    "track_record",
    "under",
    "unused_name",
    "why_no_years",
    "with_misfits",
    "without_misfits",
]
