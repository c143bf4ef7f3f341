"""Each page's link, opened in a fresh browser, gives the page that its sender saw."""

import pytest

from tests.browser.driver import PAGES, Visitor
from tests.panels import level_panel, tidy_csv

pytestmark = pytest.mark.browser

# Words, the values in boxes, the switches, and the numbers behind each chart.
_CONTENT = """main => ({
  text: main.innerText.split("\\n").filter(Boolean),
  controls: [...document.querySelectorAll("input:not([type=file])")].map(i => [i.value, i.checked]),
  charts: [...main.querySelectorAll(".js-plotly-plot")].map(plot =>
    JSON.stringify(plot.data.map(trace => [trace.x, trace.y, trace.z]))),
})"""


def content(visitor):
    assert visitor.errors() == []
    return visitor.main.evaluate(_CONTENT)


def tune(visitor):
    visitor.click("Pin this run")
    visitor.slide("window", 0.3)
    visitor.choose("sweep", "Rank alone")
    visitor.click("Run the sweep")
    visitor.main.get_by_text("Best cell").wait_for()


CHOICES = {
    "Overview": lambda v: v.choose("focus", "Japan"),
    "Data": lambda v: v.choose("series", "Exports"),
    "Forecast": lambda v: (v.choose("path-country", "Spain"), v.choose("step", "Q4")),
    "Nowcast": lambda v: v.click("Leave out 2020–21"),
    "Backtest": lambda v: (v.slide("span", 0.3), v.click("Leave out 2020–21")),
    "Factors": lambda v: (v.slide("origin", 0.5), v.choose("factor", "I2")),
    "Impacts": lambda v: (v.slide("origin", 0.7), v.click("Mute noise")),
    "Tuning": tune,
    "Simulation": lambda v: (v.choose("study", "Factors in a growing panel"), v.type("seed", "5")),
}

# A part that is redrawn alone runs after the run that the click ended, and only then is its choice
# in the address.
LAST_IN_LINK = {
    "Overview": "focus",
    "Data": "series",
    "Forecast": "step",
    "Nowcast": "without_2020_21",
    "Backtest": "without_2020_21",
    "Factors": "factor",
    "Impacts": "mute",
    "Tuning": "swept",
    "Simulation": "seed",
}


@pytest.fixture(scope="module")
def two_browsers(browser, url):
    """Each address that they open starts a new session, and their caches save much time."""
    both = Visitor(browser, url), Visitor(browser, url)
    yield both
    for each in both:
        each.close()


@pytest.mark.parametrize("name", PAGES)
def test_a_link_gives_the_same_page(name, two_browsers):
    visitor, recipient = two_browsers
    untouched = content(visitor.open(name))
    CHOICES[name](visitor)
    visitor.page.wait_for_url(lambda address: LAST_IN_LINK[name] in address)
    visitor.settle(0)
    recipient.open(name, "?" + visitor.page.url.partition("?")[2])
    assert content(recipient) == content(visitor) != untouched


def test_the_link_to_an_upload_gives_the_same_page_to_whoever_has_the_file(two_browsers):
    visitor, recipient = two_browsers
    files = {"mine.csv": tidy_csv(level_panel())}
    visitor.open("Data").upload(files)
    visitor.go("Impacts")
    visitor.slide("window", 0.3)
    visitor.slide("origin", 0.5)
    visitor.choose("focus", "Germany")
    sent, query = content(visitor), visitor.page.url.partition("?")[2]
    assert not [word for word in ("mine", "DEU", visitor.slider_value("origin")) if word in query]
    assert "It leaves out your files" in visitor.sidebar.inner_text()

    recipient.open("Impacts", f"?{query}").upload(files)
    visitor.reload()
    assert content(recipient) == content(visitor) == sent
