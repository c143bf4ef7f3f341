"""The steps of reading, in order."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from famar.errors import FamarWarning
from famar.panel.options import ReadOptions
from famar.panel.panel import Panel
from famar.panel.periods import parse_period
from famar.panel.reading.result import ColumnRole, Layout, Reading
from famar.panel.reading.sources import Source, load
from famar.panel.spreadsheet_text import unguard

_DEFAULTS = ReadOptions()


def read_files(sources: Sequence[Source], options: ReadOptions = _DEFAULTS) -> Reading:
    files = [load(source) for source in sources]
    table = pd.concat(
        pd.read_csv(io.BytesIO(file.data), dtype=str, keep_default_na=False) for file in files
    )
    table = table[table["value"] != ""].reset_index(drop=True)
    table["value"] = table["value"].map(float)
    for labels in ("country", "indicator"):
        table[labels] = table[labels].map(unguard)
    frequency = parse_period(table["period"][0]).freqstr[0].replace("Y", "A")
    columns = tuple(ColumnRole(name, name, str(table[name][0])) for name in table)
    layouts = tuple(Layout(file.name, "One row per observation.", columns) for file in files)
    return Reading(table, frequency, (frequency,), layouts=layouts)


def read_panel(*files: Source, **options: Any) -> Panel:
    """Read files into one panel. The keywords are the fields of `ReadOptions`."""
    reading = read_files(files, ReadOptions(**options))
    for message in reading.warnings:
        warnings.warn(message, FamarWarning, stacklevel=2)
    return reading.to_panel()
