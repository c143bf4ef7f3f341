"""What one visitor has chosen. Widgets and the URL mirror it, so it survives page changes."""

import secrets
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy, deepcopy
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import streamlit as st

from famar.dashboard import internals, links, undo
from famar.dashboard.open_project import PROJECT, OpenProject
from famar.dashboard.snapshot import Snapshot
from famar.dashboard.undo import Choices, Step
from famar.dashboard.uploads import NoRoom, Store, Tab, Upload
from famar.dashboard.view import View
from famar.errors import FamarError
from famar.panel import MONTHLY, Panel, bundled_panel, sources
from famar.projection import carried_over, with_misfits, without_misfits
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
    uploader: str = field(default_factory=_new_ticket)  # a new key empties the uploader
    set_aside: str = ""  # the bundled panel to go back to on leaving the Nowcast page
    project: OpenProject | None = None
    steps: list[Step] = field(default_factory=list)  # for Undo, the oldest first
    _by_source: dict[str, Choices] = field(default_factory=dict)
    _in_step: bool = False
    _sorted_for: tuple[object, ...] = ()  # what the pieces set aside were last chosen for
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
        """A change is a step of Undo. A new selection ends what was set aside of the old one."""
        changed, steps = undo.changed_between(self.settings, settings), self.steps
        label = undo.label_of(changed)
        is_repeated = bool(steps) and (steps[-1].label, steps[-1].source) == (label, self.source)
        if not changed or (is_repeated and undo.is_tuning(changed)):
            self.take_settings(settings)
            return
        with self.one_step(label):
            self.take_settings(settings)
            ended = [n for n in changed if isinstance(getattr(self.aside, n), tuple)]
            self.aside = replace(self.aside, **{n: getattr(Settings(), n) for n in ended})

    def take_settings(self, settings: Settings) -> None:
        """For what is no change of the visitor's, and so no step of Undo."""
        self.work, self.model = Work.of(settings), ModelSettings.of(settings)
        self._joined = settings

    @contextmanager
    def one_step(self, label: str) -> Iterator[None]:
        """Whatever changes inside is undone as one, and at once if it raises."""
        if self._in_step:
            yield
            return
        before, upload = self._step(label), self.upload
        self._in_step = True
        try:
            yield
        except BaseException:
            self._go_back(before, upload)
            raise
        finally:
            self._in_step = False
        if not before.holds_the_same(self._step(label)):
            with STORE.lock:
                self.steps = [*self.steps, before][-undo.MOST_STEPS :]
                if before.upload:
                    STORE.trim_undo(self.tab.visitor)

    def undo(self) -> None:
        """The files of a step are counted already, so there is room for them."""
        with STORE.lock:
            if not self.steps:
                return
            step, held = self.steps.pop(), self.upload
            is_held = held and step.upload and held.origin == step.upload.origin
            self._go_back(step, held if is_held else step.upload and step.upload.unread())

    def _step(self, label: str) -> Step:
        choices = self._by_source | {self.source: Choices(self.settings, self.view, self.aside)}
        upload = self.upload and self.upload.unread()
        return Step(label, self.source, choices, upload, self.set_aside, self.lost)

    def _go_back(self, step: Step, upload: Upload | None) -> None:
        self.switch_to(self.source)
        self._by_source.pop(UPLOAD, None)
        self._by_source |= step.choices
        self._show(step.source)
        self.upload, self.set_aside, self.lost = upload, step.set_aside, step.lost
        if upload:
            upload.check_room = self._require_room_for_tables

    def update(self, **changes: Any) -> None:
        try:
            self.settings = replace(self.settings, **changes)
        except FamarError as error:
            self.problem = str(error)

    def answer(self, answer: Answer) -> None:
        self.settings = overruled(self.settings, answer.changes)

    def switch_to(self, source: str) -> None:
        """Each source keeps its own settings and view, since they name its countries and dates."""
        self._by_source[self.source] = Choices(self.settings, self.view, self.aside)
        self._show(source)

    def _show(self, source: str) -> None:
        self.source = source
        settings, self.view, self.aside = self._by_source.get(source, Choices(Settings(), View()))
        self.take_settings(settings)

    def use_monthly_data(self, needed: bool) -> None:
        """The bundled monthly panel stands in for the other bundled ones while it is needed."""
        if needed and self.source not in (UPLOAD, MONTHLY) and not self.lost:
            linked = {name: getattr(self.settings, name) for name in _OF_A_NOWCAST_LINK}
            view = replace(deepcopy(self.view), pins=[])
            self._by_source.setdefault(MONTHLY, Choices(Settings(**linked), view))
            self.set_aside = self.source
            self.switch_to(MONTHLY)
        elif not needed and self.set_aside:
            if self.source == MONTHLY:
                self.switch_to(self.set_aside)
            self.set_aside = ""

    def keep_monthly_data(self) -> None:
        self.set_aside = ""

    def use_upload(self, files: Sequence[NamedBytes], download: "Download | None" = None) -> None:
        """Show these files in place of those held, under the same choices. Raises `NoRoom` and
        changes nothing if they do not fit. Bytes that visitors share are held, and counted, once.
        """
        with self.one_step("change of data"), STORE.lock:
            held = self.upload
            self.upload = Upload(
                tuple(files),
                download=download,
                check_room=self._require_room_for_tables,
                earlier=held.earlier if held else None,
            )
            STORE.keep(self)
            STORE.require_room(self.tab.visitor)
            self.lost = False
            self.switch_to(UPLOAD)
            self.take_settings(as_asked(self.settings))  # a stored run's defaults were for its data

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
        """Raises `NoRoom` and changes nothing if the files do not fit. Undo starts afresh, since
        its steps belong to other work."""
        if snapshot.files:
            self.use_upload(snapshot.files, snapshot.download)
            assert self.upload is not None
            self.upload.stored, self.upload.earlier = snapshot.stored, snapshot.earlier
        else:
            self.start_over()
        self.switch_to(snapshot.source)
        self.lost, self.set_aside = False, ""
        self.take_settings(snapshot.settings)
        self.view, self.aside, self.steps = deepcopy(snapshot.view), snapshot.aside, []

    def _require_room_for_tables(self) -> None:
        with STORE.lock:
            try:
                STORE.require_room(self.tab.visitor)
            except NoRoom as refusal:
                last = self.steps[-1].upload if self.steps else None
                if last and self.upload and last.files != self.upload.files:
                    self.undo()  # to the files that did fit
                else:
                    self.lose_upload()
                self.problem = str(refusal)
                st.rerun()

    def remove_upload(self) -> None:
        """What was chosen for the files waits for the next ones."""
        with self.one_step("removing the files"):
            if self.source == UPLOAD:
                self.switch_to("oecd")
            self.upload = None

    def start_over(self) -> None:
        """Without the files, and without what was chosen for them."""
        with self.one_step("starting over"):
            self.remove_upload()
            self._by_source.pop(UPLOAD, None)
            self.lost = False

    def lose_upload(self) -> None:
        """As `start_over`, but against the visitor's will and for good."""
        self.project = None  # which keeps its files
        lost, link = self.lost or self.source == UPLOAD, self._anonymous_link()
        self.start_over()
        self.steps = []
        self.empty_uploader()
        if lost:
            self.await_upload(link)

    def await_upload(self, link: Mapping[str, str]) -> list[str]:
        """The link's choices wait for their files. Gives what is faulty in it."""
        view = View()
        settings, problems = links.follow(link, Settings(), view, anonymous=True)
        self.lost, self._by_source[UPLOAD] = True, Choices(settings, view)
        return problems

    def _of_the_upload(self) -> tuple[Settings, View]:
        if self.source == UPLOAD:
            return self.settings, self.view
        return self._by_source.setdefault(UPLOAD, Choices(Settings(), View()))[:2]

    @property
    def upload_settings(self) -> Settings:
        return self._of_the_upload()[0]

    @property
    def has_waiting_choices(self) -> bool:
        """Whether settings outlast files that were removed."""
        waiting = self._by_source.get(UPLOAD)
        return not self.upload and waiting is not None and not waiting.are_defaults

    def _anonymous_link(self) -> dict[str, str]:
        return links.query_of(*self._of_the_upload(), anonymous=True)

    @property
    def shown_view(self) -> View:
        """While an upload is awaited, that is its view."""
        return self._of_the_upload()[1] if self.lost else self.view

    def empty_uploader(self) -> None:
        self.uploader = _new_ticket()

    @property
    def held_files(self) -> list[NamedBytes]:
        return self.upload.held_files if self.upload else []

    @property
    def undo_files(self) -> list[NamedBytes]:
        """Those that only Undo still holds."""
        held = {id(file.data) for file in self.held_files}
        files = (file for step in self.steps if step.upload for file in step.upload.held_files)
        return list({id(file.data): file for file in files if id(file.data) not in held}.values())

    def release_undo_files(self, at_once: bool = False) -> None:
        """Drops the oldest steps, until one file is free or else until all are."""
        left = 0 if at_once else max(len(self.undo_files) - 1, 0)
        while len(self.undo_files) > left:
            self.steps = self.steps[1:]

    @property
    def is_kept(self) -> bool:
        """Whether the server holds something for this tab that a link cannot carry."""
        return bool(self.upload or self.undo_files or (self.has_waiting_choices and not self.lost))

    @property
    def table_sizes(self) -> Mapping[int, int]:
        upload = self.upload
        return upload.table_sizes if upload else {}

    def duplicate(self) -> "Session":
        """For a second tab: the same files, with choices that go their own way from here."""
        other = replace(self, **{name: copy(value) for name, value in vars(self).items()})
        other.view, other._by_source = deepcopy((self.view, self._by_source))
        other.steps = []  # they hold this tab's views
        if other.upload:
            other.upload.check_room = other._require_room_for_tables
        return other

    def use_settings(self, settings: Settings, stored: StoredData | None) -> None:
        """On other data than its own, a stored run's defaults are chosen afresh."""
        with self.one_step("loading settings"):
            self.settings, self.aside = as_asked(settings), Settings()
            if self.source == UPLOAD and self.upload and is_stored_data(self.upload.files, stored):
                self.settings = settings
                self.upload = replace(self.upload, stored=stored, _read=None)
            elif self.upload is None:  # their files may come next
                self._by_source[UPLOAD] = Choices(self.settings, self._of_the_upload()[1])

    def use_earlier_round(self, file: NamedBytes) -> None:
        """Its settings and answers carry over to the upload, whose outlook is compared with it."""
        assert self.upload is not None
        with self.one_step(f"adding {file.name}"):
            self.settings = carried_over(open_round(file))
            self.upload = replace(self.upload, earlier=file)
            STORE.require_room(self.tab.visitor)

    @property
    def earlier_round(self) -> NamedBytes | None:
        if not (self.upload and self.source == UPLOAD):
            return None
        return (self.project and self.project.last_round) or self.upload.earlier

    def reset(self) -> None:
        with self.one_step("Reset settings"):
            self.model = ModelSettings()
            self.aside = Settings(**vars(Work.of(self.aside)))

    @property
    def bare_work(self) -> Work:
        """No more than it takes to read the files as they are read now."""
        return Work(**vars(ReadOptions.of(self.work)))

    def clear_work(self) -> None:
        with self.one_step("Clear my work"):
            self.work = self.bare_work
            kept = vars(ModelSettings.of(self.aside)) | vars(ReadOptions.of(self.aside))
            self.aside = Settings(**kept)

    def forget_aside(self) -> None:
        with self.one_step("forgetting what was set aside"):
            self.aside = Settings()

    def panel(self) -> Panel:
        """The whole panel, before any setting cuts it. What does not fit it is set aside."""
        if self.source == UPLOAD and self.upload:
            panel = self.upload.read(self.settings)[1]
        else:
            panel = bundled_panel(self.source)
        if self._sorted_for != (panel.digest, self.settings, self.aside):
            settings, self.aside = without_misfits(self.settings, panel, self.aside)
            self.take_settings(settings)
            self._sorted_for = panel.digest, settings, self.aside
        return panel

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
        ticket = {_TICKET: self.tab.ticket} if self.is_kept else {}
        if self.project:  # choices in an old link would overwrite the saved ones
            return {PROJECT: self.project.id} | ticket
        if self.source == UPLOAD or self.lost:
            return {"data": UPLOAD} | self._anonymous_link() | ticket
        source = {} if self.source == "oecd" else {"data": self.source}
        if self.set_aside and self.source == MONTHLY:
            source[_SET_ASIDE] = self.set_aside
        settings = with_misfits(self.settings, self.aside)  # so that a reload loses none
        return source | links.query_of(settings, self.view, anonymous=False) | ticket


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
        if state is None or not state.is_kept or project != state.query.get(PROJECT, ""):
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
    settings, faults = links.follow(query, state.settings, state.view, source == UPLOAD)
    state.take_settings(settings)
    return problems + faults
