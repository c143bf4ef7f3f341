"""What a panel's series looked like at earlier dates, held as changes and not as copies."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from famar.model import Array, Indices, Mask


@dataclass(frozen=True, eq=False)
class Vintages:
    """`changes` has `country, indicator, period, vintage, value`, with ordinals for the dates.

    A row holds from the end of the month `vintage` until a later one replaces it, and NaN
    withdraws the value. It may cover more series and periods than the panel that carries it.
    """

    changes: pd.DataFrame

    @cached_property
    def digest(self) -> str:
        rows = pd.util.hash_pandas_object(self.changes, index=False)
        return hashlib.sha256(rows.to_numpy().tobytes()).hexdigest()

    @cached_property
    def months(self) -> NDArray[np.integer]:
        return np.unique(self.changes["vintage"])

    @property
    def nbytes(self) -> int:
        return int(self.changes.memory_usage().sum())

    def of_series(self, countries: Sequence[str], indicators: Sequence[str]) -> "Vintages | None":
        rows = self.changes
        kept = rows["country"].isin(countries) & rows["indicator"].isin(indicators)
        return self if kept.all() else Vintages(rows[kept]) if kept.any() else None

    def until(self, month: int) -> "Vintages | None":
        kept = self.changes["vintage"] <= month
        return Vintages(self.changes[kept]) if kept.any() else None

    def amended(self, rows: pd.DataFrame) -> "Vintages":
        """With these values of its series in the last vintage. `rows` lack only that column."""
        keys = ["country", "indicator", "period", "vintage"]
        dated = self.changes[keys[:2]].drop_duplicates().astype(object)
        rows = rows.merge(dated).assign(vintage=self.months[-1]).astype(self.changes.dtypes)
        return Vintages(
            pd.concat([self.changes, rows]).drop_duplicates(keys, keep="last", ignore_index=True)
        )

    def places(self, column: str, labels: Sequence[str]) -> NDArray[np.intp]:
        """Each row's country or indicator among these, or −1."""
        own = self.changes[column].cat
        return np.asarray(pd.Index(labels).get_indexer(own.categories)[own.codes])

    def cover(self, countries: Sequence[str], indicators: Sequence[str]) -> Mask:
        """(countries, indicators): the series that have vintages."""
        dated = np.zeros((len(countries) + 1, len(indicators) + 1), bool)
        dated[self.places("country", countries), self.places("indicator", indicators)] = True
        return dated[:-1, :-1]

    def spells(
        self, periods: pd.PeriodIndex, countries: Sequence[str], indicators: Sequence[str]
    ) -> tuple[Indices, Array, Array, Array]:
        """For each value stated in this block: its flat cell, the month from which it held, the
        month that replaced it or infinity, and the value.
        """
        rows, shape = self.changes, (len(periods), len(countries), len(indicators))
        places = np.array(
            [
                rows["period"].to_numpy() - periods.asi8[0],
                self.places("country", countries),
                self.places("indicator", indicators),
            ]
        )
        inside = (places >= 0).all(axis=0) & (places[0] < len(periods))
        cells = np.ravel_multi_index(tuple(places[:, inside]), shape)
        since, values = rows["vintage"].to_numpy(float)[inside], rows["value"].to_numpy()[inside]
        order = np.lexsort((since, cells))
        cells, since, values = cells[order], since[order], values[order]
        until = np.where(np.diff(cells, append=-1) == 0, np.roll(since, -1), np.inf)
        stated = ~np.isnan(values)
        return cells[stated], since[stated], until[stated], values[stated]
