"""`famar tidy`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from famar.cli import read_options
from famar.panel.options import ReadOptions
from famar.panel.spreadsheet_text import guard

if TYPE_CHECKING:
    import pandas as pd


def tidy(
    files: Annotated[list[Path], typer.Argument(help="Downloads or tables of your own.")],
    frequency: read_options.Frequency = None,
    aggregate: read_options.Aggregate = None,
    as_country: read_options.AsCountry = None,
    include_projections: read_options.IncludeProjections = None,
    decimal: read_options.Decimal = None,
    date_order: read_options.DateOrder = None,
    encoding: read_options.Encoding = None,
    role: read_options.Roles = None,
) -> None:
    """Print files as one tidy CSV: country, indicator, period, value."""
    from famar.panel.reading import read_files

    given: dict[str, Any] = {
        "frequency": frequency,
        "aggregate": aggregate,
        "as_country": as_country,
        "include_projections": include_projections,
        "decimal": decimal,
        "date_order": date_order,
        "encoding": encoding,
        "roles": read_options.parse_pairs(role),
    }
    options = ReadOptions(**{name: value for name, value in given.items() if value is not None})
    reading = read_files(files, options)
    for note in reading.notes:
        print(f"Note: {note}", file=sys.stderr)
    for warning in reading.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    _print_csv(reading.table)


def _print_csv(table: "pd.DataFrame") -> None:
    labels = {name: table[name].astype("category").map(guard) for name in ("country", "indicator")}
    # Bytes, so that the output is UTF-8 whatever the terminal's encoding.
    table.assign(**labels).to_csv(
        sys.stdout.buffer, index=False, encoding="utf-8", lineterminator="\n"
    )
    sys.stdout.buffer.flush()
