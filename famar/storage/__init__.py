"""Files, or a stored run's `settings.toml` and tidy data → settings and a panel."""

from famar.storage.descriptions import described
from famar.storage.loading import assembled, read_series, reading_options
from famar.storage.reopening import (
    DATA_FILE,
    SETTINGS_FILE,
    data_beside,
    holds_settings,
    is_stored_data,
    open_settings,
    record_in,
)

__all__ = [
    "DATA_FILE",
    "SETTINGS_FILE",
    "assembled",
    "data_beside",
    "described",
    "holds_settings",
    "is_stored_data",
    "open_settings",
    "read_series",
    "reading_options",
    "record_in",
]
