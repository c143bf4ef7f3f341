"""Starts the dashboard."""

import gc
import socket
import sys
import threading

from famar.errors import FamarError
from famar.resources import ROOT

_ANY_ADDRESS = ("0.0.0.0", "::")


def serve(host: str, port: int, base_path: str) -> None:
    _require_free(host, port)
    # Collecting garbage slows the imports, and Streamlit does it again after every rerun, so what
    # the libraries allocate is set aside for good.
    gc.disable()
    from streamlit.web.cli import main

    import famar.dashboard.frame  # noqa: F401  (so that the first visitor does not wait for it)
    from famar.dashboard.uploads.gate import Gate
    from famar.dashboard.uploads.host import add_middleware
    from famar.model.solvers.warm_up import needs_compiling, warm_up

    add_middleware(Gate)
    gc.freeze()
    gc.enable()
    if needs_compiling():
        print("Compiling the solver, which takes about half a minute.", file=sys.stderr)
    threading.Thread(target=warm_up, args=[("nuclear",)], daemon=True).start()
    options = {
        "server.address": host,
        "server.port": port,
        "server.baseUrlPath": base_path.strip("/"),
        "browser.serverAddress": "localhost" if host in _ANY_ADDRESS else host,
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    main(["run", str(ROOT / "app.py"), *flags], prog_name="famar app")


def _require_free(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise FamarError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another with --port "
            "or --host."
        ) from None
