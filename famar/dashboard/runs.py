"""Runs what a page needs: cached, with progress, and only if it is small enough to share."""

import hashlib
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from famar.dashboard.cache import RESULTS
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.forecast import (
    Backtest,
    Plan,
    backtest_bytes,
    each_backtest,
    estimated_seconds,
    make_plan,
)
from famar.forecast.explanation import (
    BOOTSTRAP_DRAWS,
    Explanation,
    Impacts,
    average_impacts,
    explain_row,
    selection_shares,
)
from famar.model import compiling_announced
from famar.nowcasting import (
    History,
    Nowcast,
    NowcastPlan,
    make_nowcast_plan,
    replay_seconds,
)
from famar.panel import Panel
from famar.progress import Progress
from famar.projection import Changes, Outlook, changes_since, plan_round, run_round
from famar.reading import NamedBytes
from famar.runs import open_round
from famar.settings import Settings, command_line, for_fit, without_scenarios

MOST_SECONDS = 90
_DEADLINE = 4 * MOST_SECONDS  # in case the estimate was wrong
_QUIET_SECONDS = 1.0


class TooLarge(FamarError):
    def __init__(self, command: str) -> None:
        super().__init__(
            "This is more work than the dashboard takes on. Choose fewer countries, indicators or "
            "models, or run it in a terminal."
        )
        self.command = command


def too_large(command: str, settings: Settings) -> TooLarge:
    return TooLarge(command_line(command, settings, session().file_arguments))


def require_affordable(plans: Sequence[Plan], command: str, settings: Settings) -> None:
    if sum(map(estimated_seconds, plans)) > MOST_SECONDS:
        raise too_large(command, settings)


@contextmanager
def progress(title: str, refusal: TooLarge) -> Iterator[Progress]:
    """Quick work shows no bar. Each update also lets a newer click interrupt the work."""
    slot = st.empty()
    started = time.monotonic()
    next_update = started + _QUIET_SECONDS

    def report(done: int, total: int) -> None:
        nonlocal next_update
        now = time.monotonic()
        if now - started > _DEADLINE:
            raise refusal
        if now > next_update:
            slot.progress(done / total, title)
            next_update = now + 0.25

    with compiling_announced(slot.info):
        yield report
    slot.empty()


def plan_of(panel: Panel, settings: Settings, scored: bool = True) -> Plan:
    return make_plan(panel, _today(without_scenarios(settings)), scored, RESULTS)


def outlook_plans(panel: Panel, settings: Settings) -> list[Plan]:
    return plan_round(panel, _today(settings), RESULTS)


def _today(settings: Settings) -> Settings:
    """The month that the Nowcast page looks at is that page's alone."""
    return replace(settings, as_of=None, since=None)


def cached_backtest(plan: Plan, report: Progress | None = None) -> Backtest:
    return each_backtest([plan], report, RESULTS)[0]


def backtest(panel: Panel, settings: Settings, models: Sequence[str] = ("famar",)) -> Backtest:
    settings = replace(settings, models=tuple(models))
    plan = plan_of(panel, settings)
    require_affordable([plan], "backtest", settings)
    with progress("Forecasting from each past date", too_large("backtest", settings)) as report:
        return cached_backtest(plan, report)


def outlook(
    panel: Panel, settings: Settings, steps: int, models: Sequence[str] = ("famar",)
) -> Outlook:
    settings = replace(settings, models=tuple(models), horizon=steps)
    require_affordable(outlook_plans(panel, settings), "forecast", settings)
    with progress("Forecasting at each horizon", too_large("forecast", settings)) as report:
        return cached_outlook(panel, settings, report)


def cached_outlook(panel: Panel, settings: Settings, report: Progress | None = None) -> Outlook:
    return run_round(panel, _today(settings), report, RESULTS)


def changes(ahead: Outlook) -> Changes | None:
    """Since the visitor's earlier round, if they gave one."""
    if (file := session().earlier_round) is None:
        return None
    refusal = TooLarge("famar compare OLD.zip NEW.zip --out results")
    with progress("Comparing with the last round", refusal) as report:
        return cached_changes(file, ahead, report)


def cached_changes(file: NamedBytes, ahead: Outlook, report: Progress | None = None) -> Changes:
    digest = hashlib.sha256(file.data).hexdigest()

    def build() -> Changes:
        old = RESULTS.get(("round", digest), lambda: open_round(file), 4 * len(file.data))
        return changes_since(old, ahead, partial(cached_outlook, report=report))

    return RESULTS.get(
        ("changes", digest, ahead.data.digest, ahead.settings), build, ahead.data.values.nbytes
    )


def nowcast(panel: Panel, settings: Settings) -> Nowcast:
    """Past nowcasts do not depend on the month that is looked at, so all months share them."""
    settings = replace(for_fit(settings), replay_models=None)
    refusal = too_large("nowcast", settings)

    def build() -> Nowcast:
        plan = make_nowcast_plan(panel, settings)
        if replay_seconds(plan) / 3 > MOST_SECONDS:
            raise refusal
        with progress("Nowcasting past quarters, to size the bands", refusal) as report:
            return Nowcast(plan, report, _history(plan, size))

    size = 16 * panel.values.nbytes
    return RESULTS.get(("nowcast", panel.digest, settings), build, size)


def _history(plan: NowcastPlan, size: int) -> History:
    """The earliest nowcasts use all the data there were, so they serve other windows too."""
    fixed = replace(Settings.of(plan.settings), as_of=None, since=None, countries=None, window=None)
    hides = plan.monthly_releases.strict and bool(plan.settings.delays)
    start = plan.vintages_from
    key = "history", plan.levels.digest, fixed, hides, plan.first_scored, start

    def build() -> History:
        history = History(plan)
        for other in RESULTS.starting_with(key):
            history.take_over(other)
        return history

    return RESULTS.get((*key, plan.data.window), build, size)


def accuracy_by_month(result: Nowcast, calm: bool) -> pd.DataFrame:
    refusal = too_large("nowcast --replay", session().settings)
    if replay_seconds(result.plan) > MOST_SECONDS:
        raise refusal
    with progress("Replaying each past month", refusal) as report:
        key = "by month", result.plan.levels.digest, result.settings, calm
        return RESULTS.get(key, lambda: result.summary(without_2020_21=calm, progress=report), 2000)


def explanation(result: Backtest, row: int, with_errors: bool) -> Explanation:
    plan, last = result.plan, len(result.plan.origins) - 1
    reference = None if row == last else explanation(result, last, False).rotated
    explained = RESULTS.get(
        (row, "explanation", plan.levels.digest, plan.settings),  # it holds the factors' names
        lambda: explain_row(result, row, reference),
        2 * backtest_bytes(plan),
    )
    if with_errors:
        refusal = too_large("explain", session().settings)
        if estimated_seconds(plan, BOOTSTRAP_DRAWS) > MOST_SECONDS:
            raise refusal
        with progress("Resampling the window", refusal) as report:
            explained.standard_errors(report)
    return explained


def average(result: Backtest) -> Impacts:
    plan = result.plan
    latest = explanation(result, len(plan.origins) - 1, False)
    with progress("Averaging over the windows", too_large("explain", session().settings)) as report:
        key = _key("average", plan)
        found = RESULTS.get(
            key, lambda: average_impacts(result, latest, report), 2 * backtest_bytes(plan)
        )
    return replace(found, explained=latest)


def selected(result: Backtest) -> pd.DataFrame:
    with progress("Counting selections", too_large("explain", session().settings)) as report:
        key = _key("selected", result.plan)
        return RESULTS.get(
            key, lambda: selection_shares(result, report), backtest_bytes(result.plan)
        )


def _key(kind: str, plan: Plan) -> tuple[str, str, Settings]:
    return kind, plan.levels.digest, Settings.of(for_fit(plan.settings))
