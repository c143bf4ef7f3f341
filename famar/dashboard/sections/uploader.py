"""The box that takes files, and what stands in for a page whose upload is gone."""

from typing import Any

import streamlit as st
from streamlit.typing import UploadedFile

from famar.dashboard import internals
from famar.dashboard.control_names import on_a_page
from famar.dashboard.display import literal
from famar.dashboard.sections import oecd_download
from famar.dashboard.state import STORE, Session, session
from famar.dashboard.upload_guards import REFUSALS
from famar.dashboard.uploads import NoRoom
from famar.download import RECORD_FILE
from famar.errors import FamarError, listed
from famar.reading import NamedBytes
from famar.runs import holds_outlook, holds_settings, open_settings

_MOST_NAMED = 3


def draw() -> None:
    state = session()
    key = f"files-{state.uploader}"
    with st.container(key="files"):
        st.file_uploader(
            "Upload files as you downloaded them",
            accept_multiple_files=True,
            key=key,
            on_change=_receive,
            args=(key,),
            help="OECD, Eurostat, World Bank, IMF, BIS, DBnomics, FRED or your own tables: CSV, "
            "Excel, Stata, Parquet or a zip. Several files merge. A settings.toml or a FAMAR "
            "download restores a run. Beside new data, last round's download shows what has "
            "changed. Nothing is saved on the server. It holds up to "
            f"{internals.limits().files // 10**6} MB of your files in memory, until "
            f"{_time_kept()} after you close this tab.",
        )
    # The box forgets its list on a reload or a change of page, though the files are still held.
    in_box = [state.received.get(file.file_id) for file in st.session_state.get(key) or ()]
    is_listed = any(file and _brings_data(file) for file in in_box)
    if state.upload and not state.upload.download and not is_listed:
        files = [file.name for file in state.upload.files]
        names = listed(files) if len(files) <= _MOST_NAMED else f"{len(files)} files"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(literal(f"Your upload: {names}. New files replace it."), width="content")
            st.button(
                "Remove it",
                on_click=_remove,
                type="tertiary",
                icon=":material/delete:",
                help="Drop your files, and the results made from them, from the server's memory.",
            )


def explain_loss() -> None:
    st.warning(
        "**The upload that this page showed is not here.** FAMAR keeps files in memory only, for "
        f"the browser that sent them, until {_time_kept()} after their tab is closed or goes "
        "offline. A link does not carry them, and a restart of the server drops them. Upload the "
        "files again to go on."
    )
    st.caption(
        "The model's settings, the pins and the view are kept for them. Whatever names a country, "
        "an indicator or a date must be set again, such as the target, and so must corrections to "
        "how the files were read."
    )
    draw()
    oecd_download.draw()
    st.button(
        "Show the bundled OECD panel instead",
        on_click=lambda: setattr(session(), "lost", False),
        help="Go on with the data that come with FAMAR.",
    )


def _brings_data(file: NamedBytes) -> bool:
    """A download is a zip that holds both settings and data."""
    return file.data.startswith(b"PK") or not holds_settings(file)


def _time_kept() -> str:
    seconds = internals.seconds_kept()
    return f"{seconds / 60:.0f} minutes" if seconds >= 120 else f"{seconds} seconds"


def _remove() -> None:
    session().remove_upload()
    internals.release_all_files()
    for key in set(st.session_state) - {"famar"}:  # such as a sweep made from the files
        del st.session_state[key]


def _receive(key: str) -> None:
    state, listing = session(), st.session_state[key]
    ids, before = {file.file_id for file in listing}, state.received
    if key != f"files-{state.uploader}" or ids == set(before):
        return  # a file that was taken earlier looks changed to Streamlit, which no longer has it
    with_data = {file_id for file_id, file in before.items() if _brings_data(file)}
    if ids < set(before) and with_data and not ids & with_data:
        _remove()
        return
    try:
        _take_over(listing, state)
        _use(list(state.received.values()), state)
    except NoRoom as refusal:
        state.empty_uploader()
        state.problem = f"The new files were not kept. {refusal}"
    except FamarError as error:
        state.problem = on_a_page(error)


def _take_over(listing: list[Any], state: Session) -> None:
    """Moves the bytes out of Streamlit, which would keep them for as long as the session."""
    known = dict(state.received)
    for file in listing:
        if isinstance(file, UploadedFile):
            known.setdefault(file.file_id, NamedBytes(file.name, file.getvalue()))
            file.truncate(0)
            internals.release_file(file.file_id)
    if any(file.file_id not in known for file in listing):
        raise NoRoom(REFUSALS.pop(internals.connection(), "One did not arrive. Upload them again."))
    state.received = {file.file_id: known[file.file_id] for file in listing}
    STORE.keep(state)


def _use(files: list[NamedBytes], state: Session) -> None:
    saved = [file for file in files if holds_settings(file)]
    data = [file for file in files if file not in saved and file.name != RECORD_FILE]
    if data:
        state.use_upload(data)
    else:
        STORE.require_room(state.tab.visitor)
    if saved and data and holds_outlook(saved[-1]):
        state.use_earlier_round(saved[-1])
    elif saved:
        settings, stored, packed = open_settings(saved[-1])
        if packed and not data:
            state.use_upload([packed])
        state.use_settings(settings, stored)
