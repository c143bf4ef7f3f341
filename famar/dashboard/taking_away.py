"""The button for the whole download."""

from dataclasses import replace

from famar.dashboard import display, work
from famar.dashboard.page import explained_errors
from famar.dashboard.state import session
from famar.forecast.outlook import plan_outlook, steps_within
from famar.forecast.plan import make_plan
from famar.panel.panel import Panel
from famar.report.exports import report_files, zipped


def report_button(panel: Panel, steps: int = 4) -> None:
    settings, credit = session().settings, session().credit
    with explained_errors():
        plan = make_plan(panel, replace(settings, models=("famar", *settings.models)))
        future = replace(settings, models=("famar",), horizon=min(steps, steps_within(plan)))
        plans = plan_outlook(panel, future)
        work.require_affordable([plan, *plans], "report", settings)
        display.download(
            "Download the report",
            lambda: zipped(
                report_files(work.cached_backtest(plan), work.cached_outlook(plans), credit)
            ),
            "famar-report.zip",
            "A report that opens offline, an Excel workbook, every table, the data and the "
            "settings. It takes a few seconds to put together.",
            "primary",
        )
