"""The box that takes files, their list, and what stands in for a page whose upload is gone."""

from typing import Any

import streamlit as st
from streamlit.typing import UploadedFile

from famar.dashboard import intake, internals
from famar.dashboard.control_names import on_a_page
from famar.dashboard.display import literal
from famar.dashboard.sections import oecd_download
from famar.dashboard.state import Session, session
from famar.dashboard.upload_guards import REFUSALS
from famar.dashboard.uploads import NoRoom
from famar.errors import FamarError, listed
from famar.reading import NamedBytes

_MOST_UNFOLDED = 4


def draw() -> None:
    state = session()
    key = f"files-{state.uploader}"
    saved = "They are saved in the project." if state.project else "Nothing is saved on the server."
    with st.container(key="files"):
        st.file_uploader(
            "Upload files as you downloaded them",
            accept_multiple_files=True,
            key=key,
            on_change=_receive,
            args=(key,),
            help="OECD, Eurostat, World Bank, IMF, BIS, DBnomics, FRED or your own tables: CSV, "
            "Excel, Stata, Parquet or a zip. Files merge, and one of the same name "
            "replaces its namesake. A settings.toml or a FAMAR "
            "download restores a run. Beside new data, last round's download shows what has "
            f"changed. {saved} The server holds up to "
            f"{internals.limits().files // 10**6} MB of your files in memory, until "
            f"{_time_kept()} after you close this tab.",
        )
    _list_files(state)
    _offer_a_fresh_start(state)


def _list_files(state: Session) -> None:
    if (upload := state.upload) is None:
        return
    rows = [(file, "") for file in upload.files]
    rows += [(upload.earlier, ", the round to compare with")] if upload.earlier else []
    is_long = len(rows) > _MOST_UNFOLDED
    with st.expander(f"{len(rows)} files") if is_long else st.container(gap=None):
        for k, (file, role) in enumerate(rows):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f":material/description: {literal(file.name)}{role}")
                st.button(
                    "Remove",
                    key=f"remove-{k}",
                    on_click=intake.remove_file,
                    args=(state, file),
                    type="tertiary",
                    icon=":material/delete:",
                    help=literal(f"Go on without {file.name}. Your settings and your work stay."),
                )


def _offer_a_fresh_start(state: Session) -> None:
    is_waiting = state.has_waiting_choices and not state.lost
    if is_waiting:
        st.caption("Your settings and your work are kept for the next files.")
    if not (state.upload or is_waiting or state.undo_files):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        if state.upload or is_waiting:
            st.button(
                "Start over with other data",
                on_click=state.start_over,
                type="tertiary",
                icon=":material/restart_alt:",
                help="Remove your files, and all that you chose for them. Undo brings them back.",
            )
        if names := [file.name for file in state.undo_files]:
            st.button(
                "Erase removed files",
                on_click=_erase,
                type="tertiary",
                icon=":material/delete_forever:",
                help=literal(
                    f"The server still holds {listed(names, 4)} for Undo. This drops them from its "
                    "memory, and cannot be undone."
                ),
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


def _time_kept() -> str:
    seconds = internals.seconds_kept()
    return f"{seconds / 60:.0f} minutes" if seconds >= 120 else f"{seconds} seconds"


def _erase() -> None:
    state = session()
    state.release_undo_files(at_once=True)
    internals.release_all_files()
    if state.upload is None:
        for key in set(st.session_state) - {"famar"}:  # such as a sweep made from the files
            del st.session_state[key]


def _receive(key: str) -> None:
    """The box only receives, and is empty again at once."""
    state, listing = session(), st.session_state[key]
    if key != f"files-{state.uploader}" or not listing:
        return  # a file that was taken earlier looks changed to Streamlit, which no longer has it
    state.empty_uploader()
    try:
        intake.add_files(state, _taken_over(listing))
    except FamarError as error:
        state.problem = f"Nothing was added, and nothing has changed. {on_a_page(error)}"


def _taken_over(listing: list[Any]) -> list[NamedBytes]:
    """Moves the bytes out of Streamlit, which would keep them for as long as the session."""
    files = []
    for file in listing:
        if isinstance(file, UploadedFile):
            files.append(NamedBytes(file.name, file.getvalue()))
            file.truncate(0)
            internals.release_file(file.file_id)
    if len(files) < len(listing):
        raise NoRoom(REFUSALS.pop(internals.connection(), "One did not arrive. Upload them again."))
    return files
