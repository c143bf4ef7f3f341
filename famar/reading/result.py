"""What reading gives back: the tidy table, and an account of how it came about."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from famar.reading.faults import Layout
from famar.reading.publishers.facts import Facts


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
    indicator_names: Mapping[str, str] = field(default_factory=dict)  # for labels that are codes
    facts: Mapping[str, Facts] = field(default_factory=dict)  # by indicator
