"""A project outlives the server, and next month's files are compared with its closed round."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Visitor, server
from tests.reading.samples import desk

pytestmark = pytest.mark.browser


def figures(visitor):
    """The outlook, and each scenario's effect on it."""
    return visitor.table(1), visitor.table(-1)


def test_a_project_survives_a_kill_and_starts_the_next_round(browser, tmp_path):
    env = {"FAMAR_PROJECTS": str(tmp_path)}
    with server(env=env) as (url, _):
        visitor = Visitor(browser, url).open()
        visitor.widget("project-name").locator("input").fill("Our *outlook*")
        visitor.click("Save as a project")
        visitor.go("Data")
        visitor.upload({desk().name: desk().data})
        visitor.type("cells", "F4:G104")
        visitor.click("Read this table")
        expect(visitor.main).to_contain_text("Read 100 values.")
        visitor.go("Forecast")
        visitor.type("path-2025Q4", "-1")
        visitor.click("Make it the outlook")
        visitor.click("Add another scenario")
        visitor.type("path-2025Q2", "2")
        visitor.click("Add another scenario")
        visitor.type("path-2025Q2", "-0.5")
        before = figures(visitor)
        assert before[1][0][-3:] == ["“The outlook”", "“My scenario 2”", "“My scenario 3”"]
        visitor.close()

    with server(env=env, port=urlsplit(url).port):  # the first ended with SIGKILL
        visitor = Visitor(browser, url).open()
        visitor.click("Our *outlook*")
        expect(visitor.main).to_contain_text("The effect on each country")
        assert figures(visitor) == before
        expect(visitor.main).to_contain_text("holds your judgement")

        visitor.go("Overview")
        visitor.click("Close this round")
        expect(visitor.widget("projects")).to_contain_text("is closed")
        visitor.upload({desk(101).name: desk(101).data})
        for _ in range(2):
            expect(visitor.main).to_contain_text("Read 101 values.")
            expect(visitor.widget("headlines")).to_contain_text("Since the last round")
            assert visitor.errors() == []
            visitor.reload()
        visitor.close()
