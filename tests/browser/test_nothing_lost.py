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


def test_files_come_and_go_and_the_work_stays(visitor):
    panel = level_panel(periods=62)
    files = {
        "main.csv": panel.take(indicators=["gdp", "cpi"]),
        "trade.csv": panel.take(indicators=["exports"]),
    }
    visitor.open("Data").upload({"main.csv": tidy_csv(files["main.csv"])})
    visitor.go("Forecast")
    visitor.type("path-2015Q3", "-0,5")
    visitor.type("scenario-name", "Strike")
    visitor.click("Make it the outlook")
    visitor.type("path-2015Q4", "0.2")
    judged = "−0.5 in 2015Q3, 0.2 in 2015Q4"

    visitor.go("Overview")
    figures = visitor.table()
    visitor.upload({"main.csv": b""})
    assert "Nothing was added" in visitor.errors()[0] and visitor.table() == figures
    visitor.upload({"trade.csv": tidy_csv(files["trade.csv"])})
    expect(visitor.main).to_contain_text(judged)

    visitor.go("Forecast")
    visitor.choose("path-indicator", "exports")
    visitor.type("path-2015Q3", "-2")
    visitor.slide("window", 0.3)
    visitor.click("Reset settings")
    visitor.go("Overview")
    with_trade = visitor.table()
    with visitor.rerun():
        visitor.widget("remove-1").get_by_role("button").locator("visible=true").click()
    expect(visitor.widget("set-aside")).to_contain_text("USA:exports")
    assert visitor.table() == figures and visitor.download("famar-report.zip").startswith(b"PK")

    visitor.reload()
    visitor.click("Undo removing trade.csv")
    assert visitor.table() == with_trade and visitor.errors() == []
    visitor.click("Back to the baseline")
    visitor.go("Forecast")
    assert visitor.table(-1)[0][-1] == "“Strike”"
