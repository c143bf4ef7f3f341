"""The button for the whole download."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from famar.dashboard import display, runs
from famar.dashboard.frame import explained_errors
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.panel import Panel
from famar.projection import steps_within
from famar.report.exports import report_files, zipped


def report_button(panel: Panel, steps: int = 4, focus: int | None = None) -> None:
    with explained_errors():
        files = report_maker(panel, steps, focus)
        display.download(
            "Download the report",
            lambda: zipped(files()),
            "famar-report.zip",
            "A report that opens offline, an Excel workbook, every table, the data and the "
            "settings. It takes a few seconds to put together.",
            "primary",
        )


def report_maker(
    panel: Panel, steps: int = 4, focus: int | None = None
) -> Callable[[], dict[str, bytes]]:
    """What it gives can run outside the page, as a download does."""
    settings, credit = session().settings, session().credit
    earlier = session().earlier_round
    plan = runs.plan_of(panel, replace(settings, models=("famar", *settings.models)))
    future = replace(settings, models=("famar",), horizon=min(steps, steps_within(plan)))
    plans = runs.outlook_plans(panel, future)
    runs.require_affordable([plan, *plans], "report", settings)

    def files() -> dict[str, bytes]:
        ahead, changes = runs.cached_outlook(panel, future), None
        with suppress(FamarError):  # the Overview says why two rounds cannot be compared
            changes = runs.cached_changes(earlier, ahead) if earlier else None
        return report_files(runs.cached_backtest(plan), ahead, credit, focus, changes)

    return files
