"""A project's work as plain files, and back. docs/projects.md describes the format.

`project.json` names every other file by its digest, so replacing it changes the whole state at
once. No name that a user gave is ever part of a path.
"""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import PurePosixPath
from typing import Any

from famar.errors import FamarError
from famar.reading import NamedBytes
from famar.runs.manifest import digest
from famar.settings import Settings, StoredData, from_toml, to_toml

FORMAT_VERSION = 1
PROJECT_FILE, FILES, ROUNDS = "project.json", "files", "rounds"
STORED_NAME = r"[0-9a-f]{64}(?:\.[a-z0-9]{1,8})?"
LONGEST_NAME = 80


@dataclass(frozen=True)
class Choices:
    """What the user chose for one source of data."""

    settings: Settings = field(default_factory=Settings)
    aside: Settings = field(default_factory=Settings)  # the pieces that name what the data lack
    pins: Mapping[str, str] = field(default_factory=dict)  # as a link writes them


@dataclass(frozen=True)
class Contents:
    """`source` is the data on show: the files, or an example."""

    source: str
    choices: Mapping[str, Choices]  # by source
    files: tuple[NamedBytes, ...] = ()
    stored: StoredData | None = None  # set where the file is the tidy data of a download
    earlier: NamedBytes | None = None  # the zip of a round that was not closed here
    download: Mapping[str, Any] | None = None  # when and how FAMAR fetched the files, if it did


@dataclass(frozen=True)
class Header:
    """`revision` counts changes of the contents. `place` is what was on show, which is no work."""

    name: str
    revision: int
    saved: datetime
    contents: Mapping[str, Any]
    place: Mapping[str, str]

    def to_json(self) -> bytes:
        fields = {"format_version": FORMAT_VERSION, **vars(self), "saved": self.saved.isoformat()}
        return json.dumps(fields, indent=1).encode() + b"\n"


def clean_name(name: str) -> str:
    name = " ".join("".join(c if c.isprintable() else " " for c in name).split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise FamarError(f"Give the project a name of 1 to {LONGEST_NAME} characters.")
    return name


def header_from(content: bytes, source: str) -> Header:
    try:
        fields = json.loads(content)
        version = fields["format_version"]
        if version > FORMAT_VERSION:
            raise FamarError(
                f"{source} has format_version {version}, and this release reads up to "
                f"{FORMAT_VERSION}. Upgrade FAMAR to open it."
            )
        return Header(
            clean_name(fields["name"]),
            int(fields["revision"]),
            datetime.fromisoformat(fields["saved"]).astimezone(),
            dict(fields["contents"]),
            _texts(fields["place"]),
        )
    except FamarError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise damaged(source) from None


def damaged(source: str) -> FamarError:
    return FamarError(f"{source} is not as FAMAR wrote it. Put it back from a copy or a backup.")


def packed(contents: Contents) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The entry for `project.json`, and the files that it names."""
    files: dict[str, bytes] = {}

    def keep(content: bytes, name: str = "settings.toml") -> str:
        stored = digest(content) + PurePosixPath(name).suffix.lower()
        stored = stored if re.fullmatch(STORED_NAME, stored) else digest(content)
        files[stored] = content
        return stored

    def entry(file: NamedBytes) -> dict[str, str]:
        return {"name": file.name, "file": keep(file.data, file.name)}

    def choices(each: Choices) -> dict[str, Any]:
        settings, aside = (keep(to_toml(part).encode()) for part in (each.settings, each.aside))
        return {"settings": settings, "aside": aside, "pins": dict(each.pins)}

    stored, earlier = contents.stored, contents.earlier
    return {
        "source": contents.source,
        "choices": {source: choices(each) for source, each in contents.choices.items()},
        "files": [entry(file) for file in contents.files],
        "stored": keep(to_toml(Settings(), stored).encode()) if stored else None,
        "earlier": entry(earlier) if earlier else None,
        "download": contents.download,
    }, files


def unpacked(entry: Mapping[str, Any], read: Callable[[str], bytes], source: str) -> Contents:
    """`read` takes a path inside the project, which messages call `source`."""

    def content(stored: str) -> bytes:
        if not re.fullmatch(STORED_NAME, stored):
            raise ValueError(stored)
        data = read(f"{FILES}/{stored}")
        if not stored.startswith(digest(data)):
            raise damaged(f"{source}/{FILES}/{stored}")
        return data

    def toml(stored: str) -> tuple[Settings, StoredData | None]:
        return from_toml(content(stored), f"{source}/{FILES}/{stored}")

    def file(each: Mapping[str, str]) -> NamedBytes:
        return NamedBytes(str(each["name"]), content(each["file"]))

    def choices(each: Mapping[str, Any]) -> Choices:
        return Choices(toml(each["settings"])[0], toml(each["aside"])[0], _texts(each["pins"]))

    try:
        return Contents(
            str(entry["source"]),
            {key: choices(each) for key, each in entry["choices"].items()},
            tuple(map(file, entry["files"])),
            toml(entry["stored"])[1] if entry["stored"] else None,
            file(entry["earlier"]) if entry["earlier"] else None,
            dict(entry["download"]) if entry["download"] else None,
        )
    except FamarError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError):
        raise damaged(f"{source}/{PROJECT_FILE}") from None


def _texts(table: Mapping[str, object]) -> dict[str, str]:
    return {key: str(value) for key, value in table.items()}
