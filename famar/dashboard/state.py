"""What one visitor has chosen. Widgets and the URL mirror it, so it survives page changes."""

import secrets
from collections.abc import Mapping, Sequence
from copy import copy, deepcopy
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import streamlit as st

from famar.dashboard import internals, links
from famar.dashboard.open_project import PROJECT, OpenProject
from famar.dashboard.snapshot import Snapshot
from famar.dashboard.uploads import NoRoom, Store, Tab, Upload
from famar.dashboard.view import View
from famar.errors import FamarError
from famar.panel import MONTHLY, Panel, bundled_panel, sources
from famar.projection import carried_over
from famar.reading import NamedBytes
from famar.runs import is_stored_data, open_round
from famar.settings import (
    Answer,
    ModelSettings,
    ReadOptions,
    Settings,
    StoredData,
    Work,
    as_asked,
    overruled,
)

if TYPE_CHECKING:
    from famar.download.oecd import Download

UPLOAD = "upload"
_TICKET = "tab"
_SET_ASIDE = "instead_of"
_OF_A_NOWCAST_LINK = ("as_of", "since", "delays", "window", "window_type")


def _new_ticket() -> str:
    return secrets.token_hex(8)


@dataclass
class Session:
    source: str = "oecd"
    work: Work = field(default_factory=Work)
    model: ModelSettings = field(default_factory=ModelSettings)
    aside: Settings = field(default_factory=Settings)  # the pieces that name what the data lack
    upload: Upload | None = None
    view: View = field(default_factory=View)
    problem: str = ""  # shown once, on the next page drawn
    tab: Tab = field(default_factory=lambda: Tab(ticket=_new_ticket()))
    lost: bool = False  # the upload that was on show is gone, and the visitor must be told
    received: dict[str, NamedBytes] = field(default_factory=dict)  # what the uploader lists, by id
    uploader: str = field(default_factory=_new_ticket)  # a new key empties the uploader
    set_aside: str = ""  # the bundled panel to go back to on leaving the Nowcast page
    project: OpenProject | None = None
    _by_source: dict[str, tuple[Settings, View]] = field(default_factory=dict)
    # The two as they were last joined. Those of a stored run also tell what that run filled in.
    _joined: Settings = field(default_factory=Settings)

    @property
    def settings(self) -> Settings:
        parts = vars(self.work) | vars(self.model)
        if not parts.items() <= vars(self._joined).items():
            self._joined = replace(self._joined, **parts)
        return self._joined

    @settings.setter
    def settings(self, settings: Settings) -> None:
        self.work, self.model = Work.of(settings), ModelSettings.of(settings)
        self._joined = settings

    def update(self, **changes: Any) -> None:
        try:
            self.settings = replace(self.settings, **changes)
        except FamarError as error:
            self.problem = str(error)

    def answer(self, answer: Answer) -> None:
        self.settings = overruled(self.settings, answer.changes)

    def switch_to(self, source: str) -> None:
        """Each source keeps its own settings and view, since they name its countries and dates."""
        self._by_source[self.source] = self.settings, self.view
        self.source = source
        self.settings, self.view = self._by_source.get(source, (Settings(), View()))

    def use_monthly_data(self, needed: bool) -> None:
        """The bundled monthly panel stands in for the other bundled ones while it is needed."""
        if needed and self.source not in (UPLOAD, MONTHLY) and not self.lost:
            linked = {name: getattr(self.settings, name) for name in _OF_A_NOWCAST_LINK}
            view = replace(deepcopy(self.view), pins=[])
            self._by_source.setdefault(MONTHLY, (Settings(**linked), view))
            self.set_aside = self.source
            self.switch_to(MONTHLY)
        elif not needed and self.set_aside:
            if self.source == MONTHLY:
                self.switch_to(self.set_aside)
            self.set_aside = ""

    def keep_monthly_data(self) -> None:
        self.set_aside = ""

    def use_upload(self, files: Sequence[NamedBytes], download: "Download | None" = None) -> None:
        """Show these files in place of any earlier upload. Raises `NoRoom` and changes nothing if
        they do not fit. Bytes that several visitors share are held, and counted, once."""
        earlier = self.upload
        with STORE.lock:
            self.upload = Upload(
                tuple(files), download=download, check_room=self._require_room_for_tables
            )
            STORE.keep(self)
            try:
                STORE.require_room(self.tab.visitor)
            except NoRoom:
                self.upload = earlier
                raise
        awaited, self.lost = self.lost, False
        self.switch_to(UPLOAD)
        if awaited:  # these are the files that a link, or a page that lost them, asked for
            return
        if earlier is None or earlier.files != tuple(files):
            self.view = View()
        if earlier is None or [f.name for f in earlier.files] != [f.name for f in files]:
            self.settings = Settings()

    def snapshot(self) -> Snapshot:
        held = self.upload or Upload(())
        return Snapshot(
            source=self.source,
            files=held.files,
            earlier=held.earlier,
            settings=self.settings,
            aside=self.aside,
            view=deepcopy(self.view),
            stored=held.stored,
            download=held.download,
        )

    def restore(self, snapshot: Snapshot) -> None:
        """Raises `NoRoom` and changes nothing if the files do not fit."""
        if snapshot.files:
            self.use_upload(snapshot.files, snapshot.download)
            assert self.upload is not None
            self.upload.stored, self.upload.earlier = snapshot.stored, snapshot.earlier
        else:
            self.remove_upload()
        self.switch_to(snapshot.source)
        self.lost, self.set_aside = False, ""
        self.settings, self.aside = snapshot.settings, snapshot.aside
        self.view = deepcopy(snapshot.view)

    def _require_room_for_tables(self) -> None:
        with STORE.lock:
            try:
                STORE.require_room(self.tab.visitor)
            except NoRoom as refusal:
                self.lose_upload()
                self.problem = str(refusal)
                st.rerun()

    def remove_upload(self) -> None:
        if self.source == UPLOAD:
            self.switch_to("oecd")
        self._by_source.pop(UPLOAD, None)
        self.upload = None
        self.empty_uploader()

    def lose_upload(self) -> None:
        """As `remove_upload`, but against the visitor's will."""
        self.project = None  # which keeps its files
        lost, link = self.lost or self.source == UPLOAD, self._anonymous_link()
        self.remove_upload()
        if lost:
            self.await_upload(link)

    def await_upload(self, link: Mapping[str, str]) -> list[str]:
        """The link's choices wait for their files. Gives what is faulty in it."""
        view = View()
        settings, problems = links.follow(link, Settings(), view, anonymous=True)
        self.lost, self._by_source[UPLOAD] = True, (settings, view)
        return problems

    def _of_the_upload(self) -> tuple[Settings, View]:
        if self.source == UPLOAD:
            return self.settings, self.view
        return self._by_source.setdefault(UPLOAD, (Settings(), View()))

    def _anonymous_link(self) -> dict[str, str]:
        return links.query_of(*self._of_the_upload(), anonymous=True)

    @property
    def shown_view(self) -> View:
        """While an upload is awaited, that is its view."""
        return self._of_the_upload()[1] if self.lost else self.view

    def empty_uploader(self) -> None:
        self.received, self.uploader = {}, _new_ticket()

    @property
    def held_files(self) -> list[NamedBytes]:
        upload = self.upload
        own = filter(None, (*upload.files, upload.earlier)) if upload else ()
        return [*self.received.values(), *own]

    @property
    def table_sizes(self) -> Mapping[int, int]:
        upload = self.upload
        return upload.table_sizes if upload else {}

    def duplicate(self) -> "Session":
        """For a second tab: the same files, with choices that go their own way from here."""
        other = replace(self, **{name: copy(value) for name, value in vars(self).items()})
        other.view, other._by_source = deepcopy((self.view, self._by_source))
        if other.upload:
            other.upload.check_room = other._require_room_for_tables
        return other

    def use_settings(self, settings: Settings, stored: StoredData | None) -> None:
        """On other data than its own, a stored run's defaults are chosen afresh."""
        self.settings = as_asked(settings)
        if self.source == UPLOAD and self.upload and is_stored_data(self.upload.files, stored):
            self.settings = settings
            self.upload = replace(self.upload, stored=stored, _read=None)

    def use_earlier_round(self, file: NamedBytes) -> None:
        """Its settings and answers carry over to the upload, whose outlook is compared with it."""
        assert self.upload is not None
        self.settings, self.upload.earlier = carried_over(open_round(file)), file

    @property
    def earlier_round(self) -> NamedBytes | None:
        if not (self.upload and self.source == UPLOAD):
            return None
        return (self.project and self.project.last_round) or self.upload.earlier

    def reset(self) -> None:
        self.model = ModelSettings()

    @property
    def bare_work(self) -> Work:
        """No more than it takes to read the files as they are read now."""
        return Work(**vars(ReadOptions.of(self.work)))

    def clear_work(self) -> None:
        self.work = self.bare_work

    def panel(self) -> Panel:
        """The whole panel, before any setting cuts it."""
        if self.source != UPLOAD or self.upload is None:
            return bundled_panel(self.source)
        return self.upload.read(self.settings)[1]

    @property
    def credit(self) -> str:
        if self.source != UPLOAD or self.upload is None:
            return sources()[self.source].credit
        return self.upload.credit

    @property
    def file_arguments(self) -> list[str]:
        """How the command line would name this data."""
        if self.source == UPLOAD and self.upload:
            return [file.name for file in self.upload.files]
        return [] if self.source == "oecd" else ["--bundled", self.source]

    @property
    def query(self) -> dict[str, str]:
        """Only a random ticket stands for an upload's files."""
        ticket = {_TICKET: self.tab.ticket} if self.upload else {}
        if self.project:  # choices in an old link would overwrite the saved ones
            return {PROJECT: self.project.id} | ticket
        if self.source == UPLOAD or self.lost:
            return {"data": UPLOAD} | self._anonymous_link() | ticket
        source = {} if self.source == "oecd" else {"data": self.source}
        if self.set_aside and self.source == MONTHLY:
            source[_SET_ASIDE] = self.set_aside
        return source | links.query_of(self.settings, self.view, anonymous=False) | ticket


STORE: Store[Session] = Store(internals.limits, internals.waiting_files)


def session() -> Session:
    state, connection = st.session_state.get("famar"), internals.connection()
    if state is None:
        state = st.session_state["famar"] = _opened(st.query_params.to_dict(), connection)
    elif state.tab.connection not in ("", connection):
        # Another tab took this one's address over while it was offline.
        state = st.session_state["famar"] = _opened(state.query, connection)
    return state


def held_uploads() -> frozenset[str]:
    return frozenset(upload.id for state in STORE.states() if (upload := state.upload))


def uploads_in_use() -> frozenset[str]:
    """The uploads that work on this thread may come from. A download is built outside any page,
    so there it could be any of them."""
    if not internals.connection():
        return held_uploads()
    state = session()
    return frozenset([state.upload.id] if state.upload and state.source == UPLOAD else [])


def _opened(query: dict[str, str], connection: str) -> Session:
    """The state for a page that was just loaded. Only this browser's own tickets are honoured."""
    visitor = internals.visitor(st.context.cookies, connection)
    ticket, project = query.pop(_TICKET, ""), query.pop(PROJECT, "")
    with STORE.lock:
        state = STORE.find(visitor, ticket)
        if state is None or state.upload is None or project != state.query.get(PROJECT, ""):
            state = Session(tab=Tab(visitor, connection, _new_ticket()))
        else:
            if internals.is_connected(state.tab.connection):
                state, ticket = state.duplicate(), _new_ticket()
            state.tab = Tab(visitor, connection, ticket)
            STORE.keep(state)
    state.empty_uploader()
    if project:
        state.project = state.project or OpenProject(project)
    elif problems := _follow(query, state):
        state.problem = " ".join([links.IGNORED, *problems[:5]])
    return state


def _follow(query: dict[str, str], state: Session) -> list[str]:
    """Gives what is faulty in the link. The rest of it still applies."""
    source, set_aside = query.pop("data", "oecd"), query.pop(_SET_ASIDE, "")
    if source == UPLOAD and state.upload is None:
        return state.await_upload(query)
    problems = []
    try:
        for name in filter(None, {source} - {UPLOAD} | {set_aside}):
            bundled_panel(name)
    except FamarError as error:
        source, set_aside = "oecd", ""
        problems.append(str(error))
    state.switch_to(source or "oecd")
    state.set_aside = set_aside
    state.settings, faults = links.follow(query, state.settings, state.view, source == UPLOAD)
    return problems + faults
