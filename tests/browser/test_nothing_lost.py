"""Ordinary slips and mishaps leave the visitor's work in place, or say what became of it."""

import os
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Visitor, server
from tests.panels import level_panel, tidy_csv

pytestmark = pytest.mark.browser

_FAILING_CSV = """
import famar.report.tables

def to_csv(rows, simulated):
    raise KeyError("quoted" + " from the upload")

famar.report.tables.to_csv = to_csv
"""


def test_groups_dates_and_decimal_commas(visitor):
    page = visitor.open(query="?countries=USA,DEU,JPN&groups=" + '{"Two":"USA:3,DEU:1"}').page
    with visitor.rerun():
        visitor.widget("groups").get_by_text("Two").click()
    weights = visitor.main.get_by_role("textbox", name="Weights")
    expect(weights).to_have_value("3; 1")
    weights.fill("0,2; 0,8")
    visitor.click("Save the group")
    assert "USA%3A0%2C2" in page.url and visitor.errors() == []
    with visitor.rerun():
        visitor.widget("groups").get_by_text("Two").click()
    visitor.click("Remove the group")
    assert "groups" not in page.url

    visitor.go("Data")
    visitor.slide("dates", 0.3)
    assert "start=" in page.url and "end=" not in page.url
    visitor.slide("dates", 0)
    assert "start=" not in page.url and "end=" not in page.url

    visitor.go("Factors")
    visitor.sidebar.get_by_text("More settings").click()
    visitor.type("alpha", "0,5")
    visitor.type("alpha", "half")
    assert "alpha=0.5" in page.url and "not a number" in visitor.errors()[0]


def test_a_failed_download_and_a_long_sleep_are_explained(browser, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(_FAILING_CSV)
    env = {
        "PYTHONPATH": os.pathsep.join([str(tmp_path), str(Path.cwd())]),
        "STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1",
    }
    log = tmp_path / "log"
    with log.open("w") as file, server(env=env, stdout=file, stderr=subprocess.STDOUT) as (url, _):
        visitor = Visitor(browser, url).open()
        visitor.upload({"mine.csv": tidy_csv(level_panel())})
        visitor.widget("download-r2-csv").locator("button:visible").click()
        expect(visitor.page.get_by_test_id("stDownloadButtonError")).to_be_visible()
        visitor.go("Data")
        assert "r2.csv could not be made" in visitor.errors()[0]

        visitor.context.set_offline(True)
        visitor.page.evaluate("window.socket.close()")
        visitor.page.wait_for_timeout(4000)  # longer than this server keeps a session
        visitor.context.set_offline(False)
        expect(visitor.main).to_contain_text("is not here", timeout=90_000)
        visitor.upload({"mine.csv": tidy_csv(level_panel())})
        expect(visitor.main).to_contain_text("Read 1,200 values")
        visitor.close()
    assert "KeyError" in log.read_text() and "quoted from the upload" not in log.read_text()
