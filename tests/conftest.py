import os
import socket

import pytest


@pytest.fixture(scope="session", autouse=True)
def oecd_out_of_reach():
    """No test, nor any process that one starts, may fall back on the OECD's real address."""
    with socket.socket() as deaf, pytest.MonkeyPatch.context() as patch:
        deaf.bind(("127.0.0.1", 0))  # held but never listening, so nothing else can take the port
        for name in [name for name in os.environ if name.startswith("FAMAR_OECD_")]:
            patch.delenv(name)
        patch.setenv("FAMAR_OECD_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        for name in ("no_proxy", "NO_PROXY"):
            patch.setenv(name, ",".join(filter(None, [os.environ.get(name), "127.0.0.1"])))
        yield
