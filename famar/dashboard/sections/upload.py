"""The Data page's first half: where the data come from, and how the files were read."""

from collections.abc import Sequence

import streamlit as st

from famar.dashboard import display
from famar.dashboard.controls import bound
from famar.dashboard.display import literal
from famar.dashboard.sections import oecd_download, uploader
from famar.dashboard.setting_widgets import plain_setting, setting
from famar.dashboard.state import UPLOAD, session
from famar.dashboard.uploads.upload import Upload
from famar.errors import ChoiceNeeded, FamarError, listed
from famar.panel import sources
from famar.reading import Layout
from famar.report import template_csv
from famar.settings import ROLES, ReadOptions, labels_of

_MOST_COLUMNS = 60
_OPTIONS = [name for name in vars(ReadOptions()) if name != "roles"]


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
    st.subheader("How the files were read", anchor=False)
    layouts: Sequence[Layout]
    asked, readable = "", False
    try:
        reading = upload.read(session().settings)[0]
        layouts, readable = reading.layouts, True
        st.success(literal(f"Read {len(reading.table):,} values."))
        display.warn_of(reading.warnings)
        notes = (*reading.notes, _main_columns(layouts))
        st.markdown("\n".join(f"- {literal(note)}" for note in notes))
    except FamarError as error:
        layouts = getattr(error, "layouts", ())
        if isinstance(error, ChoiceNeeded) and error.option in _OPTIONS:
            asked = error.option
            st.info(literal(error))
            _answer(asked, error.choices)
        else:
            st.error(literal(error))
    with st.expander("Correct the reading", expanded=not (readable or asked)):
        for name in display.grid((name for name in _OPTIONS if name != asked), 3):
            plain_setting(name)
        _roles(layouts)
    return readable


def _main_columns(layouts: Sequence[Layout]) -> str:
    found: dict[str, dict[str, None]] = {"country": {}, "indicator": {}, "period": {}, "value": {}}
    for column in (column for layout in layouts for column in layout.columns):
        found.get(column.role, {})[column.heading] = None
    parts = [f"“{listed(list(names), 3)}” as the {role}" for role, names in found.items() if names]
    return f"Columns: {'; '.join(parts)}."


def _answer(name: str, choices: Sequence[str]) -> None:
    """The one option that the files leave open, with only the values that could work."""
    if not choices:
        plain_setting(name)
        return
    current = getattr(session().settings, name)
    offered = list(dict.fromkeys([*choices, *filter(None, [current])]))
    setting(
        st.selectbox, name, current, options=offered, format_func=labels_of(name).get, width=320
    )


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
