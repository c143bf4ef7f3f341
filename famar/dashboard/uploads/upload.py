"""One visitor's files, and what was read from them."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import streamlit as st

from famar.errors import FamarError
from famar.panel.assembly import to_panel
from famar.panel.panel import Panel
from famar.reading import NamedBytes, Reading, read_files
from famar.report.reopening import for_tidy_data
from famar.settings.reading_options import ReadOptions
from famar.settings.settings import Settings
from famar.settings.toml_file import StoredData


@dataclass
class Upload:
    """Held in memory only. `stored` is set where the file is the tidy data of a download."""

    files: tuple[NamedBytes, ...]
    stored: StoredData | None = None
    settled: bool = False  # the settings came with the files, so nothing is proposed
    check_room: Callable[[], None] = lambda: None  # raises if what was read is too much to keep
    id: str = field(default_factory=secrets.token_hex)  # marks the results made from it
    _read: tuple[ReadOptions, tuple[Reading, Panel] | FamarError] | None = None

    def read(self, settings: Settings) -> tuple[Reading, Panel]:
        settings = for_tidy_data(settings) if self.stored else settings
        options = ReadOptions(**{name: getattr(settings, name) for name in vars(ReadOptions())})
        if self._read is None or self._read[0] != options:
            with st.spinner("Reading your files"):
                self._read = options, self._outcome(options)
                self.check_room()
        if isinstance(outcome := self._read[1], FamarError):
            raise outcome.with_traceback(None)
        return outcome

    def _outcome(self, options: ReadOptions) -> tuple[Reading, Panel] | FamarError:
        try:
            reading = read_files(self.files, options)
            simulated = self.stored is not None and self.stored.simulated
            return reading, replace(to_panel(reading), simulated=simulated)
        except FamarError as error:
            # The tracebacks would keep every table that the reader had open.
            error.__cause__ = error.__context__ = None
            return error.with_traceback(None)

    @property
    def table_sizes(self) -> dict[int, int]:
        """Bytes of what was read, by identity, since a duplicated tab shares it."""
        read = self._read
        if read is None or isinstance(read[1], FamarError):
            return {}
        reading, panel = read[1]
        return {id(reading): int(reading.table.memory_usage().sum()) + panel.values.nbytes}
