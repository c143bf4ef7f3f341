"""The button that fetches the OECD's data, and the one copy of them that all visitors share."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait

import streamlit as st

from famar.dashboard import display
from famar.dashboard.display import literal
from famar.dashboard.state import session
from famar.download.oecd import Download, download_oecd
from famar.download.service import MOST_REQUESTS, RateLimited, Service
from famar.errors import FamarError
from famar.report.diagnostics import without_terminal
from famar.report.exports import zipped

_HOUR = 3600
FRESH_HOURS = 6
_REQUESTS_AN_HOUR = 60  # the OECD's limit


def is_offered() -> bool:
    """Any word but these turns the button off, so that a misspelt `off` does not leave it on."""
    return os.environ.get("FAMAR_OECD_BUTTON", "").strip().lower() in ("", "on", "1", "true", "yes")


class SharedDownload:
    """A download runs on a thread of its own, so a visitor who leaves wastes no requests."""

    def __init__(self, now: Callable[[], float] = time.time) -> None:
        self._now, self._lock = now, threading.Lock()
        self._latest: Future[Download] | None = None
        self._fetched = self._quiet_until = 0.0
        self._requests: list[float] = []  # when each was made
        self.copy: Download | None = None
        self.progress = (0, 1)

    @property
    def is_fresh(self) -> bool:
        is_whole = self.copy is not None and not self.copy.was_blocked
        return is_whole and self._now() - self._fetched < FRESH_HOURS * _HOUR

    def request(self) -> Future[Download]:
        """The fresh copy, the download under way, or a new one."""
        with self._lock:
            if self._latest is None or (self._latest.done() and not self.is_fresh):
                self._check_allowance()
                self._latest, self.progress = Future(), (0, 1)
                threading.Thread(target=self._run, args=(self._latest,), daemon=True).start()
            return self._latest

    def _check_allowance(self) -> None:
        now, allowed = self._now(), _REQUESTS_AN_HOUR - MOST_REQUESTS
        self._requests = [made for made in self._requests if made > now - _HOUR]
        crowded = self._requests[-allowed - 1] + _HOUR if len(self._requests) > allowed else now
        if (seconds := max(self._quiet_until, crowded) - now) > 0:
            raise FamarError(
                f"The OECD allows {_REQUESTS_AN_HOUR} requests an hour, and this dashboard has "
                f"reached that limit. Try again in {seconds // 60 + 1:.0f} min."
            )

    def _run(self, outcome: Future[Download]) -> None:
        try:
            self.copy, self._fetched = self._download(), self._now()
            outcome.set_result(self.copy)
        except Exception as error:
            if isinstance(error, RateLimited):
                self._quiet_until = self._now() + _HOUR
            outcome.set_exception(error)

    def _download(self) -> Download:
        service = Service()
        try:
            return download_oecd(service, progress=lambda *state: setattr(self, "progress", state))
        finally:
            self._requests += [self._now()] * service.requests_made


SHARED = SharedDownload()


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
        cause = without_terminal(error)  # the download's countries and dates have no controls
        session().problem = f"The download failed, and your data are as they were. {cause}{remedy}"
        st.rerun()


def show_contents(download: Download) -> None:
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


def fetched_at(download: Download) -> str:
    return f"{download.time.day} {download.time:%B %Y, %H:%M} UTC"


def _fetched() -> Download:
    outcome, bar = SHARED.request(), st.empty()
    while wait([outcome], timeout=0.2).not_done:
        done, total = SHARED.progress
        bar.progress(done / total, "Asking the OECD. This can take a few minutes.")
    return outcome.result()


def _use(download: Download) -> None:
    state = session()
    state.use_upload(download.replies, download)
    state.empty_uploader()
    st.rerun()
