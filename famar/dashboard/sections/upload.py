"""The Data page's first half: where the data come from, and how the files were read."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from famar.dashboard import display
from famar.dashboard.controls import bound
from famar.dashboard.display import literal
from famar.dashboard.frame import explained_errors
from famar.dashboard.sections import oecd_download, questions, sheet, uploader
from famar.dashboard.setting_widgets import plain_setting
from famar.dashboard.state import UPLOAD, session
from famar.dashboard.uploads import Upload
from famar.diagnostics import notes_in, warnings_in
from famar.errors import FamarError, listed
from famar.panel import Panel, prepare, sources
from famar.reading import UNNAMED, Layout, LayoutError, Reading
from famar.report.exports import template_csv
from famar.settings import ROLES, Question, ReadOptions

_MOST_COLUMNS = 60
_OWN_CONTROLS = ("roles", "tables", "names_row", "first_period")
_OPTIONS = [name for name in vars(ReadOptions()) if name not in _OWN_CONTROLS]


def choose_source() -> None:
    state = session()
    titles = {name: source.title for name, source in sources().items()}
    download = state.upload.download if state.upload else None
    if state.upload:
        titles[UPLOAD] = f"OECD, {oecd_download.fetched_at(download)}" if download else "My upload"
    left, right = st.columns([2, 3])
    with left:
        bound(
            st.radio,
            "Panel",
            "source",
            state.source,
            state.switch_to,
            options=list(titles),
            format_func=titles.get,
            help="Try a panel that comes with FAMAR, or upload your own.",
        )
        oecd_download.draw()
    with right:
        uploader.draw()
        display.download("Template", template_csv, "template.csv", "An empty table to fill in.")
    if state.source != UPLOAD:
        source = sources()[state.source]
        st.caption(literal(f"Vintage: {source.vintage}. Licence: {source.licence}."))
    elif download:
        oecd_download.show_contents(download)


def show_reading(upload: Upload) -> bool:
    """What was detected, with the means to correct it. False while the files cannot be read."""
    state, reading = session(), None
    layouts: Sequence[Layout] = ()
    with explained_errors():
        try:
            reading = upload.read(state.settings)[0]
        except LayoutError as error:
            layouts = error.layouts
            raise
    if reading:
        layouts = reading.layouts
        state.take_settings(replace(state.settings, tables=reading.ranges or state.settings.tables))
        _show_outcome(reading, state.panel())
    if upload.views and not upload.stored:
        sheet.show(upload.views)
    with st.expander("How the files were read, and how to correct it"):
        notes = (*notes_in(reading.diagnostics), _main_columns(layouts)) if reading else ()
        st.markdown("\n".join(f"- {literal(note)}" for note in notes))
        for name in display.grid(_OPTIONS, 3):
            plain_setting(name)
        _roles(layouts)
    return reading is not None


def what_was_read(reading: Reading) -> str:
    left_out = f", but not all. Left out: {listed(reading.skipped, 4)}" if reading.skipped else ""
    return f"Read {len(reading.table):,} values{left_out}."


def _show_outcome(reading: Reading, panel: Panel) -> None:
    """Green only if nothing was skipped and no question remains."""
    read = literal(what_was_read(reading))
    try:
        prepare(panel, session().settings)
    except Question as question:
        questions.ask(question)
        st.caption(read)
    except FamarError:  # told of under what was assumed
        st.caption(read)
    else:
        (st.warning if reading.skipped else st.success)(read)
    display.warn_of(warnings_in(reading.diagnostics))
    if panel.countries == (UNNAMED,):
        with st.container(width=320):
            plain_setting("as_country", "unnamed-country")


def _main_columns(layouts: Sequence[Layout]) -> str:
    found: dict[str, dict[str, None]] = {"country": {}, "indicator": {}, "period": {}, "value": {}}
    for column in (column for layout in layouts for column in layout.columns):
        found.get(column.role, {})[column.heading] = None
    parts = [f"“{listed(list(names), 3)}” as the {role}" for role, names in found.items() if names]
    return f"Columns: {'; '.join(parts)}."


def _roles(layouts: Sequence[Layout]) -> None:
    state = session()
    found = {column.heading: column for layout in layouts for column in layout.columns}
    if found:
        st.markdown("**What each column was taken for**")
    text = "\n".join(f"- **{role}**: {meaning}" for role, meaning in ROLES.items())
    offered = enumerate(list(found.items())[:_MOST_COLUMNS])
    for k, (heading, column) in display.grid(offered, 3, vertical_alignment="bottom"):
        current = state.settings.roles.get(heading, column.role)
        bound(
            st.selectbox,
            literal(
                f"{heading[:60]} (such as {column.example[:30]})"
                if column.example
                else heading[:60]
            ),
            f"role-{k}",
            current,
            lambda role, heading=heading: state.update(
                roles={**state.settings.roles, heading: role}
            ),  # type: ignore[misc]
            options=list(dict.fromkeys([*ROLES, current])),
            help=text,
        )
    if len(found) > _MOST_COLUMNS:
        st.caption(f"The first {_MOST_COLUMNS} of {len(found)} columns.")
    if state.settings.roles:
        st.button(
            "Detect the roles again",
            on_click=lambda: state.update(roles={}),
            help="Forget your corrections.",
        )
