"""The OECD button, on a real server that asks a stand-in."""

import io
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import TIMEOUT, Visitor, server
from tests.download.economies import MEMBERS
from tests.download.stand_in import WEB_PAGE, answer, says, serving

pytestmark = pytest.mark.browser

BUTTON = "Get fresh OECD data"


def few_members(handler):
    """The other members have no data here, which keeps the forecasts quick."""
    handler.send(*answer(handler.path.replace("+".join(MEMBERS), "AUS+DEU+FRA+NZL+USA")))


def fetch(visitor):
    visitor.click(BUTTON)
    expect(visitor.main).to_contain_text("17 indicators for 5 countries", timeout=TIMEOUT)
    expect(visitor.main).to_contain_text("17 of 17 indicators", timeout=TIMEOUT)
    visitor.settle(0)
    expect(visitor.widget("files")).to_have_count(1)


def test_one_click_leads_to_forecasts_and_serves_the_next_visitor_too(browser):
    with serving() as oecd, server(env={"FAMAR_OECD_URL": oecd.url}) as (url, _):
        first = Visitor(browser, url).open("Data")
        assert oecd.requests == []
        oecd.fail(says(200, WEB_PAGE), times=1)
        oecd.fail(few_members, where="+".join(MEMBERS))
        first.click(BUTTON)
        expect(first.main).to_contain_text("gave a web page instead of data")

        fetch(first)
        expect(first.main).to_contain_text("Data: OECD, Quarterly National Accounts, Key Short")
        expect(first.main).not_to_contain_text("The download failed")
        with first.page.expect_download() as saved:
            first.page.get_by_text("Save the OECD's files").locator("visible=true").click()
        archive = zipfile.ZipFile(io.BytesIO(Path(saved.value.path()).read_bytes()))
        first.go("Overview")
        expect(first.main).to_contain_text("fetched on")
        expect(first.main.get_by_test_id("stPlotlyChart").first).to_be_visible()
        first.go("Nowcast")
        expect(first.main).to_contain_text("2026Q4")
        expect(first.main.get_by_test_id("stPlotlyChart").first).to_be_visible()
        expect(first.main.get_by_test_id("stAlertContentError")).to_have_count(0)

        second = Visitor(browser, url).open("Data")
        expect(second.main).to_contain_text("This server's copy was fetched on")
        fetch(second)
        assert len(oecd.requests) == 1 + 8
        second.click("Start over with other data")
        second.upload({name: archive.read(name) for name in ("OECD-gdp.csv", "OECD-download.json")})
        expect(second.main).to_contain_text("4 of 4 indicators")
        expect(second.main).not_to_contain_text("The OECD sent")
        assert first.outside_requests == []
        first.close()
        second.close()
