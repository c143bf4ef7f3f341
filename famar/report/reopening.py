"""Opens stored settings, with the tidy data that was stored beside them."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

from famar.forecast.settings import Settings
from famar.forecast.settings_file import StoredData, from_toml
from famar.panel.options import ReadOptions
from famar.panel.reading import NamedBytes
from famar.report.exports import SETTINGS_FILE, from_download


def open_settings(file: NamedBytes) -> tuple[Settings, StoredData | None, NamedBytes | None]:
    """From `settings.toml`, or from a whole download, which also brings its data."""
    if not file.data.startswith(b"PK"):
        return *from_toml(file.data, file.name), None
    settings, stored = from_toml(from_download(file.data, SETTINGS_FILE, file.name))
    if stored is None:
        return settings, None, None
    return (
        settings,
        stored,
        NamedBytes(stored.file, from_download(file.data, stored.file, file.name)),
    )


def is_stored_data(files: Sequence[NamedBytes], stored: StoredData | None) -> bool:
    digests = [hashlib.sha256(file.data).hexdigest() for file in files]
    return stored is not None and digests == [stored.sha256]


def for_tidy_data(settings: Settings) -> Settings:
    """The reading options were for the original files, and would misread their tidy copy."""
    return replace(settings, **vars(ReadOptions()))
