"""Series that were read → a labelled `Panel`; with settings → `Data` that is ready to fit."""

from famar.panel.assembly import at_one_frequency, to_panel
from famar.panel.assumptions import (
    in_one_line,
    kind_of_test,
    seasonal_in_latest_window,
    series_in_words,
)
from famar.panel.bundled import MONTHLY, bundled_panel, sources
from famar.panel.form import require_form
from famar.panel.meaning import Meaning, own_unit, unit_of
from famar.panel.panel import Panel
from famar.panel.plausibility import outside_the_past
from famar.panel.preparation import Data, choose_part, judge, prepare, recorded
from famar.panel.real_time import as_it_stood
from famar.panel.releases import Releases
from famar.panel.roles import role_of
from famar.panel.seasons import are_seasonal, seasonal_pattern
from famar.panel.selection import (
    find_countries,
    find_indicators,
    groups_with_members,
    last_observed,
    select,
    size_ranks,
    up_to_date,
    within,
)
from famar.panel.target import find_target, target_answer
from famar.panel.transforms import TRANSFORMS, Transform, apply_each, transformed, trending_series

__all__ = [
    "MONTHLY",
    "TRANSFORMS",
    "Data",
    "Meaning",
    "Panel",
    "Releases",
    "Transform",
    "apply_each",
    "are_seasonal",
    "as_it_stood",
    "assumptions",
    "at_one_frequency",
    "bundled_panel",
    "choose_part",
    "delays",
    "doubts",
    "find_countries",
    "find_indicators",
    "find_target",
    "groups_with_members",
    "in_one_line",
    "judge",
    "kind_of_test",
    "last_observed",
    "outside_the_past",
    "own_unit",
    "prepare",
    "recorded",
    "require_form",
    "role_of",
    "seasonal_in_latest_window",
    "seasonal_pattern",
    "select",
    "series_in_words",
    "size_ranks",
    "sources",
    "target_answer",
    "to_panel",
    "transformed",
    "trending_series",
    "unit_of",
    "up_to_date",
    "within",
    "wording",
]
