"""The figures as they are drawn and saved."""

import re
import struct
from dataclasses import replace

import pytest

from tests.browser import driver
from tests.panels import level_panel, tidy_csv

pytestmark = pytest.mark.browser

COUNTRIES = [f"{name} Autonomous Province of the Northern Highlands" for name in "ABCDE"]
INDICATORS = (
    "gdp",
    "Gross fixed capital formation of general government in machinery and equipment",
    "harmonised_consumer_prices_excluding_energy_and_unprocessed_food",
    "Arbeitnehmerentgelt",
)
# Each line of text is a rectangle, maybe slanted. Two overlap unless an edge parts them.
_FAULTS = """chart => {
  const frame = chart.querySelector(".main-svg").getBoundingClientRect();
  const boxes = [...chart.querySelectorAll(".main-svg text")].filter(t => t.textContent).map(t => {
    const {x, y, width: w, height: h} = t.getBBox(), place = t.getScreenCTM();
    const corners = [[x, y + 1], [x + w, y + 1], [x + w, y + h - 1], [x, y + h - 1]];
    return {text: t.textContent, at: corners.map(c => new DOMPoint(...c).matrixTransform(place))};
  });
  const parted = (a, b) => a.some((p, k) => {
    const q = a[(k + 1) % 4];
    return b.every(r => (q.x - p.x) * (r.y - p.y) <= (q.y - p.y) * (r.x - p.x));
  });
  const outside = ({x, y}) =>
    x < frame.left - 1 || x > frame.right + 1 || y < frame.top - 1 || y > frame.bottom + 1;
  return boxes.flatMap((a, k) => [
    ...(a.at.some(outside) || a.text.includes("…") ? [`clipped: ${a.text}`] : []),
    ...boxes.slice(0, k).filter(b => !parted(a.at, b.at) && !parted(b.at, a.at))
      .map(b => `${a.text} overlaps ${b.text}`),
  ]);
}"""


def saved(visitor, kind):
    with visitor.page.expect_download() as started:
        visitor.main.locator(f"[data-save-as={kind}]").first.click()
    return started.value.suggested_filename, started.value.path().read_bytes()


def test_long_names_stay_whole_and_apart_and_a_dark_chart_saves_on_white(browser, url):
    visitor = driver.Visitor(browser, url, color_scheme="dark")
    panel = replace(level_panel(), countries=COUNTRIES, indicators=INDICATORS)
    visitor.open("Data").upload({"mine.csv": tidy_csv(panel)})
    visitor.go("Factors")
    visitor.main.get_by_text("Names of the factors").click()
    visitor.type("name-I1", "Manufacturing and construction together")
    for page, width in (("Factors", 1366), ("Impacts", 1366), ("Impacts", 390)):
        if width == 1366:
            visitor.go(page)
        visitor.page.set_viewport_size({"width": width, "height": 900})
        chart = visitor.charts().first
        driver.expect(chart).to_contain_text("I1: Manufacturing")
        visitor.page.wait_for_function(
            """chart => Math.abs(chart.querySelector(".main-svg").clientWidth
                                 - chart.clientWidth) < 2""",
            arg=chart.element_handle(),
        )
        assert chart.evaluate(_FAULTS) == [], (page, width)

    visitor.page.set_viewport_size({"width": 1366, "height": 900})
    name, svg = saved(visitor, "svg")
    assert name == "famar-impact-of-each-factor-on-the-forecast-of-gdp-2014q4-sd.svg"
    assert b"mine.csv" in svg
    assert set(re.findall(rb"<text [^>]*fill: (rgb[^;]*)", svg)) == {b"rgb(11, 11, 11)"}
    assert b"fill: rgb(255, 255, 255)" in svg[:600]
    assert struct.unpack(">I", saved(visitor, "png")[1][16:20]) == (2720,)
    visitor.close()
