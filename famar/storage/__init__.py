"""A stored run's `settings.toml` and tidy data → the settings and the panel that it ran with."""

from famar.storage.descriptions import described, restored
from famar.storage.reopening import (
    DATA_FILE,
    SETTINGS_FILE,
    data_beside,
    for_tidy_data,
    holds_settings,
    is_stored_data,
    open_settings,
    record_in,
)

__all__ = [
    "DATA_FILE",
    "SETTINGS_FILE",
    "data_beside",
    "described",
    "for_tidy_data",
    "holds_settings",
    "is_stored_data",
    "open_settings",
    "record_in",
    "restored",
]
