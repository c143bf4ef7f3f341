"""The top of the Overview: the server's projects, and what can be done with the open one."""

import re
import secrets
from functools import partial

import streamlit as st
from streamlit.typing import UploadedFile

from famar.dashboard import display, internals, projects
from famar.dashboard.display import literal
from famar.dashboard.frame import QUESTIONS, explained_errors
from famar.dashboard.open_project import PROJECT
from famar.dashboard.sections.project_status import attempt, button, when
from famar.dashboard.sections.report_download import report_maker
from famar.dashboard.state import UPLOAD, session
from famar.errors import FamarError
from famar.reading import NamedBytes, counted
from famar.report.exports import zipped
from famar.runs import LONGEST_NAME, Listed, Project

_MOST_SHOWN = 6
_SHARED = "Everyone who can reach this server sees its projects, and can change them."


def show() -> None:
    if not projects.are_kept():
        return
    with st.container(border=True, key="projects"), explained_errors():
        if (project := projects.current()) and project.folder.is_dir():
            _open_project(project)
            return
        found, naming = st.columns(2, gap="medium")
        with naming:
            _name_box()
            with st.container(horizontal=True):
                _receive_box()
                _deleted()
        with found:
            _list()


def _list() -> None:
    listed = projects.store().listed()
    st.markdown("**Projects**" if listed else "**No projects yet.** Name one to keep your work.")
    if len(listed) > _MOST_SHOWN:
        text = "Any part of its name."
        wanted = st.text_input("Find a project", key="find-project", help=text).strip().casefold()
        listed = [each for each in listed if wanted in each.name.casefold()]
    in_new_tab = projects.has_unsaved_work()
    with st.container(gap="xsmall"):
        for each in listed[:_MOST_SHOWN]:
            with st.container(horizontal=True, vertical_alignment="center"):
                _row(each, in_new_tab)
    if len(listed) > _MOST_SHOWN:
        st.caption(f"The {_MOST_SHOWN} last saved of {len(listed)}. Type a name to find the rest.")
    st.caption(_SHARED)


def _row(listed: Listed, in_new_tab: bool) -> None:
    project, name, icon = listed.project, literal(listed.name), ":material/folder_open:"
    if listed.header is None:
        st.caption(literal(listed.problem))
        text = "It moves to Deleted projects."
        button("Delete", partial(projects.store().delete, project), text, key=f"del-{project.id}")
        return
    if in_new_tab:
        text = "Opens in a new tab, since the work in this one is not saved."
        st.link_button(name, f"?{PROJECT}={project.id}", help=text, icon=icon)
    elif st.button(name, key=f"open-{project.id}", icon=icon, help="Go back to where you were."):
        page = projects.enter(project)
        if page in QUESTIONS and page != "Overview":
            st.switch_page(f"pages/{page}.py", query_params=session().query)
        st.rerun()
    rounds = f" · {counted(count, 'round')}" if (count := len(project.rounds())) else ""
    st.caption(f"{when(listed.header.saved)}{rounds}")


def _name_box() -> None:
    def start() -> None:
        projects.start(st.session_state["project-name"])

    form = st.form("new-project", border=False)
    with form, st.container(horizontal=True, vertical_alignment="bottom"):
        text = "From then on, your files, answers, settings and scenarios are saved as they change."
        st.text_input("Name a new project", key="project-name", max_chars=LONGEST_NAME, help=text)
        text = "It starts with the work in this tab."
        st.form_submit_button("Save as a project", text, attempt, (start,), type="primary")


def _receive_box() -> None:
    key = st.session_state.setdefault("project-box", f"project-file-{secrets.token_hex(4)}")

    def receive() -> None:
        file = st.session_state[key]
        del st.session_state["project-box"]  # a new key empties the box
        if not isinstance(file, UploadedFile):
            raise FamarError(
                f"The project did not arrive. The server takes {internals.limits().files // 10**6} "
                "MB from each visitor. Copy a larger project's folder into its folder of projects."
            )
        internals.release_file(file.file_id)
        project = projects.store().receive(NamedBytes(file.name, file.getvalue()))
        st.toast(literal(f"“{project.header().name}” is now among the projects."))

    with st.popover("Upload a project", type="tertiary"), st.container(key="project-file"):
        text = "It is added as a new project, and replaces none."
        st.file_uploader(
            "The zip from Download the project",
            key=key,
            on_change=attempt,
            args=(receive,),
            help=text,
        )


def _deleted() -> None:
    store = projects.store()
    if not (listed := store.listed(deleted=True)):
        return
    with st.popover(f"Deleted projects ({len(listed)})", type="tertiary"):
        for each in listed:
            project = each.project
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(literal(each.name), width=200)
                text = "It comes back whole, with its rounds."
                button("Restore", partial(store.restore, project), text, key=f"back-{project.id}")
                with st.popover("Erase", type="tertiary"):
                    st.write("This removes its files from the server. It cannot be undone.")
                    text, key = "Nothing of it is left.", f"erase-{project.id}"
                    button("Erase it for good", partial(store.erase, project), text, key=key)


def _open_project(project: Project) -> None:
    words, actions = st.columns([2, 3], gap="medium", vertical_alignment="center")
    with actions, st.container(horizontal=True, horizontal_alignment="right"):
        text = "Stores the outlook and its report as they stand, under today's date, for good."
        is_closing = st.button("Close this round", help=text, icon=":material/lock:")
        _rounds(project)
        _manage(project)
        text = "Back to the list. This project stays as it is saved."
        button("All projects", projects.leave, text, disabled=projects.has_unsaved_work())
    with words, st.container(gap="xsmall"):
        st.markdown(_about_the_round())
        st.caption(_SHARED)
    if is_closing:
        with st.spinner("Storing the outlook and its report"):
            projects.close_round(report_maker(session().panel())())
        st.rerun()


def _about_the_round() -> str:
    state = session()
    assert state.project
    if closed := state.project.standing.closed:
        said = f"**The round of {closed.name} is closed**, and later changes leave it as it is."
        then = "New files start the next round, which is compared with it."
        return f"{said} {then}" if state.source == UPLOAD else said
    return "**This round is open.** Close it when the outlook is final, to compare the next with."


def _rounds(project: Project) -> None:
    if not (rounds := {folder.name: folder for folder in reversed(project.rounds())}):
        return
    with st.popover(f"Closed rounds ({len(rounds)})"):
        text = "The day on which it was closed."
        name = st.selectbox("Round", list(rounds), help=text)
        display.download(
            "Download its report",
            lambda: zipped(project.members(rounds[name])),
            f"famar-report-{name}.zip",
            "The report, its tables, the data and the settings, as they were on that day.",
        )


def _manage(project: Project) -> None:
    store, name = projects.store(), project.header().name

    def rename() -> None:
        store.rename(project, st.session_state["new-name"])

    def delete() -> None:
        store.delete(project)
        projects.leave()
        st.toast(literal(f"“{name}” is under Deleted projects, where you can restore it."))

    with st.popover("This project"):
        st.session_state["new-name"] = name
        st.text_input(
            "Name",
            key="new-name",
            max_chars=LONGEST_NAME,
            on_change=attempt,
            args=(rename,),
            help="Type another to rename the project.",
        )
        text = "You go on in the copy, and this one stays as it is."
        icon = ":material/content_copy:"
        button("Make a copy", projects.go_on_in_a_copy, text, type="tertiary", icon=icon)
        display.download(
            "Download the project",
            lambda: zipped(project.members()),
            f"famar-project-{'-'.join(re.findall('[A-Za-z0-9]+', name))}".rstrip("-") + ".zip",
            "Its files, your work and every closed round, to keep or to upload elsewhere.",
        )
        text = "It moves to Deleted projects, where you can restore it."
        icon, is_unsaved = ":material/delete:", projects.has_unsaved_work()
        button("Delete the project", delete, text, type="tertiary", icon=icon, disabled=is_unsaved)
