"""The `famar` command. Each subcommand imports its heavy libraries only when it runs."""

import sys
import warnings

import typer

from famar.cli import tidy
from famar.errors import FamarError, FamarWarning

commands = typer.Typer(
    help="GDP forecasts across countries by Factor-Augmented Matrix Regression.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
commands.command()(tidy.tidy)


@commands.callback()
def _group() -> None:
    pass


def _show_note(message: Warning | str, *_: object, **__: object) -> None:
    print(f"Note: {message}", file=sys.stderr)


def main() -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("default", FamarWarning)
        warnings.showwarning = _show_note
        try:
            commands(prog_name="famar")
        except FamarError as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2)
