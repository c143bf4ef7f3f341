"""An upload's life on a real server, under a sub-path, with small limits and a short clock."""

import os
import time
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Visitor, server
from tests.panels import level_panel, tidy_csv

pytestmark = pytest.mark.browser

GONE = "The upload that this page showed is not here"
# Runs inside the server. Asked through a file, it names all that is left of any upload, without
# a request or a garbage collection that would do the clock's work for it.
_INSPECTOR = """
import gc, pathlib, sys, threading, time

def left_over():
    for found in gc.get_objects():
        kind = type(found).__name__
        if kind in ("NamedBytes", "UploadedFileRec", "MemoryFile", "Reading"):
            yield kind
        elif kind == "UploadedFile" and found.getvalue():
            yield kind
        elif kind == "Panel" and "Secret" in found.countries:
            yield kind

def answer(folder=pathlib.Path(__file__).parent):
    while not time.sleep(0.05):
        if (folder / "question").exists():
            (folder / "answer").write_text(" ".join(left_over()))
            (folder / "question").unlink()

threading.Thread(target=answer, daemon=True).start()
"""


def left_over(folder):
    (folder / "question").touch()
    while (folder / "question").exists():
        time.sleep(0.05)
    return (folder / "answer").read_text().split()


def left_after_a_while(folder, but=""):
    for _ in range(15):
        time.sleep(1)
        if not (remains := [kind for kind in left_over(folder) if kind != but]):
            break
    return remains


def secret_csv(seed=0):
    return tidy_csv(replace(level_panel(countries=2, seed=seed), countries=("Secret", "Other")))


def test_a_reload_keeps_each_tabs_upload_and_a_link_gives_it_to_nobody(browser):
    with server(base_path="/famar") as (url, _):
        first = Visitor(browser, url).open("Data")
        first.upload({"first.csv": secret_csv()})
        first.main.get_by_text("how to correct it").click()
        first.choose("frequency", "Annual")
        expect(first.main).to_contain_text("Read 120 values")
        link = first.page.url
        assert "first" not in link and "Secret" not in link and "frequency" not in link

        second = first.new_tab(link)
        expect(second.main).to_contain_text("Read 120 values")
        second.click("Start over with other data")
        second.upload({"second.csv": secret_csv(seed=1)})
        first.reload()
        second.reload()
        expect(first.main).to_contain_text("Data: first.csv")
        expect(first.main).to_contain_text("Read 120 values")
        expect(second.main).to_contain_text("Data: second.csv")
        expect(second.main).to_contain_text("Read 480 values")

        second.go("Factors")
        second.drop_connection()
        second.reload()
        expect(second.main).to_contain_text("Data: second.csv")

        stranger = Visitor(browser, url).open("Data", link[link.index("?") :])
        stranger.reload()
        expect(stranger.main).to_contain_text(GONE)
        assert "first.csv" not in stranger.page.content() and stranger.charts().count() == 0
        stranger.click("Show the bundled OECD panel instead")
        assert stranger.charts().count() > 0 and "?" not in stranger.page.url
        stranger.close()
        first.close()


def test_refused_files_are_released_and_a_quiet_server_drops_the_rest(browser, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(_INSPECTOR)
    env = {
        "PYTHONPATH": os.pathsep.join([str(tmp_path), str(Path.cwd())]),
        "STREAMLIT_SERVER_MAX_UPLOAD_SIZE": "1",
        "STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "2",
    }
    with server(env=env) as (url, _):
        visitor = Visitor(browser, url).open("Data")
        visitor.upload({"mine.csv": secret_csv()})
        visitor.upload({f"{name}.csv": name.encode() * 400_000 for name in "abc"})
        assert "holds 1 MB of files for each visitor" in visitor.errors()[0]
        expect(visitor.main).to_contain_text("Data: mine.csv")
        held = [kind for kind in left_over(tmp_path) if kind.startswith(("Named", "Uploaded"))]
        assert held == ["NamedBytes"]

        visitor.go("Forecast")
        assert visitor.download("famar-report.zip").startswith(b"PK")
        assert {"Panel", "MemoryFile"} <= set(left_over(tmp_path))
        link = visitor.page.url
        visitor.page.goto("about:blank")
        assert left_after_a_while(tmp_path) == []

        visitor.open("Forecast", link[link.index("?") :])
        expect(visitor.main).to_contain_text(GONE)
        assert visitor.charts().count() == 0
        visitor.upload({"again.csv": secret_csv()})
        expect(visitor.main).to_contain_text("Data: again.csv")
        visitor.go("Data")
        visitor.click("Start over with other data")
        visitor.click("Erase removed files")
        assert left_after_a_while(tmp_path, but="MemoryFile") == []  # the new page has downloads
        visitor.close()
