"""`famar sweep`."""

from typing import Annotated, Any

import typer

from famar.cli.output import files_read, make_folder, note, progress_bar, write_files
from famar.cli.run_options import RUN_OPTIONS, taking
from famar.cli.runs import Out
from famar.errors import FamarError
from famar.settings import SWEEPS

_OFFERED = "; ".join(SWEEPS)


@taking(RUN_OPTIONS)
def sweep(
    given: dict[str, Any],
    out: Out,
    over: Annotated[
        str, typer.Option(metavar="A[,B]", help=f"The settings to vary. One of: {_OFFERED}.")
    ] = "rank,window",
    without_2020_21: Annotated[
        bool, typer.Option("--without-2020-21", help="Leave the pandemic out of the scores.")
    ] = False,
) -> None:
    """Backtest a grid of settings on common dates, as the Tuning page does."""
    from famar.cli.inputs import load
    from famar.forecast import run_backtest
    from famar.panel import recorded
    from famar.report.exports import csv_files, record_files
    from famar.report.tables import marked, number
    from famar.report.verdict import common_ground
    from famar.tuning import compare, plan_sweep

    known = {frozenset(name.split(",")): name for name in SWEEPS}
    if (name := known.get(frozenset(over.replace(" ", "").split(",")))) is None:
        raise FamarError(f"--over must be one of: {_OFFERED}. It cannot be {over!r}.")
    inputs = load(given)
    make_folder(out)
    grid = plan_sweep(inputs.panel, inputs.settings, name)
    with progress_bar("Sweep") as progress:
        list(grid.fill(grid.waiting(), run_backtest, progress))
    if not grid.results:
        raise FamarError(str(grid.impossible))
    if grid.impossible:
        note(grid.impossible)
    compared = compare(list(grid.results.values()), without_2020_21)
    table, simulated = grid.table(compared), inputs.panel.simulated
    data = next(iter(grid.results.values())).plan
    files = record_files(data.levels, recorded(inputs.settings, data), inputs.credit)
    covered = marked(table, simulated).assign(**compared.coverage)
    write_files(out, csv_files({"sweep": covered}, simulated) | files, files_read(given))
    print(marked(table, simulated).round(3).to_string(index=False, na_rep="undefined"))
    print(common_ground(compared))
    print(f"Best cell, picked with hindsight: {number(table['r2'].max(), 3)}")
    print(f"Choosing from earlier errors only: {number(compared.chosen_r2, 3)}")
