"""Turns away uploads that do not fit, and drops those that have expired."""

import gc
import re
import sys
import threading
import time
from contextlib import suppress

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from famar.dashboard import internals
from famar.dashboard.cache import RESULTS
from famar.dashboard.state import STORE, held_uploads
from famar.dashboard.uploads import NoRoom

_UPLOAD_PATH = re.compile(
    "/" + internals.UPLOAD_ROUTE.format(session_id="(?P<connection>[^/]+)", file_id="[^/]+") + "$"
)
REFUSALS: dict[str, str] = {}  # by connection: why its last file was turned away
_TICK_SECONDS, _FETCH_SECONDS = 1.0, 5.0
_spared_until = 0.0
_STARTED = threading.Lock()
_seen: set[str] = set()  # the uploads that were held at the last tick


class UploadLimitMiddleware:
    """Limits the sum of a visitor's files as they arrive. Streamlit limits only each file."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        upload = scope.get("method") == "PUT" and _UPLOAD_PATH.search(scope["path"])
        if not upload:
            await self._app(scope, receive, send)
            return
        request, connection = Request(scope, receive), upload["connection"]
        length = request.headers.get("content-length", "")
        size = int(length) if length.isdecimal() else internals.limits().files
        try:
            with STORE.room_for(internals.visitor(request.cookies, connection), connection, size):
                await self._app(scope, receive, send)
        except NoRoom as refusal:
            REFUSALS[connection] = str(refusal)
            with suppress(ClientDisconnect):
                async for _ in request.stream():
                    pass
            # On an error status the uploader shows a bare number, and goes on with the other
            # files. On success the page runs, finds this file missing and says why.
            await Response(status_code=204)(scope, receive, send)


def start_expiry() -> None:
    """Drops expired uploads and their results every second. Only the first call does anything."""
    if internals.is_serving() and _STARTED.acquire(blocking=False):
        internals.on_server_thread(_tick, after=_TICK_SECONDS)


def spare_download() -> None:
    """Closing any session deletes the files that were made on a click and are not yet fetched."""
    global _spared_until
    _spared_until = time.monotonic() + _FETCH_SECONDS


def _tick() -> None:
    internals.on_server_thread(_tick, after=_TICK_SECONDS)
    if drop_expired() | (time.monotonic() > _spared_until and internals.close_expired_sessions()):
        _forget_labels()
        gc.collect()  # results refer to themselves, and a quiet server collects nothing


def drop_expired() -> bool:
    """Whether an upload has gone since the last call, by age or because its visitor removed it."""
    STORE.expire(internals.is_connected, internals.seconds_kept())
    for connection in [c for c in list(REFUSALS) if not internals.is_connected(c)]:
        REFUSALS.pop(connection, None)
    held = held_uploads()
    gone = _seen - held
    _seen.clear()
    _seen.update(held)
    return RESULTS.keep_only(held) or bool(gone)


def _forget_labels() -> None:
    """The reader remembers the labels that it has parsed, in caches of a bounded size."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("famar.reading", "famar.periods", "famar.panel")):
            for member in list(vars(module).values()):
                if hasattr(member, "cache_parameters") and member.cache_parameters()["maxsize"]:
                    member.cache_clear()
