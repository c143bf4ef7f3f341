"""`famar nowcast`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from famar.cli.output import files_read, make_folder, note, progress_bar, write_files
from famar.cli.run_options import NOWCAST_OPTIONS, taking
from famar.errors import FamarError

if TYPE_CHECKING:
    import pandas as pd

    from famar.nowcasting import Nowcast

_PRINTED = ["country", "period", "month", "forecast", "lower80", "upper80", "below_zero"]
_LARGEST_IMPACTS = 3


@taking(NOWCAST_OPTIONS)
def nowcast(
    given: dict[str, Any],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder for the tables.")
    ] = None,
    replay: Annotated[
        bool, typer.Option("--replay", help="Also nowcast every past quarter, in months 1 to 4.")
    ] = False,
) -> None:
    """Estimate the quarters whose GDP is not yet published, from monthly series."""
    from famar.cli.inputs import read_inputs
    from famar.nowcasting import Nowcast, make_nowcast_plan
    from famar.panel import MONTHLY
    from famar.report.nowcast import nowcast_files

    if "replay_models" in given and not replay:
        raise FamarError("--models chooses the models of a replay. Add --replay.")
    inputs = read_inputs(given, bundled=MONTHLY)
    as_read = replace(inputs)  # its notes do not speak of the quarterly means, which go unused
    try:
        plan = make_nowcast_plan(inputs.panel, inputs.settings)
        if out:
            make_folder(out)
        with progress_bar("Nowcast") as progress:
            result = Nowcast(plan, progress)
        print(*result.assumptions, sep="\n", file=sys.stderr)
    finally:
        as_read.report()
    for each in result.diagnostics:
        note(each, each.severity.capitalize())

    tables = {}
    _print_nowcasts(result)
    if result.plan.since is not None:
        tables["news"] = result.news
        _print_news(result)
    if replay:
        with progress_bar("Replay") as progress:
            tables["replay"] = result.replay(progress)
        print("\nOut-of-sample R² by month, and the share of outcomes in the 80% band")
        print(_text(result.summary().reset_index()))
    if result.kind_of_test:
        print(result.kind_of_test, file=sys.stdout if replay else sys.stderr)
    if out:
        write_files(out, nowcast_files(result, inputs.credit, tables), files_read(given))


def _print_nowcasts(result: "Nowcast") -> None:
    from famar.nowcasting import constant_targets
    from famar.report.tables import ERRORS_NEEDED, lack_errors

    table, simulated = result.nowcasts, "simulated " * result.plan.monthly.simulated
    name = result.plan.indicator_name(result.settings.target)
    print(
        f"FAMAR's nowcast of {simulated}{name} at the end of "
        f"{table['as_of'].iloc[0]}, {result.plan.unit}"
    )
    print(_text(result.plan.in_unit(table[_PRINTED])))
    if result.plan.data.is_growth and result.design.season[:, result.plan.shown].any():
        note(
            "The nowcast includes the target's seasonal swing, as the published figure will. "
            "below_zero is the chance of a fall once that swing is taken out."
        )
    if lack_errors(table, constant_targets(result.plan, result.design)):
        note(ERRORS_NEEDED)


def _print_news(result: "Nowcast") -> None:
    from famar.panel.wording import short_names

    print(f"\nThe change since {result.settings.since}, and its largest causes")
    names = short_names(result.plan.monthly) | short_names(result.plan.data.levels)
    by_indicator = result.plan.in_unit(result.news).groupby(
        ["country", "period", "indicator"], sort=False
    )["impact"]
    for (country, period), impacts in by_indicator.sum().groupby(level=[0, 1], sort=False):
        largest = impacts.sort_values(key=abs, ascending=False).head(_LARGEST_IMPACTS)
        causes = ", ".join(
            f"{names.get(key[2], key[2])} {size:+z.3f}" for key, size in largest.items()
        )
        print(f"{country} {period} {impacts.sum():+z.3f}: {causes}")


def _text(table: "pd.DataFrame") -> str:
    return table.to_string(index=False, na_rep="", float_format="{:z.3f}".format)
