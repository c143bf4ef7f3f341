"""`famar forecast`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from famar.cli.output import files_read, make_folder, note, progress_bar, write_files
from famar.cli.run_options import OUTLOOK_OPTIONS, taking

if TYPE_CHECKING:
    import pandas as pd

    from famar.projection import Outlook

_MOST_PRINTED = 25


@taking(OUTLOOK_OPTIONS)
def forecast(
    given: dict[str, Any],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder for all the tables.")
    ] = None,
    view: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Print growth, annualised, yoy, level or modelled."),
    ] = None,
) -> None:
    """Forecast horizons 1 to --horizon and for two calendar years."""
    from famar.cli.inputs import load
    from famar.projection import response
    from famar.projection.running import outlook
    from famar.report import exports
    from famar.report.scenarios import has_shocks

    inputs = load(given)
    settings = inputs.settings
    if out:
        make_folder(out)
    else:  # the other models' forecasts are only ever written
        settings = replace(settings, models=("famar",))
    with progress_bar("Forecast") as progress:
        ahead = outlook(inputs.panel, settings, progress=progress)
    _print_outlook(ahead, view)
    _print_scenarios(ahead, view)
    if out:
        tables = {"forecasts": ahead.forecasts} | exports.outlook_tables(ahead, view)
        for shocked in filter(has_shocks, ahead.scenarios.values()):
            tables["scenario"] = response(ahead, shocked).table
        files = exports.csv_files(tables, inputs.panel.simulated)
        files |= exports.record_files(ahead.data, ahead.settings, inputs.credit)
        write_files(out, files, files_read(given))


def _print_outlook(ahead: "Outlook", view: str | None) -> None:
    from famar.projection import ABOUT_YEARS
    from famar.report.outlook import age_of_the_data, largest_first, remarks

    table, panel = ahead.table(view), ahead.panel
    if age := age_of_the_data(ahead, largest_first(ahead, ahead.countries)[0]):
        note(age)
    name = "simulated " * panel.simulated + panel.indicator_name(ahead.settings.target)
    unit = ahead.views[view or next(iter(ahead.views))].unit
    _print(f"FAMAR's forecast of {name}, {unit}", table, ahead, 3)
    if len(ahead.annual):
        title = "Calendar years, % growth of the yearly average; carry_over is what is locked in"
        _print(f"\n{title}", ahead.annual, ahead, 2)
    if ahead.risks["two_falls"].notna().any():
        title = "Chance of a fall next, and of two quarterly falls in a row within four quarters"
        _print(f"\n{title}{', seasonally adjusted' * ahead.seasonal}", ahead.risks, ahead, 2)
        note("In tests on the past, the chance of two falls in a row ran too high.")
    if len(ahead.countries) > _MOST_PRINTED:
        note(
            f"The {_MOST_PRINTED} largest of {len(ahead.countries)} economies are printed. Choose "
            "others with --countries; the files in --out hold them all."
        )
    about_years = (each for each in ahead.diagnostics if each.code in ABOUT_YEARS)
    for message in (*about_years, *remarks(ahead)):
        note(message)
    _offer_groups(ahead)


def _print_scenarios(ahead: "Outlook", view: str | None) -> None:
    from famar.report.scenarios import caveats, has_shocks, remarks_on

    unit = ahead.views[view or next(iter(ahead.views))].unit
    for name, scenario in ahead.scenarios.items():
        for title, table, keys in (
            (unit, scenario.table(view), ["country", "period", "horizon"]),
            ("% growth of the yearly average", scenario.annual, ["country", "year"]),
        ):
            table = table[[*keys, "baseline", "forecast", "assumed"]]
            table.insert(len(keys) + 2, "change", table["forecast"] - table["baseline"])
            if has_shocks(scenario):  # as in scenario.csv
                names = {"baseline": "forecast", "forecast": "shocked"}
                table = table.rename(columns=names).drop(columns="assumed")
            if len(table):
                _print(f"\nScenario “{name}”, {title}", table, ahead, 3)
        for message in remarks_on(scenario):
            note(f"{name}. {message}")
    for caveat in caveats(ahead.scenarios):
        note(caveat)


def _print(title: str, table: "pd.DataFrame", ahead: "Outlook", digits: int) -> None:
    from famar.report.outlook import largest_first
    from famar.report.tables import with_marks

    if len(ahead.countries) > _MOST_PRINTED:
        largest = [ahead.panel.countries[c] for c in largest_first(ahead, ahead.countries)]
        printed = [*largest[:_MOST_PRINTED], *ahead.settings.groups]
        table = table.set_index("country").loc[lambda rows: rows.index.isin(printed)]
        table = table.sort_index(key=lambda names: names.map(printed.index), kind="stable")
        table = table.reset_index()
    print(title)
    print(
        with_marks(table).to_string(index=False, na_rep="", float_format=f"{{:z.{digits}f}}".format)
    )


def _offer_groups(ahead: "Outlook") -> None:
    from famar.projection import offered_groups

    if not ahead.settings.groups and (offers := offered_groups(ahead.prepared)):
        flags = " or ".join(f'--group "{name}"' for name in offers)
        note(f"To add up a group whose members are here, use {flags}.")
