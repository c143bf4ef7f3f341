"""The line on every page that names the project, and says whether the work is saved."""

from collections.abc import Callable
from datetime import datetime

import streamlit as st

from famar.dashboard import projects
from famar.dashboard.display import literal
from famar.dashboard.state import session
from famar.errors import FamarError


def show() -> None:
    opened, project = session().project, projects.current()
    if not (opened and project):
        return
    try:
        header, problem = project.header(), opened.problem
    except FamarError as error:
        header, problem = None, str(error)
    if header and not problem:
        st.caption(f"Project **{literal(header.name)}** · saved on {when(header.saved)}")
        return
    box = st.container()  # one element either way, so that nothing below is drawn anew
    box.error(f"**The changes in this tab are not saved.** {literal(problem)}")
    with box.container(horizontal=True):
        if header and opened.is_overtaken:
            text = "Both are kept: the other tab's in the project, and these in a copy of it."
            button("Keep my changes in a copy", projects.go_on_in_a_copy, text, type="primary")
            text = "Shows the project as the other tab saved it."
            button("Drop my changes", lambda: projects.enter(project), text)
        else:
            st.button("Try again", help="Every further change tries again too.")
            text = "Your work stays in this tab, and the Overview can save it as a new project."
            button("Go on without a project", lambda: setattr(session(), "project", None), text)


def save() -> None:
    """For what changed after the line was drawn, which is drawn again if it is no longer true."""
    before = session().project
    projects.save()
    if before and (after := session().project) and bool(before.problem) != bool(after.problem):
        st.rerun()


def when(time: datetime) -> str:
    return f"{time.day} {time:%B %Y} at {time:%H:%M}"


def button(label: str, action: Callable[[], object], help: str, **options: object) -> None:
    st.button(label, on_click=attempt, args=(action,), help=help, **options)  # type: ignore[arg-type]


def attempt(action: Callable[[], object]) -> None:
    try:
        action()
    except FamarError as error:
        session().problem = str(error)
