import os

import pytest

from tests.browser import driver


@pytest.fixture(scope="session")
def browser():
    if driver.chromium_path() is None:
        missing = "Chromium was not found. Install it, or name it in FAMAR_CHROMIUM."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(missing)
    with driver.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def url(browser):
    with driver.server() as (url, _):
        yield url


@pytest.fixture
def visitor(browser, url):
    visitor = driver.Visitor(browser, url)
    yield visitor
    assert visitor.outside_requests == []
    visitor.close()
