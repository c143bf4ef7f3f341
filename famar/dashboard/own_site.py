"""Keeps the pages of other sites away from a server's projects.

Streamlit's own check lets in any page that is served from this computer, on whichever port. It also
answers to any host name, so a site could point its name at this server (DNS rebinding).
"""

import ipaddress
from contextlib import suppress
from fnmatch import fnmatchcase
from urllib.parse import urlsplit

import streamlit as st
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_REFUSAL = (
    "This server keeps projects, so it answers only its own pages, under a name that it knows. "
    "To use this name, list it in STREAMLIT_SERVER_ALLOWED_HOSTS."
)


class OwnSiteMiddleware:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_unframed(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.append("Content-Security-Policy", "frame-ancestors 'self'")
            await send(message)

        if scope["type"] == "lifespan" or _is_own(Headers(scope=scope)):
            await self._app(scope, receive, send_unframed)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await PlainTextResponse(_REFUSAL, 403)(scope, receive, send)


def _is_own(headers: Headers) -> bool:
    host, origin = headers.get("host", "").lower(), headers.get("origin")
    try:
        is_same_site = origin is None or urlsplit(origin).netloc.lower() == host
        return is_same_site and _is_known(urlsplit(f"//{host}").hostname or "")
    except ValueError:
        return False


def _is_known(name: str) -> bool:
    with suppress(ValueError):
        ipaddress.ip_address(name)  # no site can point an address elsewhere
        return True
    known = ["localhost", st.get_option("server.address"), *st.get_option("server.allowedHosts")]
    return any(fnmatchcase(name, pattern.lower()) for pattern in known if pattern)
