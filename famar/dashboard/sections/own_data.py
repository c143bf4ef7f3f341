"""The top of the Overview: whether it shows an example, and a place for the visitor's files."""

from contextlib import suppress

import streamlit as st

from famar.dashboard import display
from famar.dashboard.display import literal
from famar.dashboard.frame import link
from famar.dashboard.sections import uploader
from famar.dashboard.sections.upload import what_was_read
from famar.dashboard.state import UPLOAD, session
from famar.diagnostics import about_stored, warnings_in
from famar.errors import FamarError
from famar.panel import sources
from famar.reading import Reading, counted


def offer() -> None:
    state, reading = session(), None
    if state.source == UPLOAD and state.upload:
        with suppress(FamarError):  # the page explains it below
            reading = state.upload.read(state.settings)[0]
    with st.container(border=True, key="own-data"):
        words, box = st.columns(2, gap="medium", vertical_alignment="center")
        with box:
            uploader.draw()
        with words, st.container(gap="xsmall"):
            if state.source == UPLOAD:
                _about_upload(reading)
            else:
                _about_example(state.source)
        if reading and (doubts := warnings_in(reading.diagnostics)):
            label = f"{counted(len(doubts), 'warning')} about the files"
            with st.expander(label, icon=":material/warning:"):
                display.warn_of(doubts)


def _about_example(source: str) -> None:
    st.markdown(
        f"**This is an example:** {literal(sources()[source].title)}. For a forecast of your own, "
        "drop in a file that holds GDP."
    )
    link("Data", "→ Other examples, and a template")


def _about_upload(reading: Reading | None) -> None:
    outcome = literal(what_was_read(reading)) if reading else "They have not been read yet."
    show = st.warning if reading and reading.skipped else st.markdown
    show(f"**These are your data.** {outcome}")
    for note in about_stored(upload.stored) if (upload := session().upload) else ():
        st.caption(note)
    project = session().project
    if project and project.last_round and project.standing.earlier:
        st.caption(f"They are compared with the round of {project.standing.earlier.name}.")
    elif earlier := session().earlier_round:
        st.caption(
            literal(f"They are compared with the round in {earlier.name}, under its settings.")
        )
    elif not project:
        st.caption("To see what has changed, add your last report's zip.")
    link("Data", "→ Check how they were read")
