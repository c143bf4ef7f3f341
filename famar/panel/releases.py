"""The data as they stood at the end of a month, for a backtest, a nowcast and `--as-of` alike."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from famar.model import Array, Indices, Mask, median_of_known
from famar.panel.delays import inferred_delays, last_months
from famar.panel.panel import Panel
from famar.panel.transforms import Transform


@dataclass(frozen=True, eq=False)
class Releases:
    """When a panel's values came out: as its vintages tell, and without those by their delays.

    What the files hold was out by `today`, unless a delay that is `given` and `strict` hides it.
    Months are ordinals, and arrays end in (countries, indicators).
    """

    panel: Panel
    today: int  # the month in which the files were made
    delays: Indices
    given: Mask
    strict: bool

    @cached_property
    def dated(self) -> Mask:
        """The series that have vintages."""
        if self.panel.vintages is None:
            return np.zeros(self.delays.shape, bool)
        return self.panel.vintages.cover(self.panel.countries, self.panel.indicators)

    @cached_property
    def _spells(self) -> tuple[Indices, Array, Array, Array]:
        panel = self.panel
        assert panel.vintages is not None
        return panel.vintages.spells(panel.periods, panel.countries, panel.indicators)

    @cached_property
    def first_published(self) -> Array:
        """The month for each cell, and infinity where there never was a value."""
        due = last_months(self.panel)[:, None, None] + self.delays
        months = np.where(np.isnan(self.panel.values) | self.dated, np.inf, due)
        if self.panel.vintages:
            cells, since, _, _ = self._spells
            np.minimum.at(months.reshape(-1), cells, since)
        return months

    def _is_delayed(self, months: float | Indices) -> Mask:
        return np.asarray((months < self.today) | (self.given & self.strict))

    def at(self, month: float, rows: slice = slice(None)) -> Array:
        """These rows of the panel's values at the end of a month."""
        latest, vintages = self.panel.values[rows], self.panel.vintages
        is_held_back = (self.first_published[rows] > month) & self._is_delayed(month)
        values = np.where(is_held_back, np.nan, latest)
        if vintages is None:
            return values
        dated = latest if month >= vintages.months[-1] else self._in_vintage(month)[rows]
        return np.where(self.dated, dated, values)

    def _in_vintage(self, month: float | Array) -> Array:
        """Of one month, or of one for each spell. NaN for the series without vintages."""
        cells, since, until, stated = self._spells
        holds = np.flatnonzero((since <= month) & (month < until))
        values = np.full(self.panel.values.shape, np.nan)
        values.put(cells[holds], stated[holds])
        return values

    def reach(self, dates: int | Indices) -> Indices:
        """Each series' last month that its delay lets out at each date, whatever its vintages."""
        ends = np.asarray(dates)[..., None, None]
        return np.asarray(ends - self.delays * self._is_delayed(ends))

    def within_reach(self, month: int) -> Panel:
        is_out = last_months(self.panel)[:, None, None] <= self.reach(month)
        return replace(self.panel, values=np.where(is_out, self.panel.values, np.nan))

    def downloaded_in(self, month: int) -> "Releases":
        """As files of that month would be: one vintage, whose ragged end tells its delays."""
        values = self.at(month) if month < self.today else self.panel.values
        panel, today = replace(self.panel, values=values, vintages=None), min(month, self.today)
        delays = np.where(self.dated, inferred_delays(panel, today), self.delays)
        return replace(self, panel=panel, today=today, delays=delays.astype(np.intp))

    def with_usual_delays(self, start: int) -> "Releases":
        """A series with vintages gets the median delay of its first releases after `start`."""
        out = self.first_published
        is_news = self.dated & np.isfinite(out) & (out > out.min(axis=0)) & (out > start)
        lags = np.where(is_news, out - last_months(self.panel)[:, None, None], np.nan)
        usual = np.floor(median_of_known(np.moveaxis(lags, 0, -1))).clip(0)
        delays = np.where(np.isnan(usual), self.delays, usual)
        return replace(self, delays=delays.astype(np.intp), given=self.given & ~self.dated)

    def first_vintages(self) -> Panel:
        """With each series as its own first vintage has it."""
        if self.panel.vintages is None:
            return self.panel
        series = self._spells[0] % self.dated.size
        first = self._in_vintage(self.first_published.min(axis=0).take(series))
        return replace(self.panel, values=np.where(self.dated, first, self.panel.values))

    def first_releases(self, indicator: str, transform: Transform) -> Array:
        """(periods, countries): each transformed value, from the vintage that first had it."""
        j, panel = [self.panel.indicators.index(indicator)], self.panel.take(indicators=[indicator])
        own = replace(self, panel=panel, delays=self.delays[:, j], given=self.given[:, j])
        months, is_dated = own.first_published[..., 0], own.dated[:, 0]
        values = transform.apply(panel.values[..., 0], panel.per_year)
        for month in np.unique(months[np.isfinite(months) & is_dated]):
            new = (months == month) & is_dated
            values[new] = transform.apply(own.at(month)[..., 0], panel.per_year)[new]
        return values
