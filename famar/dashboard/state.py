"""What one visitor has chosen. Widgets and the URL mirror it, so it survives page changes."""

import hashlib
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from famar.errors import FamarError
from famar.panel.assembly import to_panel
from famar.panel.block import propose_block
from famar.panel.bundled import bundled_panel, sources
from famar.panel.panel import Panel
from famar.panel.selection import gdp_candidates
from famar.reading import NamedBytes, Reading, read_files
from famar.report.reopening import for_tidy_data, is_stored_data
from famar.settings.reading_options import ReadOptions
from famar.settings.settings import Settings
from famar.settings.text_form import parse_value, to_texts
from famar.settings.toml_file import StoredData, settings_from

UPLOAD = "upload"
# Choices about the view alone, which a link carries too.
VIEW_CHOICES = ("focus", "without_2020_21", "scored_from", "scored_to", "origin", "ahead", "view")
_STREAMLITS_OWN = ("embed", "embed_options")


@dataclass
class Upload:
    """Held in memory only. `stored` is set where the file is the tidy data of a download."""

    files: tuple[NamedBytes, ...]
    stored: StoredData | None = None
    settled: bool = False  # the settings came with the files, so nothing is proposed
    _read: tuple[ReadOptions, tuple[Reading, Panel] | FamarError] | None = None

    def read(self, settings: Settings) -> tuple[Reading, Panel]:
        settings = for_tidy_data(settings) if self.stored else settings
        options = ReadOptions(**{name: getattr(settings, name) for name in vars(ReadOptions())})
        if self._read is None or self._read[0] != options:
            try:
                with st.spinner("Reading your files"):
                    reading = read_files(self.files, options)
                    simulated = self.stored is not None and self.stored.simulated
                    self._read = (
                        options,
                        (reading, replace(to_panel(reading), simulated=simulated)),
                    )
            except FamarError as error:
                self._read = options, error
        if isinstance(outcome := self._read[1], FamarError):
            raise outcome.with_traceback(None)
        return outcome


@dataclass
class Session:
    source: str = "oecd"
    settings: Settings = field(default_factory=Settings)
    upload: Upload | None = None
    view: dict[str, str] = field(default_factory=dict)
    pins: list[dict[str, Any]] = field(default_factory=list)
    problem: str = ""  # shown once, on the next page drawn
    _settings_by_source: dict[str, Settings] = field(default_factory=dict)
    _proposed_for: str = ""

    def update(self, **changes: Any) -> None:
        try:
            self.settings = replace(self.settings, **changes)
        except FamarError as error:
            self.problem = str(error)

    def switch_to(self, source: str) -> None:
        """Each source keeps its own settings, since they name its countries and dates."""
        self._settings_by_source[self.source] = self.settings
        self.source, self.settings = source, self._settings_by_source.get(source, Settings())

    def use_upload(self, files: tuple[NamedBytes, ...]) -> None:
        same_names = self.upload and [f.name for f in self.upload.files] == [f.name for f in files]
        self.switch_to(UPLOAD)
        self.upload = Upload(files)
        if not same_names:
            self.settings, self._proposed_for = Settings(), ""

    def use_settings(self, settings: Settings, stored: StoredData | None) -> None:
        self.settings = settings
        if self.source == UPLOAD and self.upload:
            self.upload.settled = True
            if is_stored_data(self.upload.files, stored):
                self.upload = Upload(self.upload.files, stored, settled=True)

    def reset(self) -> None:
        """Back to the defaults, but files stay read as they were."""
        reading = {name: getattr(self.settings, name) for name in vars(ReadOptions())}
        self.settings, self._proposed_for = Settings(**reading), ""

    def panel(self) -> Panel:
        """The whole panel. A new upload gets a target and a usable block proposed."""
        if self.source != UPLOAD or self.upload is None:
            return bundled_panel(self.source)
        panel = self.upload.read(self.settings)[1]
        labels = repr((panel.countries, panel.indicators, panel.periods[0], panel.periods[-1]))
        shape = hashlib.sha256(labels.encode()).hexdigest()
        if shape != self._proposed_for and not self.upload.settled:
            self.reset()
            target = (gdp_candidates(panel) or panel.indicators)[0]
            self.update(target=target, **propose_block(panel, target).selection)
        self._proposed_for, self.upload.settled = shape, False
        return panel

    @property
    def credit(self) -> str:
        if self.source != UPLOAD or self.upload is None:
            return sources()[self.source].credit
        if self.upload.stored:
            return self.upload.stored.credit
        return ", ".join(file.name for file in self.upload.files)

    @property
    def file_arguments(self) -> list[str]:
        """How the command line would name this data."""
        if self.source == UPLOAD and self.upload:
            return [file.name for file in self.upload.files]
        return [] if self.source == "oecd" else ["--bundled", self.source]

    @property
    def without_2020_21(self) -> bool:
        return self.view.get("without_2020_21") == "True"

    @property
    def query(self) -> dict[str, str]:
        """Nothing of an upload goes into the URL, which proxies and browsers keep."""
        if self.source == UPLOAD:
            return {}
        source = {} if self.source == "oecd" else {"data": self.source}
        view = {name: self.view[name] for name in VIEW_CHOICES if name in self.view}
        return source | to_texts(self.settings) | view


def session() -> Session:
    if "famar" not in st.session_state:
        st.session_state["famar"] = _from_url(st.query_params.to_dict())
    return st.session_state["famar"]


def _from_url(query: dict[str, str]) -> Session:
    """A faulty setting is left out and named; the rest of the link still applies."""
    opened, problems = Session(), []
    for name, text in query.items():
        try:
            if name == "data":
                bundled_panel(text)
                opened.source = text
            elif name in VIEW_CHOICES:
                opened.view[name] = text
            elif name not in _STREAMLITS_OWN:
                value = parse_value(name, text)
                settings_from({name: value})
                opened.update(**{name: value})
        except FamarError as error:
            problems.append(str(error))
    if problems:
        opened.problem = "Part of this link was ignored. " + " ".join(problems[:5])
    return opened
