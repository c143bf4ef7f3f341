"""`famar backtest`, `famar forecast`, `famar explain` and `famar report`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from famar.cli.output import files_read, make_folder, note, progress_bar, write_files
from famar.cli.pairs import parse_pairs
from famar.cli.run_options import RUN_OPTIONS, taking
from famar.errors import FamarError, listed

Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]


@taking(RUN_OPTIONS)
def backtest(given: dict[str, Any], out: Out) -> None:
    """Forecast from every past origin, and score the forecasts."""
    from famar.cli.inputs import load
    from famar.forecast.backtest import backtest
    from famar.report import exports
    from famar.report.tables import with_average
    from famar.report.verdict import describe, verdict

    inputs = load(given)
    make_folder(out)
    with progress_bar("Backtest") as progress:
        result = backtest(inputs.panel, inputs.settings, progress=progress)
    files = exports.csv_files(exports.backtest_tables(result), inputs.panel.simulated)
    files |= exports.record_files(result.plan.levels, result.settings, inputs.credit)
    write_files(
        out, files | {"r2.tex": exports.r2_latex(result, result.summary())}, files_read(given)
    )
    print(f"Out-of-sample R² of {describe(result)}")
    print(
        with_average(result.summary(), result.plan)
        .round(3)
        .to_string(index=False, na_rep="undefined")
    )
    if "famar" in result.run.tracks:
        judged = verdict(result)
        print(judged.headline, judged.details)


@taking(RUN_OPTIONS)
def forecast(
    given: dict[str, Any],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder for all the tables.")
    ] = None,
    view: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Print growth, annualised, yoy, level or modelled."),
    ] = None,
    shock: Annotated[
        list[str] | None,
        typer.Option(metavar="COUNTRY:INDICATOR=SIZE", help="Move a last value: USA:exports=-3."),
    ] = None,
    factor_shock: Annotated[
        list[str] | None,
        typer.Option(metavar="C,I=SIZE", help="Move a factor, in standard deviations: 1,2=-1."),
    ] = None,
) -> None:
    """Forecast past the end of the data, for horizons 1 to --horizon."""
    from famar.cli.inputs import load
    from famar.forecast.outlook.outlook import outlook
    from famar.report import exports

    shocks = _shocks(shock, "--shock", ":", str, "USA:exports=-3")
    factor_shocks = _shocks(factor_shock, "--factor-shock", ",", int, "1,2=-1")
    inputs = load(given)
    if out:
        make_folder(out)
    with progress_bar("Forecast") as progress:
        ahead = outlook(inputs.panel, inputs.settings, progress=progress)
    table, tables = ahead.table(view), {"forecasts": ahead.forecasts}
    print(
        f"FAMAR's forecast of {'simulated ' * inputs.panel.simulated}{ahead.settings.target}, "
        f"{ahead.views[view or next(iter(ahead.views))].unit}"
    )
    print(table.to_string(index=False, na_rep="", float_format="{:.3f}".format))
    if table["lower95"].isna().any():
        note("A band is empty where earlier errors are too few: 12 are needed, and 20 for 95%.")
    if len(ahead.filled):
        names = ahead.filled["country"] + " " + ahead.filled["indicator"]
        note(f"Filled in for {ahead.plan.panel.periods[-1]}: {listed(list(names), 30)}.")
    if shocks or factor_shocks:
        scenario = ahead.scenario(shocks, factor_shocks)
        tables["scenario"] = scenario.table
        print(f"\nScenario, {ahead.plan.unit}\n{scenario.table.round(4).to_string(index=False)}")
        for message in scenario.notes:
            note(message)
    if out:
        files = exports.csv_files(tables | exports.outlook_tables(ahead), inputs.panel.simulated)
        files |= exports.record_files(ahead.plan.levels, ahead.settings, inputs.credit)
        write_files(out, files, files_read(given))


@taking(RUN_OPTIONS)
def explain(
    given: dict[str, Any],
    out: Out,
    origin: Annotated[
        str | None, typer.Option(metavar="PERIOD", help="The window's end; the last unless told.")
    ] = None,
) -> None:
    """Write loadings and impacts with their standard errors, scree values and selected series."""
    from famar.cli.inputs import load
    from famar.forecast.backtest import backtest
    from famar.forecast.explanation import explain
    from famar.report import exports

    inputs = load(given)
    make_folder(out)
    with progress_bar("Fitting") as progress:
        settings = replace(inputs.settings, models=("famar",))
        result = backtest(inputs.panel, settings, progress=progress)
        tables = exports.explanation_tables(result, explain(result, origin), errors=True)
    files = exports.csv_files(tables, inputs.panel.simulated)
    files |= exports.record_files(result.plan.levels, result.settings, inputs.credit)
    write_files(out, files, files_read(given))


@taking(RUN_OPTIONS)
def report(
    given: dict[str, Any],
    out: Out,
    ahead: Annotated[int, typer.Option(metavar="H", help="Periods in the outlook.")] = 4,
) -> None:
    """Write what the dashboard's download holds: HTML report, workbook, data and settings."""
    from famar.cli.inputs import load
    from famar.forecast.backtest import backtest
    from famar.forecast.outlook.outlook import outlook
    from famar.progress import part_of
    from famar.report.exports import report_files

    inputs = load(given)
    make_folder(out)
    scored = replace(inputs.settings, models=("famar", *inputs.settings.models))
    future = replace(inputs.settings, models=("famar",), horizon=ahead)
    with progress_bar("Report") as progress:
        result = backtest(inputs.panel, scored, progress=part_of(progress, 0, 2))
        forecasts = outlook(inputs.panel, future, progress=part_of(progress, 1, 2))
        files = report_files(result, forecasts, inputs.credit)
    write_files(out, files, files_read(given))


def _shocks(
    texts: list[str] | None, flag: str, separator: str, kind: type, example: str
) -> dict[Any, float]:
    shocks = {}
    for key, size in (parse_pairs(texts, flag) or {}).items():
        try:
            first, second = key.split(separator, 1)
            shocks[kind(first), kind(second)] = float(size.removesuffix("%").replace("−", "-"))
        except ValueError:
            raise FamarError(f"{flag} is written like {example}, not {key}={size}.") from None
    return shocks
