"""`famar simulate`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from famar.cli.output import write_files
from famar.errors import FamarError

if TYPE_CHECKING:
    from famar.simulation import StudyResult

_STUDY_HELP = (
    "setting-1, setting-2, factors-1, factors-2, normality, unrelated-1, unrelated-2, "
    "unrelated-3 or sparse."
)


def simulate(
    study: Annotated[str, typer.Argument(help=_STUDY_HELP)],
    out: Annotated[
        Path, typer.Option(help="Folder for the results. Give it again to resume or extend.")
    ],
    quick: Annotated[
        bool, typer.Option("--quick", help="Small panels that take seconds, not the paper's.")
    ] = False,
    replications: Annotated[
        int | None, typer.Option(help="At each point. The paper's: 100, or 10,000 for normality.")
    ] = None,
    points: Annotated[
        str | None, typer.Option(help="Part of the grid of p or n, such as 20,40,60.")
    ] = None,
    folds: Annotated[
        int | None,
        typer.Option(help="For choosing λ: 5, or 1 with --quick. 1 holds out the last fifth."),
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same numbers.")] = 0,
    jobs: Annotated[
        int | None, typer.Option(help="Processes on this computer. Default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
) -> None:
    """Test the paper's claims on simulated data."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from famar.simulation import run_study

    console = Console(stderr=True)
    bar = Progress(
        *Progress.get_default_columns(), MofNCompleteColumn(), console=console, transient=True
    )
    task = bar.add_task("Replications", total=None)
    log = _Log()

    def show(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        if console.is_terminal:
            bar.start()
        else:
            log(done, total)

    try:
        result = run_study(
            study,
            size="quick" if quick else "paper",
            replications=replications,
            seed=seed,
            points=None if points is None else _numbers(points),
            folds=folds,
            jobs=jobs,
            out=out,
            scheduler=scheduler,
            progress=show,
        )
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to resume.", file=sys.stderr)
        raise typer.Exit(130) from None
    finally:
        if bar.live.is_started:
            bar.stop()
    _write(result, out)
    print(result.study.title, result.description(), sep="\n")
    for finding in result.findings():
        print(f"- {finding}")


class _Log:
    """Progress for a log file: a line at the start, and one for each tenth."""

    def __init__(self) -> None:
        self._tenths = -1

    def __call__(self, done: int, total: int) -> None:
        if 10 * done // total > self._tenths:
            self._tenths = 10 * done // total
            print(f"{done} of {total} replications done", file=sys.stderr, flush=True)


def _numbers(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise FamarError(f"--points takes whole numbers such as 20,40,60, not {text!r}.") from None


def _write(result: "StudyResult", out: Path) -> None:
    from famar.report.figures.simulation import page

    summary = result.summary().assign(**result.coverage)
    tables = {"replications.csv": result.table, "summary.csv": summary}
    files = {
        name: table.to_csv(index=False, lineterminator="\n").encode()
        for name, table in tables.items()
    }
    try:
        write_files(out, files | {"figures.html": page(result).encode()})
    except FamarError as error:
        raise FamarError(f"{error} The replications are kept for the next run in {out}.") from None
