import pytest

from tests.browser.driver import PAGES, Visitor, server

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("name", PAGES)
def test_each_page_works_as_the_first_url_on_a_fresh_server(browser, name):
    with server() as (url, _):
        visitor = Visitor(browser, url, width=390, color_scheme="dark").open(name)
        assert visitor.page.title() == f"{name} · FAMAR"
        assert visitor.errors() == [] and visitor.outside_requests == []
        assert visitor.charts().count() > 0
        assert visitor.main.evaluate("main => main.scrollWidth <= main.clientWidth")
        if name == "Tuning":  # a phone hides the sidebar, so the page has a slider of its own
            before = visitor.table()
            visitor.slide("window-on-page", 0.3)
            assert visitor.table() != before
        visitor.close()
