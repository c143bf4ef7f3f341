"""Starts the dashboard, with the guards that a shared server needs."""

import gc
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module
from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from famar.dashboard import internals, projects, upload_guards
from famar.dashboard.own_site import OwnSiteMiddleware
from famar.errors import FamarError
from famar.resources import ROOT

_ANY_ADDRESS = ("0.0.0.0", "::")
_SCRIPT = ROOT / "app.py"


def serve(host: str, port: int, base_path: str, projects_folder: Path | None = None) -> None:
    _require_free(host, port)
    if projects_folder:
        projects.keep_in(projects_folder)
    internals.keep_private()
    import_module("famar.dashboard.frame")  # a server that cannot load it must not pass for healthy
    gc.freeze()  # Streamlit collects garbage after every redraw, and need not search the libraries
    options = internals.options_from_environment() | {
        "server.address": host,
        "server.port": port,
        "server.baseUrlPath": base_path.strip("/"),
        "browser.serverAddress": "localhost" if host in _ANY_ADDRESS else host,
    }
    sys.argv = [str(_SCRIPT)]  # `run` looks for .streamlit/config.toml beside this file
    create_app().run(config=options)


def create_app() -> st.App:
    """The upload limit runs before Streamlit's own middleware, and so before any body is read."""
    limit = Middleware(upload_guards.UploadLimitMiddleware)
    own_site = [Middleware(OwnSiteMiddleware)] if projects.are_kept() else []
    return st.App(_SCRIPT, middleware=[*own_site, limit], lifespan=_lifespan)


@asynccontextmanager
async def _lifespan(_: st.App) -> AsyncIterator[None]:
    """Runs once Streamlit's runtime exists, and before any request is answered."""
    try:
        internals.check_server()
    except FamarError as error:
        print(f"Error: {error}", file=sys.stderr, flush=True)
        os._exit(2)  # uvicorn would bury an exception's message in a traceback
    upload_guards.start_expiry()
    if not st.get_option("server.headless"):
        # On a thread, since a text browser does not return until it is closed.
        threading.Thread(target=webbrowser.open, args=(_address(),), daemon=True).start()
    yield


def _address() -> str:
    host, port = st.get_option("browser.serverAddress"), st.get_option("server.port")
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    host = f"[{host}]" if ":" in host else host
    return f"{scheme}://{host}:{port}/{st.get_option('server.baseUrlPath')}"


def _require_free(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise FamarError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another "
            "(--port, --host)."
        ) from None
