"""The frame of every page. Each page calls it, so any of them can be the first URL opened."""

import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import streamlit as st

from famar.dashboard import controls, internals, links, projects, sidebar, upload_guards
from famar.dashboard.display import literal, report_fault
from famar.dashboard.runs import TooLarge
from famar.dashboard.sections import project_status, questions, uploader
from famar.dashboard.state import UPLOAD, session
from famar.errors import FamarError
from famar.panel import Panel
from famar.projection import about_misfits
from famar.report.tables import TABLE_CSS
from famar.settings import Question

QUESTIONS = {
    "Overview": "What is the outlook, and can I trust it?",
    "Data": "Was my file read correctly?",
    "Forecast": "What comes next, and what if?",
    "Nowcast": "Where is this quarter, and what moved it?",
    "Backtest": "How well did it forecast?",
    "Factors": "What moves together?",
    "Impacts": "What drives the forecast?",
    "Tuning": "What if I change the window?",
    "Simulation": "Does the method do what the paper says?",
}
_A_DAY = 24 * 60 * 60
_CSS = """
[data-testid=stMainBlockContainer] {padding-top: 4.4rem; max-width: 84rem}
[data-testid=stSidebarHeader] {height: 2.5rem; margin-bottom: 0}
[data-testid=stSidebarUserContent] [data-testid=stVerticalBlock] {gap: .65rem}
[data-testid=stMarkdownContainer], [data-testid=stCaptionContainer] {overflow-wrap: anywhere}
[data-testid=stCaptionContainer] {opacity: .8}
/* The dark theme's blue suits text on the page, but is too light under white text. */
[data-testid=stBaseButton-primary]:enabled {background: #1b6fb0; border-color: #1b6fb0}
h1.famar-name {font-size: 1rem; font-weight: 700; margin: 0 .4rem 0 0; padding: 0}
/* For screen readers; others see the page's name marked among the links. */
h1.famar-name span {position: absolute; clip-path: inset(50%); width: 1px; overflow: hidden}
.st-key-undo [data-testid=stMarkdownContainer] {min-width: 0}
.st-key-undo p {white-space: nowrap; overflow: hidden; text-overflow: ellipsis}
/* A quick redraw should not make the page flicker. */
[data-stale=true] {transition-delay: 1.5s !important}
[data-testid=stDownloadButtonError]::after {content: ". Open another page to see why."}
@media (min-width: 769px) {div:has(> .st-key-narrow-only) {display: none}}
"""


@contextmanager
def page(name: str) -> Iterator[None]:
    st.set_page_config(f"{name} · FAMAR", "📈", layout="wide")
    st.html(f"<style>{_CSS}{TABLE_CSS}</style>")
    _require_guards()
    projects.catch_up()
    state = session()
    state.use_monthly_data(name == "Nowcast")
    projects.save(name)
    # A page with a timer redraws whenever it reconnects. Without one, it would go on showing a
    # session that a long sleep or a restart has ended, and no longer answer.
    st.fragment(_navigation, key=controls.NAVIGATION, run_every=_A_DAY)(name)
    st.header(QUESTIONS[name], anchor=False)
    # Always there, so that a message does not shift and redraw everything below it.
    notice = st.empty()
    problem, state.problem = state.problem, ""
    if problem:
        notice.error(literal(problem))
    _write_address()
    project_status.show()
    sidebar.undo_button()
    if state.lost and name != "Simulation":
        uploader.explain_loss()
        st.stop()
    with explained_errors(offer_ways_out=name not in ("Data", "Simulation")):
        yield
    if refused := state.shown_view.refused():
        faults = [f"{links.key_of(k)}={text[:80]} is not on offer." for k, text in refused.items()]
        notice.error(literal(" ".join([problem or links.IGNORED, *faults])))
    _write_address()  # the page has shown which choices are on offer
    project_status.save()
    _let_go_of_earlier_uploads()


def _navigation(name: str) -> None:
    """The page's one h1 stands here, so its question is an h2 and each section an h3."""
    with st.container(horizontal=True, gap="xsmall", key="navigation", vertical_alignment="center"):
        st.html(f'<h1 class="famar-name">FAMAR<span>: {name}</span></h1>', width="content")
        for other in QUESTIONS:
            link(other, other, with_view=True)


def _require_guards() -> None:
    """Under `streamlit run`, a page is the first of FAMAR's code to run."""
    try:
        internals.keep_private()
        if internals.is_serving():
            internals.check_server()
    except FamarError as error:
        st.error(literal(error))
        st.stop()
    upload_guards.start_expiry()


def redrawn_alone(draw: Callable[..., None]) -> Callable[..., None]:
    """A part of a page whose controls redraw only that part, unless they change a setting.

    A control elsewhere can redraw it too, by the function's name.
    """

    @wraps(draw)
    def part(drawn_for: object, *arguments: Any) -> None:
        if drawn_for != _in_force():
            st.rerun()
        _write_address()
        with explained_errors(), controls.drawn_in(draw.__name__):
            draw(*arguments)
        _write_address()
        project_status.save()

    return lambda *arguments: st.fragment(part, key=draw.__name__)(_in_force(), *arguments)


def _in_force() -> tuple[object, ...]:
    state = session()
    return state.settings, state.source, state.lost, state.upload and state.upload.id


def _write_address() -> None:
    if st.query_params.to_dict() != (query := session().query):
        st.query_params.from_dict(query)


def _let_go_of_earlier_uploads() -> None:
    upload = session().upload
    current = upload.id if upload else ""
    if st.session_state.get("upload-drawn") != current:
        st.session_state["upload-drawn"] = current
        internals.forget_absent_widgets()  # Streamlit collects the garbage after each run


def link(name: str, label: str, with_view: bool = False) -> None:
    """Only a link that is redrawn when the view changes may carry it, such as the country."""
    path = "app.py" if name == "Overview" else f"pages/{name}.py"
    query = session().query
    if not with_view:
        query = {key: text for key, text in query.items() if not links.is_about_the_view(key)}
    st.page_link(path, label=label, query_params=query)


@contextmanager
def explained_errors(offer_ways_out: bool = False) -> Iterator[None]:
    try:
        yield
    except TooLarge as error:
        st.warning(literal(error))
        st.download_button(
            "Save the command for a terminal",
            error.command + "\n",
            "famar-command.txt",
            key=f"command-{secrets.token_hex(4)}",  # several parts of a page may be refused alike
            help="One line, with the settings that you chose here.",
            on_click="ignore",
        )
    except Question as question:
        questions.ask(question)
        if offer_ways_out:
            link("Data", "→ See the sheet, and point at the table")
    except FamarError as error:
        st.error(literal(error))
        if offer_ways_out:
            st.caption("The settings are in the sidebar, along with a button that resets them.")
            link("Data", "→ Check the data, its dates and its transforms")
    except Exception as error:
        st.error(report_fault(error))


def panel_with_sidebar(draw: Callable[[Panel], None] = sidebar.draw) -> Panel:
    """The whole panel, after drawing the sidebar and saying whose data it is."""
    state = session()
    panel = state.panel()
    draw(panel)
    if state.source == UPLOAD:
        sidebar.about_the_link()
    if panel.simulated:
        st.warning("Simulated data. These units and numbers describe no real economy.")
    else:
        st.caption(literal(f"Data: {state.credit}"))
    _name_what_is_set_aside()
    return panel


def _name_what_is_set_aside() -> None:
    state = session()
    if message := about_misfits(state.aside):
        with st.container(horizontal=True, vertical_alignment="center", key="set-aside"):
            st.warning(literal(f"{message} They are kept, and apply again once the data allow."))
            st.button("Forget them", on_click=state.forget_aside, help="Undo brings them back.")
