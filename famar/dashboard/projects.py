"""Keeps a tab's session and its project's folder in step."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import streamlit as st

from famar.dashboard import internals, links
from famar.dashboard.open_project import OpenProject
from famar.dashboard.snapshot import Snapshot
from famar.dashboard.state import STORE, UPLOAD, Session, session
from famar.dashboard.view import View
from famar.errors import FamarError
from famar.panel import bundled_panel, sources
from famar.runs import ChangedElsewhere, Choices, Contents, Project, Projects, Standing
from famar.settings import Settings

if TYPE_CHECKING:
    from famar.download.oecd import Download

PAGE = "page"  # in a project's place, beside the choices of the view
_INTERRUPTED = (
    "The server stopped while it was saving this project. This is the last state that was saved "
    "whole, so check your latest change."
)
_projects: Projects | None = None


def keep_in(folder: Path) -> None:
    """Only `famar app` calls this, since it also guards the projects against other sites."""
    global _projects
    _projects = Projects(folder.expanduser().absolute())
    _projects.prepare()


def are_kept() -> bool:
    return _projects is not None


def store() -> Projects:
    if _projects is None:
        raise FamarError(
            "This server keeps no projects. Whoever runs it can give it a folder for them."
        )
    return _projects


def current() -> Project | None:
    opened = session().project
    return store().find(opened.id) if opened else None


def has_unsaved_work() -> bool:
    state = session()
    if state.project:
        return bool(state.project.problem)
    contents = _contents_of(state)
    return bool(contents.files or contents.choices)


def start(name: str) -> None:
    """Names the tab's work, which is saved from here on."""
    state = session()
    contents = _contents_of(state)
    project = store().create(name, contents)
    state.project = OpenProject(project.id, contents, project.header().revision)


def go_on_in_a_copy() -> None:
    """With the tab's work as it stands, saved or not."""
    state, project = session(), current()
    assert project and state.project
    contents, copy = _contents_of(state), store().copy(project)
    revision = copy.save(contents, copy.header().revision).revision
    state.project = OpenProject(copy.id, contents, revision)


def enter(project: Project) -> str:
    """Puts its work in place of the tab's, and gives the page that was last on show."""
    opened = project.open()
    state, contents = Session(tab=session().tab), opened.contents
    try:
        if contents.source != UPLOAD or not contents.files:
            bundled_panel(contents.source)  # refuses one that this release lacks
        state.restore(_snapshot_of(contents, contents.source, opened.header.place))
    except FamarError:
        STORE.keep(session())
        raise
    for source in contents.choices.keys() - {contents.source}:
        other = _snapshot_of(contents, source, {})
        state.switch_to(source)
        state.take_settings(other.settings)
        state.view, state.aside = other.view, other.aside
    state.switch_to(contents.source)
    header = opened.header
    state.project = OpenProject(project.id, _contents_of(state), header.revision, header.place)
    state.problem = _INTERRUPTED if opened.was_interrupted else ""
    _use(state)
    return header.place.get(PAGE, "")


def leave() -> None:
    _use(Session(tab=session().tab))


def _use(state: Session) -> None:
    """A new session, so that Undo cannot carry one project's work into another."""
    STORE.keep(state)
    if internals.is_serving():
        internals.release_all_files()
    for key in list(st.session_state):  # such as a sweep made from other files
        del st.session_state[key]
    st.session_state["famar"] = state


def catch_up() -> None:
    """Opens the project that a link named, or takes in what another tab saved meanwhile."""
    state = session()
    if (opened := state.project) is None:
        return
    if opened.saved is None:
        try:
            enter(store().find(opened.id))
        except FamarError as error:
            state.project, state.problem = None, str(error)
    elif opened.saved == _contents_of(state):
        with suppress(FamarError):  # the project's line on the page says why
            if (project := store().find(opened.id)).header().revision != opened.revision:
                enter(project)
                st.toast("This tab now shows what was changed in another.")


def save(page: str = "") -> None:
    """Writes what has changed. A failure stays in the project's `problem` until a save succeeds."""
    state, project = session(), current()
    if not (project and (opened := state.project)):
        return
    contents = _contents_of(state)
    view = links.query_of(Settings(), replace(state.view, pins=[]), anonymous=False)
    place = view | {PAGE: page or opened.place.get(PAGE, "")}
    opened = replace(opened, problem="", is_overtaken=False)
    try:
        if contents != opened.saved:
            revision = project.save(contents, opened.revision).revision
            opened = replace(opened, saved=contents, revision=revision)
    except FamarError as error:
        is_overtaken = isinstance(error, ChangedElsewhere)
        opened = replace(opened, problem=str(error), is_overtaken=is_overtaken)
    if place != opened.place and not opened.problem:
        with suppress(FamarError):  # no work is at stake
            project.relabel(place=place)
            opened = replace(opened, place=place)
    state.project = _with_rounds(opened, project, contents)


def close_round(report: Mapping[str, bytes]) -> Path:
    save()
    project, opened = current(), session().project
    assert project and opened
    if opened.problem:
        raise FamarError(f"The round was not closed. {opened.problem}")
    return project.close_round(report, opened.revision, date.today())


def _with_rounds(opened: OpenProject, project: Project, contents: Contents) -> OpenProject:
    seen = contents.source, contents.files, contents.earlier, project.rounds()
    if seen == opened.rounds_seen:
        return opened
    try:
        standing = project.standing(contents)
        last_round = project.round_to_compare(standing.earlier) if standing.earlier else None
    except FamarError as error:
        standing, last_round, session().problem = Standing(), None, str(error)
    return replace(opened, standing=standing, last_round=last_round, rounds_seen=seen)


def _contents_of(state: Session) -> Contents:
    """A snapshot has only the choices for the source on show, so a duplicate visits each."""
    now, other, choices = state.snapshot(), state.duplicate(), {}
    for source in (*sources(), UPLOAD):
        other.switch_to(source)
        choices[source] = _choices_in(other.snapshot())
    return Contents(
        state.set_aside or now.source,
        {source: each for source, each in choices.items() if each != Choices()},
        now.files,
        now.stored,
        now.earlier,
        _record_of(now.download) if now.download else None,
    )


def _choices_in(snapshot: Snapshot) -> Choices:
    pins = links.query_of(Settings(), View(pins=snapshot.view.pins), anonymous=False)
    return Choices(snapshot.settings, snapshot.aside, pins)


def _snapshot_of(contents: Contents, source: str, place: Mapping[str, str]) -> Snapshot:
    choices, view = contents.choices.get(source, Choices()), View()
    link = {key: text for key, text in place.items() if links.is_about_the_view(key)}
    links.follow({**link, **choices.pins}, Settings(), view, anonymous=False)
    view.unchecked.clear()  # one that is no longer on offer is no fault
    return Snapshot(
        source=source,
        files=contents.files,
        earlier=contents.earlier,
        settings=choices.settings,
        aside=choices.aside,
        view=view,
        stored=contents.stored,
        download=_download_in(contents),
    )


def _record_of(download: "Download") -> dict[str, Any]:
    return {
        "time": download.time.isoformat(),
        "summary": download.summary,
        "notes": list(download.notes),
        "warnings": list(download.warnings),
        "queries": [dict(query) for query in download.queries],
        "was_blocked": download.was_blocked,
    }


def _download_in(contents: Contents) -> "Download | None":
    if not (record := contents.download):
        return None
    from famar.download.oecd import Download

    try:
        lists: Any = {name: tuple(record[name]) for name in ("notes", "warnings", "queries")}
        time, summary = datetime.fromisoformat(record["time"]), str(record["summary"])
        return Download(contents.files, time, summary, was_blocked=record["was_blocked"], **lists)
    except (KeyError, TypeError, ValueError):
        return None  # the files then count as an upload
