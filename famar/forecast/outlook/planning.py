"""Which backtests an outlook needs."""

from dataclasses import replace

from famar.forecast.outlook.groups import groups_of
from famar.forecast.outlook.origins import can_start, starts_of
from famar.forecast.outlook.paths.levels import why_no_years
from famar.forecast.outlook.years import steps_left
from famar.forecast.plan import Plan, make_plan
from famar.panel import Data, Panel
from famar.settings import MAX_HORIZON, Settings


def plan_outlook(panel: Panel, settings: Settings, data: Data | None = None) -> list[Plan]:
    """One plan for each horizon that was asked for, and then for FAMAR to the end of next year."""
    with_famar = replace(settings, models=("famar", *settings.models))
    asked = make_plan(panel, with_famar, scored=False, data=data)
    groups_of(asked)  # refuses a faulty group before the work
    plans = []
    for horizon in range(1, max(settings.horizon, steps_for_years(asked)) + 1):
        models = asked.settings.models if horizon <= settings.horizon else ("famar",)
        plans.append(
            replace(asked, settings=replace(asked.settings, horizon=horizon, models=models))
        )
    return plans


def steps_within(plan: Plan) -> int:
    """The furthest horizon that the plan's window leaves room for."""
    return min(MAX_HORIZON, len(plan.panel.periods) - plan.window)


def steps_for_years(plan: Plan) -> int:
    """To the end of every country's next year, as far as there is room."""
    if why_no_years(plan):
        return 1
    origins = plan.panel.periods[starts_of(plan)[can_start(plan)]]
    needed = steps_left(origins, plan.per_year).max(initial=0) + plan.per_year
    return min(int(needed), steps_within(plan))
