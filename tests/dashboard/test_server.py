"""A shared server keeps the promises in the manual, or does not start."""

import os
import re
import subprocess
import sys
import tomllib
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from streamlit.testing.v1 import AppTest

from famar.dashboard import internals, runs
from famar.dashboard.cache import RESULTS
from famar.resources import ROOT
from tests.browser.driver import free_port, server


def test_the_manual_states_the_limits_in_force(monkeypatch):
    shipped = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())["server"]
    monkeypatch.setattr(internals.config, "get_option", lambda name: shipped[name.split(".")[1]])
    manual, limits = (
        (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8"),
        internals.limits(),
    )
    minutes = {120: "Two", 360: "six"}
    promises = (
        f"{limits.files // 10**6} MB for one visitor | the files",
        f"{limits.visitor // 10**6} MB for one visitor | those files and the tables",
        f"{limits.server // 10**6:,} MB for all visitors",
        f"{minutes[internals.seconds_kept()]} minutes after a tab disconnects",
        f"{RESULTS._most_entries} results and an estimated {RESULTS._most_bytes // 10**6} MB",
        f"over {runs.MOST_SECONDS} seconds is refused",
        f"stopped at {minutes[runs._DEADLINE]} minutes",
    )
    assert [promise for promise in promises if promise not in manual] == []


def famar_after(change):
    return [sys.executable, "-c", f"{change}\nfrom famar.cli import main\nmain()"]


def start_after(change):
    command = [*famar_after(change), "app", "--port", str(free_port())]
    env = os.environ | {"STREAMLIT_SERVER_HEADLESS": "true"}
    return subprocess.run(command, capture_output=True, text=True, env=env, timeout=120)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            "from starlette.formparsers import MultiPartParser as P; del P.spool_max_size",
            "cannot keep uploads off the disk .*spool_max_size is missing",
        ),
        (
            "from streamlit.runtime import Runtime; del Runtime.is_active_session",
            "cannot drop expired uploads .*is_active_session is missing",
        ),
        (
            "import streamlit.runtime.scriptrunner as s, streamlit.web.cli; del s.ScriptRunContext",
            "cannot guard uploads .*ScriptRunContext",
        ),
        (
            "import streamlit.web.server.starlette.starlette_routes as r;"
            "r._ROUTE_UPLOAD_FILE = '_stcore/files'",
            "cannot limit uploads .*_stcore/files",
        ),
        (
            "import os; os.environ['STREAMLIT_SERVER_ENABLE_XSRF_PROTECTION'] = 'false'",
            "enableXsrfProtection off",
        ),
    ],
    ids=["library default", "runtime attribute", "import", "route", "cookie"],
)
def test_the_server_refuses_to_start_without_a_guard(change, message):
    ran = start_after(change)
    assert ran.returncode == 2 and "Traceback" not in ran.stderr
    assert re.search(f"will not start.*{message}", " ".join(ran.stderr.split()))


def test_the_server_stops_if_the_pages_do_not_load():
    ran = start_after("import sys; sys.modules['famar.dashboard.sidebar'] = None")
    assert ran.returncode == 1 and "sidebar" in ran.stderr


def test_a_page_shows_only_an_error_without_a_guard(monkeypatch):
    monkeypatch.delattr(internals.net_util, "get_external_ip")
    page = AppTest.from_file(str(ROOT / "app.py"), default_timeout=60).run()
    assert "outgoing connections" in page.error[0].value and not page.header


def test_the_order_of_middleware_and_the_options_of_a_running_server(tmp_path):
    opened = tmp_path / "opened"
    record = f"""
import pathlib, streamlit as st, webbrowser
def record(url):
    telemetry = st.get_option("browser.gatherUsageStats")
    pathlib.Path({str(opened)!r}).write_text(f"{{url}} {{telemetry}}")
webbrowser.open = record
"""
    env = {"STREAMLIT_SERVER_MAX_UPLOAD_SIZE": "1", "STREAMLIT_SERVER_HEADLESS": "false"}
    env["HOME"] = str(tmp_path)
    with server(famar_after(record), env, "/under", cwd=tmp_path) as (url, _):

        def put(size, start=""):
            path = f"{start}/under/_stcore/upload_file/tab/file"
            with closing(HTTPConnection(urlsplit(url).netloc, timeout=30)) as connection:
                connection.request("PUT", path, b"x" * size)
                with connection.getresponse() as response:
                    return response.status

        # What fits goes on to Streamlit's checks of the cookie and of the path.
        assert (put(10), put(10, start="/")) == (403, 400)
        # What does not fit is discarded before either.
        assert (put(1_000_001), put(1_000_001, start="/")) == (204, 204)
    # The bundled configuration applies in any working folder.
    assert opened.read_text() == f"{url} False"


def test_one_module_uses_streamlits_internals():
    private = re.compile(r"(from|import) streamlit\.(?!errors|typing)|from streamlit import")
    sources = [*(ROOT / "famar").rglob("*.py"), *(ROOT / "pages").glob("*.py"), ROOT / "app.py"]
    users = [path.name for path in sources if private.search(path.read_text("utf-8"))]
    assert users == ["internals.py"]
