"""The data as they stood at past dates: by their vintages, and without those by their delays."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from famar.errors import FamarError
from famar.model import Array, Indices, Mask
from famar.panel.delays import (
    download_month,
    given_delays,
    inferred_delays,
    last_months,
    month_name,
    vintage_months,
)
from famar.panel.panel import Panel, no_projections
from famar.panel.selection import last_observed, select, up_to_date
from famar.panel.target import choose_target
from famar.panel.transforms import Transform
from famar.panel.vintages import Archive
from famar.periods import parse_period
from famar.settings import Remedy, Settings, as_asked

FEWEST_ORIGINS = 12  # with a vintage of their own: fewer could neither be scored nor size a band


@dataclass(frozen=True, eq=False)
class Releases:
    """When a panel's values came out. `delays`, as (countries, indicators), serve the series
    without vintages.
    """

    panel: Panel
    delays: Array

    @cached_property
    def _archive(self) -> Archive | None:
        panel, vintages = self.panel, self.panel.vintages
        if vintages is None:
            return None
        return Archive(vintages, panel.periods, panel.countries, panel.indicators)

    @property
    def dated(self) -> Mask:
        """The series that have vintages."""
        return self._archive.dated if self._archive else np.zeros(self.delays.shape, bool)

    @cached_property
    def first_published(self) -> Array:
        """The month for each cell, and infinity where there never was a value."""
        due = last_months(self.panel)[:, None, None] + self.delays
        months = np.where(np.isnan(self.panel.values), np.inf, due)
        archive = self._archive
        return np.where(archive.dated, archive.first_published, months) if archive else months

    def at(self, month: int, rows: slice = slice(None)) -> Array:
        """These rows of the panel's values at the end of a month."""
        values = np.where(self.first_published[rows] <= month, self.panel.values[rows], np.nan)
        if self._archive is None:
            return values
        is_latest = month >= self._archive.last
        dated = self.panel.values[rows] if is_latest else self._archive.at(month, rows)
        return np.where(self.dated, dated, values)

    def first_vintages(self) -> Panel:
        """With each series as its own first vintage has it."""
        if self._archive is None:
            return self.panel
        first = self._archive.at(self.first_published.min(axis=0))
        return replace(self.panel, values=np.where(self.dated, first, self.panel.values))

    def first_releases(self, indicator: str, transform: Transform) -> Array:
        """(periods, countries): each transformed value, from the vintage that first had it."""
        j = self.panel.indicators.index(indicator)
        own = Releases(self.panel.take(indicators=[indicator]), self.delays[:, [j]])
        months, per_year = own.first_published[..., 0], self.panel.per_year
        values = transform.apply(own.panel.values[..., 0], per_year)
        is_dated = own.dated[:, 0]
        for month in np.unique(months[np.isfinite(months) & is_dated]):
            new = (months == month) & is_dated
            values[new] = transform.apply(own.at(month)[..., 0], per_year)[new]
        return values


@dataclass(frozen=True, eq=False)
class RealTime:
    """The vintage that each period has as the origin of a forecast. Arrays are by period.

    That is the month by which the period's target was out for every country that published it
    before any published the next. Such an origin `is_true`. Any other, as before the first vintage,
    gets the earliest vintage that holds it: its errors inform λ and the bands, and are not scored.
    The outlook starts from `latest` or later, and so those origins see today's data.
    """

    releases: Releases
    months: Indices
    is_true: Mask
    latest: int

    def levels_at(self, origin: int, first: int) -> Array:
        rows = slice(first, origin + 1)
        if origin >= self.latest:
            return self.releases.panel.values[rows]
        return self.releases.at(int(self.months[origin]), rows)


def real_time_of(
    levels: Panel, whole: Panel, target: str, window: int, delays: Mapping[str, int]
) -> RealTime | None:
    """For a part of `whole`. None where the vintages are too few for a test."""
    if levels.vintages is None:
        return None
    given = given_delays(delays, whole, target, levels.countries, levels.indicators)
    inferred = _inferred(levels, whole, target, _today(whole, target, delays))
    releases = Releases(levels, np.where(np.isnan(given), inferred, given))
    out = releases.first_published[:, :, levels.indicators.index(target)]
    earliest = np.minimum.accumulate(out.min(axis=1)[::-1])[::-1]
    in_time = out < np.append(earliest[1:], np.inf)[:, None]
    months = np.where(
        in_time.any(axis=1), out.max(axis=1, where=in_time, initial=-np.inf), earliest
    )

    first, last = levels.vintages.months[0], last_observed(levels.series(target))
    latest = int(last[up_to_date(last, levels.per_year)].min())
    is_true = in_time.any(axis=1) & (months >= first) & (np.arange(len(months)) < latest)
    if is_true[window:].sum() < FEWEST_ORIGINS:
        return None
    months = months.clip(first, max(first, out[np.isfinite(out)].max()))
    return RealTime(releases, months.astype(np.intp), is_true, latest)


def _today(whole: Panel, target: str, delays: Mapping[str, int]) -> int:
    months = whole.monthly or whole
    prompt = given_delays(delays, whole, target, months.countries, months.indicators) == 0
    by_ends = download_month(whole.take(indicators=[target]), whole.monthly, prompt)
    return max([by_ends, *vintage_months(whole, whole.monthly)])


def _inferred(part: Panel, whole: Panel, target: str, today: int) -> Array:
    """The delays of a part's series. A quarter made of months comes out with its last month."""
    tables = [
        pd.DataFrame(inferred_delays(panel, today), panel.countries, panel.indicators)
        .where(~np.isnan(panel.values).all(axis=0))
        .reindex(index=part.countries, columns=part.indicators)
        for panel in (whole.monthly, whole)
        if panel and (panel is whole or panel.per_year > whole.per_year)
    ]
    if part.per_year == whole.per_year:
        tables[0][target] = tables[-1][target]
    return np.asarray(tables[0].fillna(tables[-1]).fillna(0).to_numpy())


def as_it_stood(panel: Panel, settings: Settings) -> Panel:
    """The panel at the end of the month `settings.as_of`, with no vintage later than that."""
    if settings.as_of is None or not isinstance(panel, Panel):
        return panel
    month = int(parse_period(settings.as_of).asfreq("M", "end").ordinal)
    target = choose_target(panel, settings.target).label
    delays = as_asked(settings).delays
    today = _today(panel, target, delays)

    def cut(part: Panel) -> Panel | None:
        part = _with_withdrawn(part)
        labels = part.countries, part.indicators
        given = given_delays(delays, panel, target, *labels)
        # What the files hold was out when they were made, unless the user says otherwise.
        inferred = _inferred(part, panel, target, today) if month < today else -np.inf
        values = Releases(part, np.where(np.isnan(given), inferred, given)).at(month)
        if np.isnan(values).all():
            return None
        vintages = part.vintages and part.vintages.until(month)
        projections = part.projections if month >= today else no_projections()
        return select(replace(part, values=values, vintages=vintages, projections=projections))

    then = cut(panel)
    if then is None or target not in then.indicators:
        own = panel.take(indicators=[target])
        first = Releases(own, _inferred(own, panel, target, today)).first_published.min()
        raise FamarError(
            f"At the end of {month_name(month)} no value of {panel.indicator_name(target)} was "
            f"out: these data first have one in {month_name(int(first))}.",
            Remedy("Choose that month or a later one", "as_of"),
        )
    return replace(then, monthly=panel.monthly and cut(panel.monthly))


def _with_withdrawn(panel: Panel) -> Panel:
    """With empty places for the series and periods that only earlier vintages have."""
    if panel.vintages is None:
        return panel
    changes, own = panel.vintages.changes, panel.periods.asi8
    countries, indicators = (
        tuple(dict.fromkeys([*labels, *changes[name].unique()]))
        for name, labels in (("country", panel.countries), ("indicator", panel.indicators))
    )
    first, last = min(own[0], changes["period"].min()), max(own[-1], changes["period"].max())
    room = (
        (own[0] - first, last - own[-1]),
        (0, len(countries) - len(panel.countries)),
        (0, len(indicators) - len(panel.indicators)),
    )
    return replace(
        panel,
        values=np.pad(panel.values, room, constant_values=np.nan),
        countries=countries,
        indicators=indicators,
        periods=pd.PeriodIndex.from_ordinals(range(first, last + 1), freq=panel.periods.freq),
    )
