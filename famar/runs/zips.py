"""The files of a stored run inside a zip, also one that was unpacked and zipped again."""

import io
import zipfile
from contextlib import suppress

from famar.errors import FamarError, listed
from famar.reading import NamedBytes

SETTINGS_FILE, DATA_FILE = "settings.toml", "tidy-data.csv"
OUTLOOK_FILE, ANNUAL_FILE = "outlook.csv", "annual.csv"
_LARGEST_MEMBER = 500_000_000


def zip_holds(file: NamedBytes, member: str) -> bool:
    entries = _entries(file)
    return any(folder + member in entries for folder in _run_folders(entries))


def from_zip(file: NamedBytes, member: str) -> bytes:
    entries = _entries(file)
    folder, *others = _run_folders(entries) or [""]
    if others:
        raise FamarError(
            f"{file.name} holds several runs: {listed([folder, *others])}. Zip each on its own."
        )
    try:
        if (entry := entries[folder + member]).file_size <= _LARGEST_MEMBER:
            with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
                return archive.read(entry)
    except Exception as error:  # a damaged zip raises half a dozen unrelated kinds
        raise FamarError(
            f"{file.name} holds no readable {member}. Give the zip as it was downloaded."
        ) from error
    raise FamarError(f"{member} in {file.name} is too large to be part of a FAMAR download.")


def time_stored(file: NamedBytes) -> tuple[int, ...]:
    """When the run's settings were written, by the clock of the computer that zipped them."""
    entries = _entries(file)
    return entries[_run_folders(entries)[0] + SETTINGS_FILE].date_time


def _entries(file: NamedBytes) -> dict[str, zipfile.ZipInfo]:
    """Empty for anything but a sound zip. Some Windows tools write paths with backslashes."""
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        return {entry.filename.replace("\\", "/"): entry for entry in archive.infolist()}
    return {}


def _run_folders(entries: dict[str, zipfile.ZipInfo]) -> list[str]:
    """The outermost ones, since a run's folder may hold the runs that it replaced."""
    if SETTINGS_FILE in entries:
        return [""]
    folders = [
        folder
        for name in entries
        if name.endswith(f"/{SETTINGS_FILE}")
        and (folder := name.removesuffix(SETTINGS_FILE))
        and (folder + DATA_FILE in entries or folder + OUTLOOK_FILE in entries)
    ]
    depth = min((folder.count("/") for folder in folders), default=0)
    return [folder for folder in folders if folder.count("/") == depth]
