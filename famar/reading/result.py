"""What reading gives back: the tidy table, and an account of how it came about."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from famar.errors import ChoiceNeeded, FamarError
from famar.panel.panel import MAX_PANEL_CELLS, Panel
from famar.periods import parse_period
from famar.reading.cells.countries import country_name


@dataclass(frozen=True)
class ColumnRole:
    heading: str
    role: str
    example: str


@dataclass(frozen=True)
class Layout:
    """How one table was understood."""

    source: str
    description: str
    columns: tuple[ColumnRole, ...]


class LayoutError(FamarError):
    """A table was found but not read. Other roles for its columns may put that right."""

    layouts: tuple[Layout, ...] = ()


class LayoutChoice(LayoutError, ChoiceNeeded):
    """A table was found, and an option has to settle how it is read."""


@dataclass(frozen=True, eq=False)
class Reading:
    """`table` holds the observed values as `country, indicator, period, value`."""

    table: pd.DataFrame
    frequency: str
    frequencies: tuple[str, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    layouts: tuple[Layout, ...] = ()
    country_names: Mapping[str, str] = field(default_factory=dict)  # as the files give them

    def to_panel(self) -> Panel:
        rows, countries = pd.factorize(self.table["country"])
        columns, indicators = pd.factorize(self.table["indicator"])
        dates, texts = pd.factorize(self.table["period"])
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
        values[periods.get_indexer(observed)[dates], rows, columns] = self.table["value"]
        labels = tuple(countries)
        return Panel(values, labels, tuple(indicators), periods, self._distinct_names(labels))

    def _distinct_names(self, labels: Sequence[str]) -> dict[str, str]:
        names = {label: self.country_names.get(label) or country_name(label) for label in labels}
        names = {label: name for label, name in names.items() if name != label}
        uses = Counter([*names.values(), *(label for label in labels if label not in names)])
        return {
            label: name if uses[name] == 1 else f"{name} ({label})" for label, name in names.items()
        }
