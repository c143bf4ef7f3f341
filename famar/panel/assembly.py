"""Series that were read → one panel."""

import warnings
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from famar.errors import ChoiceNeeded, FamarError, FamarWarning
from famar.panel.panel import Panel
from famar.periods import FREQUENCY_ADJECTIVES, parse_period
from famar.reading import Reading, read_files
from famar.reading.cells.countries import country_name
from famar.reading.files.sources import Source
from famar.settings.reading_options import ReadOptions

MAX_PANEL_CELLS = 50_000_000


def read_panel(
    *files: Source,
    frequency: str | None = None,
    aggregate: str = "mean",
    as_country: str | None = None,
    **options: Any,
) -> Panel:
    """Read files into one panel.

    The keywords are the fields of `ReadOptions`. Whatever needs a look, such as a file that is
    cut off, is reported as a `FamarWarning`.
    """
    chosen = ReadOptions(frequency=frequency, aggregate=aggregate, as_country=as_country, **options)
    reading = read_files(files, chosen)
    for message in reading.warnings:
        warnings.warn(message, FamarWarning, stacklevel=2)
    return to_panel(reading)


def to_panel(reading: Reading) -> Panel:
    if not reading.frequency:
        held = " and ".join(FREQUENCY_ADJECTIVES[each] for each in reading.frequencies)
        choices = tuple("AQM"[: "AQM".index(reading.frequencies[-1]) + 1])
        raise ChoiceNeeded(
            f"The data are {held}. Choose the frequency to work at "
            f"(--frequency {' or '.join(choices)}).",
            "frequency",
            choices,
        )
    rows, countries = pd.factorize(reading.table["country"])
    columns, indicators = pd.factorize(reading.table["indicator"])
    dates, texts = pd.factorize(reading.table["period"])
    observed = pd.PeriodIndex([parse_period(text) for text in texts])
    periods = pd.period_range(observed.min(), observed.max())
    shape = (len(periods), len(countries), len(indicators))
    if shape[0] * shape[1] * shape[2] > MAX_PANEL_CELLS:
        raise FamarError(
            f"{shape[1]:,} countries × {shape[2]:,} indicators × {shape[0]:,} periods "
            f"({periods[0]} to {periods[-1]}) is more than the {MAX_PANEL_CELLS:,} cells that "
            "a panel can hold. Download fewer series, or choose a coarser frequency."
        )
    values = np.full(shape, np.nan)
    values[periods.get_indexer(observed)[dates], rows, columns] = reading.table["value"]
    labels = tuple(countries)
    return Panel(values, labels, tuple(indicators), periods, _distinct_names(reading, labels))


def _distinct_names(reading: Reading, labels: Sequence[str]) -> dict[str, str]:
    names = {label: reading.country_names.get(label) or country_name(label) for label in labels}
    names = {label: name for label, name in names.items() if name != label}
    uses = Counter([*names.values(), *(label for label in labels if label not in names)])
    return {
        label: name if uses[name] == 1 else f"{name} ({label})" for label, name in names.items()
    }
