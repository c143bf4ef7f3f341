"""From a user's files, or a stored run's `settings.toml` and tidy data, to settings and a panel."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import pandas as pd

from famar.errors import FamarError
from famar.panel import Panel, at_one_frequency, to_panel
from famar.periods import parse_period
from famar.reading import Facts, NamedBytes, Reading, SheetView, Source, read_files
from famar.runs.zips import ANNUAL_FILE, DATA_FILE, OUTLOOK_FILE, SETTINGS_FILE, from_zip, zip_holds
from famar.settings import ReadOptions, Settings, StoredData, from_toml


def open_settings(file: NamedBytes) -> tuple[Settings, StoredData | None, NamedBytes | None]:
    """From `settings.toml`, or from a whole download, which also brings its data."""
    if not file.data.startswith(b"PK"):
        return *from_toml(file.data, file.name), None
    settings, stored = from_toml(from_zip(file, SETTINGS_FILE), f"{file.name}/{SETTINGS_FILE}")
    if stored is None:
        return settings, None, None
    return settings, stored, NamedBytes(stored.file, from_zip(file, stored.file))


def data_beside(settings_file: Path) -> Path | None:
    """The data file that a `settings.toml` names, if it names one."""
    with suppress(OSError, FamarError):
        if settings_file.is_file() and (stored := from_toml(settings_file.read_bytes())[1]):
            return settings_file.parent / stored.file
    return None


def holds_round(folder: Path) -> bool:
    with suppress(OSError):
        return all((folder / name).is_file() for name in (SETTINGS_FILE, OUTLOOK_FILE))
    return False


def record_in(folder: Path) -> set[str]:
    """The names of the files that together reopen the run in a folder, or compare its round."""
    names = {SETTINGS_FILE, DATA_FILE}
    if holds_round(folder):
        names |= {OUTLOOK_FILE, ANNUAL_FILE}
    data = data_beside(folder / SETTINGS_FILE)
    if data and data.is_relative_to(folder):
        inside = data.relative_to(folder)
        if not inside.is_absolute() and ".." not in inside.parts:
            names.add(inside.as_posix())
    return names


def is_stored_data(files: Sequence[NamedBytes], stored: StoredData | None) -> bool:
    digests = [hashlib.sha256(file.data).hexdigest() for file in files]
    return stored is not None and digests == [stored.sha256]


def holds_settings(file: NamedBytes) -> bool:
    if file.data.startswith(b"PK"):
        return zip_holds(file, SETTINGS_FILE)
    return file.name.lower().endswith(".toml") or file.data.startswith(b"format_version")


def reading_options(settings: Settings, stored: StoredData | None) -> ReadOptions:
    """A stored run's options were for its original files, and would misread their tidy copy."""
    if stored:
        return ReadOptions(include_projections=True)  # whatever is there was data to the run
    return ReadOptions.of(settings)


def read_series(
    files: Sequence[Source],
    settings: Settings,
    stored: StoredData | None,
    views: list[SheetView] | None = None,
) -> Reading:
    """A step of its own, since `famar tidy` prints files that are too large to be a panel."""
    options, as_labelled = reading_options(settings, stored), stored is not None
    return read_files(files, options, settings.target, as_labelled=as_labelled, views=views)


def assembled(
    reading: Reading, settings: Settings, stored: StoredData | None
) -> tuple[Reading, Panel]:
    """The series at the panel's frequency, whose notes tell of that change, and the panel."""
    aggregate = reading_options(settings, stored).aggregate
    reading = at_one_frequency(reading, settings.target, aggregate)
    panel = to_panel(reading, settings.target, aggregate)
    return reading, restored(panel, stored) if stored else panel


def described(data: StoredData, target: str, *panels: Panel) -> StoredData:
    """With the names and facts of these panels, and the last one's projections of the target."""
    countries = {c: p.country_name(c) for p in panels for c in p.countries if c in p.country_names}
    indicators = {label: _entry(panel, label) for panel in panels for label in panel.indicators}
    projections: dict[str, Any] = {}
    for country, label, period, value, publisher in panels[-1].projections.to_numpy().tolist():
        if label == target:
            by_country = projections.setdefault(label, {}).setdefault(publisher, {})
            by_country.setdefault(country, {})[period] = value
    return replace(data, countries=countries, indicators=indicators, projections=projections)


def restored(panel: Panel, data: StoredData) -> Panel:
    """The panel that was read from a stored tidy file, as it was when it was stored."""
    entries = {i: data.indicators[i] for i in panel.indicators if i in data.indicators}
    names = {label: str(entry["name"]) for label, entry in entries.items() if "name" in entry}
    return replace(
        panel,
        country_names={**panel.country_names, **data.countries},
        indicator_names={**panel.indicator_names, **names},
        facts={**panel.facts, **{label: _facts(label, e) for label, e in entries.items()}},
        simulated=data.simulated,
        monthly=panel.monthly and restored(panel.monthly, data),
        projections=_projections(data, panel.projections),
    )


def _projections(data: StoredData, like: pd.DataFrame) -> pd.DataFrame:
    try:
        rows = [
            (country, label, str(parse_period(period)), float(value), publisher)
            for label, by_publisher in data.projections.items()
            for publisher, by_country in by_publisher.items()
            for country, by_period in by_country.items()
            for period, value in by_period.items()
        ]
    except (AttributeError, TypeError, ValueError, FamarError):
        raise FamarError(
            "[data.projections] in the stored settings is damaged. Remove it, or export the run "
            "again."
        ) from None
    return pd.DataFrame(rows, columns=like.columns) if rows else like


def _entry(panel: Panel, label: str) -> dict[str, Any]:
    said = dict(sorted(vars(panel.facts_of(label)).items() - vars(Facts()).items()))
    return said | ({"name": panel.indicator_name(label)} if label in panel.indicator_names else {})


def _facts(label: str, entry: Any) -> Facts:
    given = {item.name: item.type for item in fields(Facts) if item.name in entry}
    for name, kind in given.items():
        value, is_choice = entry[name], get_origin(kind) is Literal
        if not (value in get_args(kind) if is_choice else isinstance(value, kind)):  # type: ignore[arg-type]
            raise FamarError(
                f"The stored settings give {label} the {name} {value!r}, which FAMAR does not "
                "know. Remove that line, or export the run again."
            )
    return Facts(**{name: entry[name] for name in given})
