"""The steps of reading, in order, and the tidy table that they give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import TypedDict

import numpy as np
import pandas as pd

from famar.diagnostics import Diagnostic, notes_in, warnings_in
from famar.errors import FamarError
from famar.reading.cells import packed_periods
from famar.reading.files.sources import NamedBytes, Source
from famar.reading.layout import implied_labels
from famar.reading.layout.pointing import pointed
from famar.reading.layout.sheets import gather_tables, read_sheets
from famar.reading.layout.summary import describe, report_layouts
from famar.reading.layout.table import Table
from famar.reading.publishers.facts import Facts
from famar.reading.remarks import Layout, LayoutError, Remarks, brief
from famar.reading.series.flaws import drop_repeats, drop_text, settle_tables
from famar.reading.series.frequency import converted, converted_changes, frequencies_by_indicator
from famar.reading.series.merging import Merged, merge
from famar.reading.series.observations import read_observations
from famar.reading.series.spacing import (
    drop_remote_years,
    drop_repeated_gdp,
    follow_spacing,
    place_dates,
)
from famar.reading.series.value_cells import WITHDRAWN
from famar.reading.series.vintages import date_files, keep_changes, set_changes_apart
from famar.reading.sheet_views import SheetView, views_of
from famar.settings import AUTOMATIC, ReadOptions, Remedy

_DEFAULTS = ReadOptions()


class _AtFrequency(TypedDict):
    table: pd.DataFrame
    changes: pd.DataFrame | None
    frequency: str
    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True, eq=False)
class Published:
    """The series before any change of frequency, and what was said of them up to there."""

    series: Merged
    remarks: Remarks

    def at(self, frequency: str | None, aggregate: str) -> _AtFrequency:
        remarks = Remarks(list(self.remarks.diagnostics))
        frame, shared = converted(self.series, frequency, aggregate, remarks)
        return _AtFrequency(
            table=tidy_table(frame, self.series.countries, self.series.indicators),
            changes=self._changes(frequency, aggregate),
            frequency=shared,
            diagnostics=brief(notes_in(remarks.diagnostics))
            + brief(warnings_in(remarks.diagnostics)),
        )

    def _changes(self, frequency: str | None, aggregate: str) -> pd.DataFrame | None:
        series = self.series
        if series.changes is None:
            return None
        changes = converted_changes(series.changes, frequency, aggregate)
        changes = changes.assign(value=changes["value"].replace(WITHDRAWN, np.nan))
        months = changes["vintage"].to_numpy() - 1970 * 12
        return tidy_table(changes, series.countries, series.indicators, vintage=months)


@dataclass(frozen=True, eq=False)
class Reading:
    """`table` holds the observed values as `country, indicator, period, value`.

    `frequency` is the table's, and empty where it holds several. `frequencies` and
    `frequencies_of` tell what the files held, whatever the table was converted to.
    Of series with vintages it holds the latest, and `changes` holds them all: the same columns,
    with NaN for a withdrawal, and `vintage` as a month's ordinal. `projections` are as published,
    with a column `publisher`.
    """

    table: pd.DataFrame
    frequency: str
    frequencies: tuple[str, ...]
    diagnostics: tuple[Diagnostic, ...] = ()
    layouts: tuple[Layout, ...] = ()
    country_names: Mapping[str, str] = field(default_factory=dict)  # as the files give them
    indicator_names: Mapping[str, str] = field(default_factory=dict)  # for labels that are codes
    facts: Mapping[str, Facts] = field(default_factory=dict)  # by indicator
    # Indicator → frequency, coarsest first → the number of countries that have it so.
    frequencies_of: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    skipped: tuple[str, ...] = ()  # the tables and series that could not be read
    ranges: tuple[str, ...] = ()  # the tables that were named, as a longer file will need them
    changes: pd.DataFrame | None = None
    projections: pd.DataFrame = field(kw_only=True)
    publishers: Mapping[str, str] = field(default_factory=dict)  # by indicator
    _published: Published = field(kw_only=True, repr=False)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(map(str, notes_in(self.diagnostics)))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, warnings_in(self.diagnostics)))

    def at(self, frequency: str, aggregate: str = "mean") -> "Reading":
        """What reading the same files with this frequency gives, without reading them again."""
        checked = ReadOptions(frequency=frequency, aggregate=aggregate)
        try:
            return replace(self, **self._published.at(checked.frequency, checked.aggregate))
        except LayoutError as error:
            error.layouts = self.layouts
            raise


def tidy_table(
    frame: pd.DataFrame, countries: list[str], indicators: list[str], **more: np.ndarray
) -> pd.DataFrame:
    """Countries and indicators in the order of the files; then coarse before fine, and by time."""
    time, country, indicator = (frame[x].to_numpy() for x in ("time", "country", "indicator"))
    order = np.lexsort((time, -packed_periods.step(time), indicator, country))
    period, distinct = pd.factorize(time[order])
    periods = [packed_periods.text(int(each)) for each in distinct]
    return pd.DataFrame(
        {
            "country": pd.array(countries, "str").take(country[order]),
            "indicator": pd.array(indicators, "str").take(indicator[order]),
            "period": pd.array(periods, "str").take(period),
            "value": frame["value"].to_numpy()[order],
        }
        | {name: column[order] for name, column in more.items()}
    )


def read_files(
    sources: Sequence[Source],
    options: ReadOptions = _DEFAULTS,
    target: str = AUTOMATIC,
    *,
    as_labelled: bool = False,
    views: list[SheetView] | None = None,
) -> Reading:
    """Read files, uploads and archives into one tidy table.

    Without `options.frequency`, each series keeps its own frequency. A flaw that does not touch
    `target` is left out and named. `as_labelled` takes each period at its word, whatever the
    spacing, as the stored copy of a panel needs. `views` is filled even if the reading fails.
    """
    if isinstance(sources, str | PurePath | NamedBytes):
        sources = [sources]
    if not sources:
        raise FamarError("No file was given. Give at least one data file.")
    remarks, values = Remarks(), None
    sheets = read_sheets(sources, options, remarks)
    tables: list[Table] = []
    try:
        grids = pointed(sheets, options, remarks)
        gather_tables(grids, options, tables, remarks)
        merged = _series(tables, options, target, as_labelled, remarks)
        values = merged.frame
        ranges = tuple(str(grid.part) for grid in grids if grid.is_pointed and options.tables)
        return _reading(merged, tables, options, ranges, remarks)
    except LayoutError as error:
        error.layouts = tuple(map(describe, tables))
        raise
    finally:
        if views is not None:
            views += views_of(sheets, tables, values)


def _series(
    tables: list[Table], options: ReadOptions, target: str, as_labelled: bool, remarks: Remarks
) -> Merged:
    implied_labels.complete(tables, options.as_country, remarks)
    parts = [read_observations(table, options, remarks) for table in tables]
    if not any(len(part.frame) for part in parts):
        if remarks.set_aside:
            raise remarks.set_aside[-1].error
        raise LayoutError(
            f"{tables[0].grid.source} holds only projections.",
            Remedy("To read them, include projections", "include_projections"),
        )
    merged = merge(parts, remarks)
    del parts
    settle_tables(merged, tables, target, remarks)
    drop_text(merged, tables, target, options.skip_unreadable, remarks)
    place_dates(merged, options, remarks)
    if not as_labelled:
        drop_remote_years(merged, remarks)
    date_files(merged, tables, remarks)
    changes = pd.DataFrame()
    if "vintage" in merged.frame:
        drop_repeats(merged, tables, target, remarks)  # within each vintage
        _drop_old_projections(merged, tables)
        changes = set_changes_apart(merged, tables, remarks)
    drop_repeats(merged, tables, target, remarks)
    if not as_labelled:
        drop_repeated_gdp(merged, remarks)
        stated = [i for i, table in enumerate(tables) if table.having("frequency")]
        follow_spacing(merged, stated, remarks)
    keep_changes(merged, changes, remarks)
    if merged.frame.empty:
        raise LayoutError(
            f"The latest vintage in {tables[0].grid.source} has no value. An empty one withdraws "
            "the value before it, so remove the rows that are not meant to."
        )
    return merged


def _drop_old_projections(merged: Merged, tables: Sequence[Table]) -> None:
    """Only those of each series' latest vintage are kept."""
    ahead, series = merged.projections, ["country", "indicator"]
    by_table = merged.frame.groupby("table")["vintage"].max()
    is_named = ~np.array([bool(table.having("vintage")) for table in tables])[ahead["table"]]
    vintage = np.where(is_named, ahead["table"].map(by_table), ahead.get("vintage", 0))
    latest = ahead.join(merged.frame.groupby(series)["vintage"].max().rename("last"), on=series)
    merged.projections = ahead[~(vintage < latest["last"])].sort_index(ascending=False)


def _projections(merged: Merged) -> pd.DataFrame:
    """A date stands for a period as long as those of its indicator's actual values."""
    ahead = merged.projections[np.isfinite(merged.projections["value"])]
    if len(ahead):
        frame, time = merged.frame, ahead["time"].to_numpy()
        steps = pd.Series(packed_periods.step(frame["time"].to_numpy()))
        usual = steps.groupby(frame["indicator"].to_numpy()).min()
        step = ahead["indicator"].map(usual).fillna(0).to_numpy(int)
        placed = packed_periods.period_of(packed_periods.month(time), step.clip(1))
        ahead = ahead.assign(time=np.where(packed_periods.step(time) > 0, time, placed))
        ahead = ahead[ahead["indicator"].isin(usual.index)]
    publisher = np.array(merged.publishers, object)[ahead["table"]]
    table = tidy_table(ahead, merged.countries, merged.indicators, publisher=publisher)
    return table.drop_duplicates(["country", "indicator", "period", "publisher"], ignore_index=True)


def _reading(
    merged: Merged,
    tables: Sequence[Table],
    options: ReadOptions,
    ranges: tuple[str, ...],
    remarks: Remarks,
) -> Reading:
    layouts = tuple(map(describe, tables))
    report_layouts(tables, remarks)
    _report_unused_roles(tables, [c.heading for x in layouts for c in x.columns], options, remarks)
    projections = _projections(merged)
    sources = merged.frame.drop_duplicates("indicator")[["indicator", "table"]].to_numpy()
    merged.projections = pd.DataFrame()
    merged.frame = merged.frame.filter(["country", "indicator", "time", "value", "finest"])
    published = Published(merged, remarks)
    frequencies_of = frequencies_by_indicator(merged)
    found = {frequency for own in frequencies_of.values() for frequency in own}
    return Reading(
        **published.at(options.frequency, options.aggregate),
        frequencies=tuple(frequency for frequency in "AQM" if frequency in found),
        layouts=layouts,
        country_names=merged.country_names,
        indicator_names=merged.indicator_names,
        facts=merged.facts,
        frequencies_of=frequencies_of,
        skipped=tuple(remarks.skipped),
        ranges=ranges,
        projections=projections,
        publishers={merged.indicators[i]: merged.publishers[k] for i, k in sources},
        _published=published,
    )


def _report_unused_roles(
    tables: Sequence[Table], shown: list[str], options: ReadOptions, remarks: Remarks
) -> None:
    headings = {h.casefold() for h in (*shown, *(h for table in tables for h in table.headings))}
    if unused := [key for key in options.roles if key.strip().casefold() not in headings]:
        remarks.warn("unused_roles", unused=unused, headings=list(dict.fromkeys(shown)))
