"""From the options of a command to its data and its settings."""

import sys
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from famar.cli.output import note
from famar.cli.run_options import parse_pairs
from famar.diagnostics import about_stored
from famar.errors import FamarError
from famar.panel import Panel, as_it_stood, bundled_panel, prepare, sources, within
from famar.panel.assumptions import assumptions
from famar.periods import FREQUENCY_ADJECTIVES
from famar.reading import NamedBytes, Reading, credit_of
from famar.runs import assembled, is_stored_data, open_settings, read_series
from famar.settings import (
    DECLARED,
    Kind,
    ReadOptions,
    Settings,
    StoredData,
    Table,
    WeightRows,
    as_asked,
    flag_of,
    overruled,
    parse_weights,
)


@dataclass
class Inputs:
    """`notes` tell how the data were come by, and wait for `report`."""

    settings: Settings
    data: Reading | Panel
    credit: str
    stored: StoredData | None = None
    notes: tuple[str, ...] = ()
    aside: Settings = field(default_factory=Settings)

    @cached_property
    def panel(self) -> Panel:
        if isinstance(self.data, Panel):
            return self.data
        self.data, panel = assembled(self.data, self.settings, self.stored)
        return panel

    def report(self) -> None:
        reading = self.data if isinstance(self.data, Reading) else None
        for message in (*self.notes, *(reading.notes if reading else ())):
            note(message)
        for message in reading.warnings if reading else ():
            note(message, "Warning")
        if self.aside != Settings():
            from famar.projection import about_misfits

            note(about_misfits(self.aside), "Warning")


def load(given: dict[str, Any]) -> Inputs:
    """Opens the command with what was assumed, and then with how the files were read."""
    inputs = read_inputs(given)
    try:
        inputs.panel = as_it_stood(inputs.panel, inputs.settings)
        for line in assumptions(prepare(inputs.panel, inputs.settings), inputs.settings):
            print(line, file=sys.stderr)
    finally:
        inputs.report()
    return inputs


def read_inputs(given: dict[str, Any], bundled: str = "oecd") -> Inputs:
    settings, stored, packed = Settings(), None, None
    if "settings" in given:
        settings, stored, packed = open_settings(_read(given["settings"]))
    settings = _overruled(
        settings, given | ({"block": "usable"} if "usable_block" in given else {})
    )
    paths: list[Path] = list(given.get("files", ()))
    if paths and "bundled" in given:
        raise FamarError("Give either files or --bundled, not both.")
    if paths or (stored and "bundled" not in given):
        inputs = _from_files(paths, settings, stored, packed, given.get("settings"))
    else:
        name = given.get("bundled", bundled)
        settings = as_asked(settings)
        inputs = Inputs(settings, _bundled(name, settings.frequency), sources()[name].credit)
        inputs.notes += (f"Using the bundled panel “{name}” ({inputs.credit}).",)
    if "settings" in given and not inputs.stored:
        _set_misfits_aside(inputs, typed=_overruled(Settings(), given))
    if inputs.stored and (unused := [name for name in vars(ReadOptions()) if name in given]):
        inputs.notes += (
            f"The stored data have been read already, and {', '.join(map(flag_of, unused))} cannot "
            "change them. To read the original files another way, name them too.",
        )
    if (end := as_asked(settings).end) and "end" not in given:
        periods = inputs.panel.periods
        if not within(periods, None, end)[-1]:
            inputs.notes += (
                f"The settings end the sample in {end}, but the data go on. To use them "
                f"all, add --end {periods[-1]}.",
            )
    if settings.as_of and "as_of" not in given and not inputs.stored:
        inputs.notes += (
            f"The settings take the data as they stood at the end of {settings.as_of}. To use "
            "newer ones, give a later month (--as-of).",
        )
    return inputs


def _set_misfits_aside(inputs: Inputs, typed: Settings) -> None:
    """The panel is not kept, since `famar tidy` prints series at their own frequencies."""
    from famar.projection import names_series, without_misfits  # slow to load

    data, settings = inputs.data, inputs.settings
    if not names_series(settings):
        return
    with suppress(FamarError):  # a command that needs the panel says why there is none
        panel = data if isinstance(data, Panel) else assembled(data, settings, None)[1]
        inputs.settings, inputs.aside = without_misfits(settings, panel, insisted=typed)


def _bundled(name: str, frequency: str | None) -> Panel:
    whole = bundled_panel(name)
    offered = {panel.frequency: panel for panel in (whole, whole.monthly) if panel}
    if frequency and frequency not in offered:
        raise FamarError(
            f"The bundled panel “{name}” is {' or '.join(FREQUENCY_ADJECTIVES[f] for f in offered)}"
            f", not {FREQUENCY_ADJECTIVES[frequency]}. Name your own files, or leave the frequency "
            "open (--frequency)."
        )
    return offered[frequency or whole.frequency]


def _read(path: Path, remedy: str = "Check the path.") -> NamedBytes:
    try:
        return NamedBytes(path.name, path.read_bytes())
    except OSError as error:
        raise FamarError(f"Cannot read {path}: {error.strerror}. {remedy}") from None


def _overruled(settings: Settings, given: dict[str, Any]) -> Settings:
    changes: dict[str, Any] = {}
    for name in (name for name in DECLARED if name in given):
        value = given[name]
        match DECLARED[name].kind:
            case WeightRows():
                changes[name] = parse_weights(_read(value).data, str(value))
            case Table(values=kind, item=item, name_suffices=name_suffices):
                if name_suffices:
                    value = [text if "=" in text else f"{text}={text}" for text in value]
                pairs = parse_pairs(value, flag_of(name)) or {}
                added = {key: kind.read(item.format(key), text) for key, text in pairs.items()}
                kept = getattr(overruled(settings, changes), name)
                changes[name] = {k: v for k, v in kept.items() if k not in added} | added
            case Kind() as kind:
                changes[name] = kind.read(name, value) if isinstance(value, str) else value
    return overruled(settings, changes)


def _from_files(
    paths: list[Path],
    settings: Settings,
    stored: StoredData | None,
    packed: NamedBytes | None,
    settings_path: Path | None,
) -> Inputs:
    files: list[Path] | list[NamedBytes] = paths
    if stored and settings_path and not paths:
        beside = settings_path.parent / stored.file
        files = [packed or _read(beside, "Put it beside the settings, or name your data files.")]
        if not is_stored_data(files, stored):
            note(f"{stored.file} has changed since it was stored, so the numbers may differ.")
    elif not (stored and len(paths) == 1 and is_stored_data([_read(paths[0])], stored)):
        settings, stored = as_asked(settings), None
    reading = read_series(files, settings, stored)
    settings = replace(settings, tables=reading.ranges or settings.tables)
    credit = stored.credit if stored else credit_of(paths)
    notes = (f"Data: {credit}.",) if credit.startswith("OECD, ") else ()
    return Inputs(settings, reading, credit, stored, notes + tuple(map(str, about_stored(stored))))
