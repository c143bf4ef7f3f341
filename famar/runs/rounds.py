"""A stored outlook as a forecast round: its data, its settings and the figures that it gave."""

import csv
import io
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from famar.errors import FamarError
from famar.panel import Panel
from famar.periods import parse_period
from famar.reading import NamedBytes, guard
from famar.runs.loading import assembled, is_stored_data, read_series
from famar.runs.zips import (
    ANNUAL_FILE,
    OUTLOOK_FILE,
    SETTINGS_FILE,
    from_zip,
    time_stored,
    zip_holds,
)
from famar.settings import DECLARED, Settings, from_toml

_REMEDY = "A round is the folder of a forecast or a report, or the dashboard's downloaded zip."
_RESTORE = "Use an unchanged copy of that round, or export it again."


@dataclass(frozen=True, eq=False)
class Round:
    """`periods` and `years` are its `outlook.csv` and `annual.csv`, where it has one."""

    name: str
    panel: Panel
    settings: Settings
    periods: pd.DataFrame
    years: pd.DataFrame | None
    was_edited: bool = False  # its data no longer match its settings

    def figures(self, view: str) -> pd.Series:
        """By country and period, for each period in this view and for each year."""
        tables = [self.periods[self.periods["view"] == view]]
        if self.years is not None and self.panel.per_year > 1:
            tables.append(self.years.rename(columns={"year": "period"}))
        return pd.concat(tables).set_index(["country", "period"])["forecast"].dropna()


def open_round(source: Path | NamedBytes) -> Round:
    """From a folder or a zip, neither of which is changed."""
    if isinstance(source, Path) and not source.is_dir():
        source = NamedBytes(source.name, _read(source.parent, source.name))
    name = str(source) if isinstance(source, Path) else source.name
    settings, stored = from_toml(_read(source, SETTINGS_FILE), f"{name}/{SETTINGS_FILE}")
    if stored is None:
        raise FamarError(f"{name}/{SETTINGS_FILE} names no data. {_REMEDY}")
    data = [NamedBytes(stored.file, _read(source, stored.file))]
    try:
        panel = assembled(read_series(data, settings, stored), settings, stored)[1]
    except FamarError as error:  # also a question, which no answer of the user's would reach
        raise FamarError(
            f"{name}/{stored.file} does not give that round's data. {error.cause} {_RESTORE}"
        ) from None
    labels = {guard(label): label for label in (*panel.countries, *settings.groups)}

    def table(member: str, keys: list[str]) -> pd.DataFrame:
        content = _read(source, member)
        try:
            rows = _forecasts(content, keys, panel.periods.freqstr)
        except (FamarError, csv.Error) as fault:
            raise FamarError(
                f"{name}/{member} is not as FAMAR wrote it: {fault}. {_RESTORE}"
            ) from None
        return rows.assign(country=rows["country"].replace(labels))

    periods = table(OUTLOOK_FILE, ["country", "period", "horizon", "view"])
    years = table(ANNUAL_FILE, ["country", "year"]) if _holds(source, ANNUAL_FILE) else None
    return Round(name, panel, settings, periods, years, not is_stored_data(data, stored))


def holds_outlook(file: NamedBytes) -> bool:
    return zip_holds(file, OUTLOOK_FILE)


def oldest_first(zips: Sequence[NamedBytes]) -> list[NamedBytes]:
    """Rounds by how far their data reach, and those that reach as far by when they were stored."""

    def age(file: NamedBytes) -> tuple[object, ...]:
        panel = open_round(file).panel
        ends = (each.periods[-1].asfreq("M", "end") for each in (panel, panel.monthly or panel))
        return *ends, time_stored(file)

    return sorted(zips, key=age) if len(zips) > 1 else list(zips)


def _holds(source: Path | NamedBytes, member: str) -> bool:
    return (source / member).is_file() if isinstance(source, Path) else zip_holds(source, member)


def _read(source: Path | NamedBytes, member: str) -> bytes:
    if isinstance(source, NamedBytes):
        return from_zip(source, member)
    try:
        return (source / member).read_bytes()
    except OSError as error:
        raise FamarError(f"Cannot read {source / member}: {error.strerror}. {_REMEDY}") from None


def _forecasts(content: bytes, keys: list[str], frequency: str) -> pd.DataFrame:
    """The columns `keys` and `forecast`. An error's text is the fault alone."""
    lines = csv.reader(io.StringIO(content.decode("utf-8-sig", "replace"), newline=""))
    if not (headings := next(lines, None)):
        raise FamarError("it is empty")
    columns = [*keys, "forecast"]
    if missing := [name for name in columns if name not in headings]:
        raise FamarError(f"it has no column {missing[0]}")
    rows: dict[tuple[object, ...], list[object]] = {}
    for cells in filter(any, lines):
        place = f"row {lines.line_num}"
        if len(cells) != len(headings):
            raise FamarError(f"{place} has {len(cells)} cells under {len(headings)} headings")
        row = {name: _cell(name, cells[headings.index(name)], frequency, place) for name in columns}
        key = tuple(row[name] for name in keys if name != "horizon")
        if key in rows:
            raise FamarError(f"{place} repeats {', '.join(map(str, key))}")
        rows[key] = list(row.values())
    table = pd.DataFrame(list(rows.values()), columns=columns).astype({"forecast": float})
    if "horizon" in keys:
        if table["forecast"].isna().all():
            raise FamarError("it holds no forecast")
        try:
            DECLARED["horizon"].kind.check("its last horizon", int(table["horizon"].max()))
        except FamarError as error:
            raise FamarError(str(error).removesuffix(".")) from None
    return table


def _cell(column: str, text: str, frequency: str, place: str) -> object:
    with suppress(ValueError):
        match column:
            case "forecast":
                if not math.isnan(value := float(text or "nan")) or not text:
                    return value
            case "horizon":
                return int(text)
            case "year":
                return str(int(text))
            case "period":
                if (period := parse_period(text)).freqstr == frequency:
                    return str(period)
            case _ if text:
                return text
    raise FamarError(f"{place} has “{text[:40]}” for its {column}")
