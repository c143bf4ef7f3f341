import pytest

from famar.download import service
from tests.cli.conftest import run  # noqa: F401
from tests.download.stand_in import serving


@pytest.fixture
def oecd(monkeypatch):
    monkeypatch.setattr(service, "_PAUSE_SECONDS", 0)
    with serving() as stand_in:
        monkeypatch.setenv("FAMAR_OECD_URL", stand_in.url)
        yield stand_in
