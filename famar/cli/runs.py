"""`famar backtest`, `famar explain` and `famar report`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from famar.cli.output import files_read, make_folder, note, progress_bar, write_files
from famar.cli.run_options import OUTLOOK_OPTIONS, RUN_OPTIONS, taking

Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]


@taking(RUN_OPTIONS)
def backtest(given: dict[str, Any], out: Out) -> None:
    """Forecast from every past origin, and score the forecasts."""
    from famar.cli.inputs import load
    from famar.forecast.backtest import backtest
    from famar.report import exports
    from famar.report.r2_table import R2Table
    from famar.report.verdict import verdict

    inputs = load(given)
    make_folder(out)
    with progress_bar("Backtest") as progress:
        result = backtest(inputs.panel, inputs.settings, progress=progress)
    files = exports.csv_files(exports.backtest_tables(result), inputs.panel.simulated)
    files |= exports.record_files(result.plan.levels, result.settings, inputs.credit)
    r2 = R2Table(result)
    write_files(out, files | {"r2.tex": r2.latex()}, files_read(given))
    print(f"Out-of-sample R² of {r2.caption}")
    print(r2.rows.round(3).to_string(index=False, na_rep="undefined"))
    if "famar" in result.fitted:
        judged = verdict(result)
        print(judged.headline, judged.details)


@taking(RUN_OPTIONS)
def explain(
    given: dict[str, Any],
    out: Out,
    origin: Annotated[
        str | None, typer.Option(metavar="PERIOD", help="The window's end; the last unless told.")
    ] = None,
) -> None:
    """Write loadings and impacts, as figures and as tables with their standard errors."""
    from famar.cli.inputs import load
    from famar.forecast.backtest import backtest
    from famar.forecast.explanation import average_impacts, explain
    from famar.report import exports
    from famar.report.document import figures_html
    from famar.report.factors import unused_names

    inputs = load(given)
    make_folder(out)
    with progress_bar("Fitting") as progress:
        settings = replace(inputs.settings, models=("famar",))
        result = backtest(inputs.panel, settings, progress=progress)
        explained = explain(result, origin)
        tables = exports.explanation_tables(result, explained, errors=True)
        average = average_impacts(result, explain(result))
    if unused := unused_names(explained):
        note(unused)
    tables["average-impacts"] = average.table().assign(**average.covers)
    files = exports.csv_files(tables, inputs.panel.simulated)
    files["figures.html"] = figures_html(explained, average, inputs.credit).encode()
    files |= exports.record_files(result.plan.levels, result.settings, inputs.credit)
    write_files(out, files, files_read(given))


@taking(OUTLOOK_OPTIONS)
def report(
    given: dict[str, Any],
    out: Out,
    ahead: Annotated[int, typer.Option(metavar="H", help="Periods in the outlook.")] = 4,
) -> None:
    """Write what the dashboard's download holds: HTML report, workbook, data and settings."""
    from famar.cli.inputs import load
    from famar.forecast.backtest import backtest
    from famar.progress import part_of
    from famar.projection import ABOUT_YEARS
    from famar.projection.running import outlook
    from famar.report.exports import report_files

    inputs = load(given)
    make_folder(out)
    scored = replace(inputs.settings, models=("famar", *inputs.settings.models))
    future = replace(inputs.settings, models=("famar",), horizon=ahead)
    with progress_bar("Report") as progress:
        result = backtest(inputs.panel, scored, progress=part_of(progress, 0, 2))
        forecasts = outlook(inputs.panel, future, progress=part_of(progress, 1, 2))
        files = report_files(result, forecasts, inputs.credit)
    for each in forecasts.diagnostics:
        if each.code in ABOUT_YEARS:
            note(each)
    write_files(out, files, files_read(given))
