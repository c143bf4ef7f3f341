"""The button that fetches the OECD's latest data, and the account of what it brought."""

from concurrent.futures import wait
from typing import TYPE_CHECKING

import streamlit as st

from famar.dashboard import display
from famar.dashboard.display import literal
from famar.dashboard.state import session
from famar.dashboard.uploads.shared_download import FRESH_HOURS, SHARED, is_offered
from famar.errors import FamarError
from famar.report import zipped

if TYPE_CHECKING:
    from famar.download.download import Download


def draw() -> None:
    if not is_offered():
        return
    clicked = st.button(
        "Get fresh OECD data",
        key="oecd-download",
        icon=":material/cloud_download:",
        help="Fetches real GDP, its components and monthly indicators for the OECD's members, "
        "in place of any upload. Nothing of yours is sent. All visitors share one copy, which a "
        f"click renews once it is {FRESH_HOURS} hours old.",
    )
    try:
        if clicked:
            _use(_fetched())
        copy, upload = SHARED.copy, session().upload
        if copy and not (upload and upload.download is copy):
            st.caption(f"This server's copy was fetched on {fetched_at(copy)}.")
            if not SHARED.is_fresh and st.button("Use that copy", help="It asks the OECD nothing."):
                _use(copy)
    except FamarError as error:
        remedy = " You can still use this server's earlier copy." if SHARED.copy else ""
        session().problem = f"The download failed, and your data are as they were. {error}{remedy}"
        st.rerun()


def show_contents(download: "Download") -> None:
    st.markdown(literal(f"The OECD sent {download.summary}"))
    display.warn_of(download.warnings)
    for note in download.notes:
        st.caption(literal(note))
    display.download(
        "Save the OECD's files",
        lambda: zipped(download.files()),
        "OECD-download.zip",
        "The replies as they came, with each query, its time and the credit.",
    )


def fetched_at(download: "Download") -> str:
    return f"{download.time.day} {download.time:%B %Y, %H:%M} UTC"


def _fetched() -> "Download":
    outcome, bar = SHARED.request(), st.empty()
    while wait([outcome], timeout=0.2).not_done:
        done, total = SHARED.progress
        bar.progress(done / total, "Asking the OECD. This can take a few minutes.")
    return outcome.result()


def _use(download: "Download") -> None:
    state = session()
    state.use_upload(download.replies, download)
    state.empty_uploader()
    st.rerun()
