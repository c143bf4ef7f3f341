"""Opens stored settings, with the tidy data that was stored beside them."""

import hashlib
import io
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from famar.errors import FamarError
from famar.reading import NamedBytes
from famar.settings import Settings, StoredData, from_toml

SETTINGS_FILE, DATA_FILE = "settings.toml", "tidy-data.csv"
_LARGEST_MEMBER = 500_000_000


def open_settings(file: NamedBytes) -> tuple[Settings, StoredData | None, NamedBytes | None]:
    """From `settings.toml`, or from a whole download, which also brings its data."""
    if not file.data.startswith(b"PK"):
        return *from_toml(file.data, file.name), None
    settings, stored = from_toml(_from_download(file.data, SETTINGS_FILE, file.name))
    if stored is None:
        return settings, None, None
    return (
        settings,
        stored,
        NamedBytes(stored.file, _from_download(file.data, stored.file, file.name)),
    )


def data_beside(settings_file: Path) -> Path | None:
    """The data file that a `settings.toml` names, if it names one."""
    with suppress(OSError, FamarError):
        if settings_file.is_file() and (stored := from_toml(settings_file.read_bytes())[1]):
            return settings_file.parent / stored.file
    return None


def record_in(folder: Path) -> set[str]:
    """The names of the files that together reopen the run in a folder."""
    names = {SETTINGS_FILE, DATA_FILE}
    data = data_beside(folder / SETTINGS_FILE)
    if data and data.is_relative_to(folder):
        inside = data.relative_to(folder)
        if not inside.is_absolute() and ".." not in inside.parts:
            names.add(inside.as_posix())
    return names


def is_stored_data(files: Sequence[NamedBytes], stored: StoredData | None) -> bool:
    digests = [hashlib.sha256(file.data).hexdigest() for file in files]
    return stored is not None and digests == [stored.sha256]


def _from_download(content: bytes, member: str, source: str) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if archive.getinfo(member).file_size <= _LARGEST_MEMBER:
                return archive.read(member)
    except Exception as error:  # a damaged zip raises half a dozen unrelated kinds
        raise FamarError(
            f"{source} holds no readable {member}. Give the zip as it was downloaded."
        ) from error
    raise FamarError(f"{member} in {source} is too large to be part of a FAMAR download.")


def holds_settings(file: NamedBytes) -> bool:
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        return SETTINGS_FILE in archive.namelist()
    return file.name.lower().endswith(".toml") or file.data.startswith(b"format_version")
