"""Stands before Streamlit's upload route, which limits each file but not their sum."""

import re
from contextlib import suppress

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from famar.dashboard.state import STORE
from famar.dashboard.uploads import host
from famar.dashboard.uploads.store import NoRoom

_UPLOAD_PATH = re.compile(r"/_stcore/upload_file/(?P<connection>[^/]+)/[^/]+$")
REFUSALS: dict[str, str] = {}  # by connection: why its last file was turned away


class Gate:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        upload = scope.get("method") == "PUT" and _UPLOAD_PATH.search(scope["path"])
        if not upload:
            await self._app(scope, receive, send)
            return
        request, connection = Request(scope, receive), upload["connection"]
        length = request.headers.get("content-length", "")
        size = int(length) if length.isdecimal() else host.limits().files
        try:
            with STORE.room_for(host.visitor(request.cookies, connection), connection, size):
                await self._app(scope, receive, send)
        except NoRoom as refusal:
            REFUSALS[connection] = str(refusal)
            with suppress(ClientDisconnect):
                async for _ in request.stream():
                    pass
            # On an error status the uploader shows a bare number, and goes on with the other
            # files. On success the page runs, finds this file missing and says why.
            await Response(status_code=204)(scope, receive, send)
