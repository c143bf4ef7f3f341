"""`famar tidy`."""

import sys
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from famar.cli import read_options
from famar.panel.options import ReadOptions
from famar.panel.spreadsheet_text import guard

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_ONCE = 100_000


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


def _cell(label: str) -> str:
    text = guard(label)
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in ',"\r\n') else text


def _print_csv(table: "pd.DataFrame") -> None:
    """Written as bytes, so that the output is UTF-8 whatever the terminal's encoding."""
    cell, out = cache(_cell), sys.stdout.buffer
    out.write(b"country,indicator,period,value\n")
    for start in range(0, len(table), _ROWS_AT_ONCE):
        part = table.iloc[start : start + _ROWS_AT_ONCE]
        rows = zip(*(part[name].tolist() for name in part.columns), strict=True)
        out.write("".join(f"{cell(c)},{cell(i)},{p},{v!r}\n" for c, i, p, v in rows).encode())
    out.flush()
