import asyncio
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from famar.dashboard import internals, upload_guards
from famar.dashboard.uploads import Limits, Store


@pytest.mark.parametrize(
    ("lengths", "admitted"),
    [([b"400000"] * 3, 2), ([b"1000001", b"500000"], 1), ([None, b"1"], 1)],
    ids=["together too large", "one too large", "length unknown"],
)
def test_files_sent_at_once_reach_streamlit_only_while_they_fit(monkeypatch, lengths, admitted):
    limits = Limits(files=10**6, visitor=10**7, server=10**7)
    monkeypatch.setattr(upload_guards.internals, "limits", lambda: limits)
    monkeypatch.setattr(upload_guards, "STORE", store := Store(lambda: limits))
    monkeypatch.setattr(upload_guards, "REFUSALS", {})
    reached = []

    async def streamlit(scope, *_):
        reached.append(scope)
        await asyncio.sleep(0)  # so that the other files start meanwhile

    async def receive():
        return {"type": "http.request", "body": b"data"}

    async def send(_):
        pass

    def put(length):
        headers = [(b"content-length", length)] if length else []
        path = "/famar/_stcore/upload_file/tab/file"
        scope = {"type": "http", "method": "PUT", "path": path, "headers": headers}
        return upload_guards.UploadLimitMiddleware(streamlit)(scope, receive, send)

    async def put_all():
        await asyncio.gather(*map(put, lengths))

    with ThreadPoolExecutor() as thread:  # Playwright may be running a loop on this one
        thread.submit(asyncio.run, put_all()).result()
    assert len(reached) == admitted and "1 MB of files" in upload_guards.REFUSALS["tab"]
    assert store.held() == (0, 0)


def test_no_session_is_closed_while_a_download_waits_to_be_fetched(monkeypatch):
    closed, now = [], [100.0]
    monkeypatch.setattr(upload_guards, "_spared_until", 0.0)
    monkeypatch.setattr(upload_guards, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(upload_guards, "drop_expired", lambda: False)
    monkeypatch.setattr(internals, "on_server_thread", lambda action, after: None)
    monkeypatch.setattr(internals, "close_expired_sessions", lambda: bool(closed.append(now[0])))
    upload_guards.spare_download()
    for now[0] in (101.0, 106.0):
        upload_guards._tick()
    assert closed == [106.0]
