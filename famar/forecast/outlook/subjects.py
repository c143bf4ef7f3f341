"""Whose outlook it is: labels for the columns of a set of paths."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from famar.forecast.outlook.paths.paths import Levels
from famar.model import Array, Indices


@dataclass(frozen=True, eq=False)
class Subjects:
    """The panel's countries, or one group. `columns` are those that tables list, in order."""

    labels: tuple[str, ...]
    columns: Indices
    origins: pd.PeriodIndex
    levels: Levels | None

    def labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        """The listed rows of a table that is indexed by column, now indexed by their place."""
        rows = table.loc[self.columns]
        rows.insert(0, "country", np.array(self.labels, dtype=object)[rows.index])
        return rows.set_axis(pd.Index(self.columns).get_indexer(rows.index))

    def rows(self, step: int, values: Mapping[str, Array]) -> pd.DataFrame:
        """The same for `values` by column, so many steps after each origin."""
        origins = self.origins[self.columns]
        labels = {
            "country": np.array(self.labels, dtype=object)[self.columns],
            "origin": origins.astype(str),
            "period": (origins + step).astype(str),
            "horizon": step,
        }
        return pd.DataFrame(labels | {name: part[self.columns] for name, part in values.items()})

    def in_order(self, table: pd.DataFrame) -> pd.DataFrame:
        """By horizon, and then as the countries are listed."""
        place = {self.labels[column]: k for k, column in enumerate(self.columns)}
        order = np.lexsort((table["country"].map(place), table["horizon"]))
        return table.iloc[order].reset_index(drop=True)
