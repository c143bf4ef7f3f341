"""The quarters whose GDP is not yet published, from the months that are.

Dates are pandas' ordinals: month m lies in quarter m // 3, which ends in month 3 · (m // 3) + 2.
"""

from famar.nowcasting.assumptions import REVISED, constant_targets, doubts_of, usual_delays
from famar.nowcasting.course import Course, course_of, published_lately
from famar.nowcasting.history import History, replay_seconds
from famar.nowcasting.news import REESTIMATION
from famar.nowcasting.nowcast import Nowcast
from famar.nowcasting.outlook import first_steps
from famar.nowcasting.plan import NowcastPlan
from famar.nowcasting.planning import make_nowcast_plan
from famar.nowcasting.releases import month_name

__all__ = [
    "REESTIMATION",
    "REVISED",
    "Course",
    "History",
    "Nowcast",
    "NowcastPlan",
    "constant_targets",
    "course_of",
    "doubts_of",
    "first_steps",
    "make_nowcast_plan",
    "month_name",
    "outlook",
    "published_lately",
    "replay_seconds",
    "tables",
    "usual_delays",
]
