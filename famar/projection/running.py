"""Runs a round, for the library, the commands and the pages alike."""

from dataclasses import replace

from famar.cache import NO_CACHE, Cache
from famar.diagnostics import note, warn_of
from famar.errors import FamarError
from famar.evaluation import DRAWS
from famar.forecast import Plan, backtest_bytes, each_backtest, make_plan
from famar.panel import Panel, as_it_stood
from famar.progress import Progress, part_of
from famar.projection.checks import ABOUT_YEARS, missing_forecasts
from famar.projection.conditions import JointForecast
from famar.projection.estimates import estimates_of
from famar.projection.forecasts import can_start, starts_of
from famar.projection.groups import groups_of
from famar.projection.levels import why_no_years
from famar.projection.months import months_of
from famar.projection.outlook import Outlook, under
from famar.projection.releases import baseline_of, with_later_values
from famar.projection.tables import steps_left
from famar.settings import MAX_HORIZON, AssumedPath, Remedy, Settings, for_fit, without_scenarios


def run_round(
    panel: Panel, settings: Settings, progress: Progress | None = None, cache: Cache = NO_CACHE
) -> Outlook:
    panel = as_it_stood(panel, settings)
    plans = plan_round(panel, settings, cache)
    groups = groups_of(plans[0], settings.groups)  # refuses a faulty group before the work
    resolved = replace(plans[settings.horizon - 1].settings, groups=settings.groups)
    key, size = (panel.digest, plans[settings.horizon - 1].settings, len(plans)), _bytes(plans)
    joint = cache.get(("joint", *key), lambda: _fit(panel, plans, progress, cache), size)
    baseline = cache.get(
        ("baseline", *key, resolved), lambda: Outlook(joint, resolved, groups), size
    )
    return cache.get(("outlook", *key, settings), lambda: under(baseline, settings), size // 4)


def plan_round(panel: Panel, settings: Settings, cache: Cache = NO_CACHE) -> list[Plan]:
    """One plan for each horizon that was asked for, and then for FAMAR to the end of next year."""
    fitted = replace(without_scenarios(settings), models=("famar", *settings.models), groups={})
    asked = make_plan(panel, fitted, scored=False, cache=cache)
    paths = (*settings.assume.values(), *settings.judge.values(), *settings.scenarios.values())
    runs = (run for text in paths for run in AssumedPath.parse(text).runs)
    longest = max((len(values) for _, values in runs), default=1)
    steps = max(settings.horizon, steps_for_years(asked), min(longest, steps_within(asked)))
    plans = []
    for horizon in range(1, steps + 1):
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


def _fit(panel: Panel, plans: list[Plan], progress: Progress | None, cache: Cache) -> JointForecast:
    plan, parts = plans[0], len(plans) + 1
    months, refusals = None, []
    try:
        months = cache.get(
            ("months", panel.digest, replace(for_fit(plan.settings), models=("famar",))),
            lambda: months_of(panel, plan, part_of(progress, 0, parts)),
            4 * backtest_bytes(plan),
        )
    except FamarError as error:
        refusals.append(note("no_nowcast", cause=error.cause))
    backtests = each_backtest(plans, part_of(progress, 1, parts, len(plans)), cache)
    estimates = estimates_of(backtests, months, with_later_values(panel, plan))
    if len(estimates.countries) == 0:
        causes = " ".join(map(str, missing_forecasts(estimates)))
        raise FamarError(causes, Remedy("Choose other countries, or end the dates earlier", "end"))
    return baseline_of(replace(estimates, diagnostics=tuple(refusals)))


def _bytes(plans: list[Plan]) -> int:
    """The paths from every origin, the draws' ranks and the backtests."""
    plan, countries = plans[0], len(plans[0].panel.countries)
    draws = 2 * DRAWS * countries * max(len(plans), 2 * plan.per_year)
    return 3000 * len(plan.origins) * countries + draws + sum(map(backtest_bytes, plans))


def outlook(
    panel: Panel,
    settings: Settings | None = None,
    *,
    as_of: str | None = None,
    progress: Progress | None = None,
) -> Outlook:
    """Forecast from each country's last value, for horizons 1 to `settings.horizon`.

    Parameters
    ----------
    panel : Panel
        The data, as `read_panel` or `bundled_panel` gives them.
    settings : Settings, optional
        Whatever they leave open follows from the preset and the data.
    as_of : str, optional
        A month, such as "2018-06", to use the data as they then stood. It overrules the setting.
    progress : callable, optional
        Called with the work done and its total.

    Returns
    -------
    Outlook
        With each period's forecast in `table()`, calendar years in `annual`, the chances of a fall
        in `risks`, and the run's `settings`, `notes` and `assumptions`.

    Examples
    --------
    >>> import famar
    >>> settings = famar.Settings(horizon=2, countries=["USA"], end="2019", models=["famar"])
    >>> list(famar.outlook(famar.bundled_panel(), settings).table()["period"])
    ['2020Q1', '2020Q2']
    """
    settings = settings or Settings()
    ahead = run_round(panel, replace(settings, as_of=as_of or settings.as_of), progress)
    # The caller may have no use for calendar years.
    warn_of(each for each in ahead.diagnostics if each.code not in ABOUT_YEARS)
    return ahead
