"""A forecaster's month: a scenario, and the change since the last round."""

import io
import zipfile

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.panels import changed, level_panel, tidy_csv

pytestmark = pytest.mark.browser


def member(download, name):
    return zipfile.ZipFile(io.BytesIO(download)).read(name).decode()


def test_a_recession_is_typed_stored_and_made_the_outlook(visitor):
    visitor.open("Forecast")
    for period, value in (("2026Q3", "0"), ("2026Q4", "-0.5"), ("2027Q1", "0.2")):
        visitor.type(f"path-{period}", value)
    expect(visitor.main).to_contain_text("United States is 0 in 2026Q3, −0.5 in 2026Q4, 0.2 in")
    effects = visitor.table(-1)
    assert effects[0][-1] == "“My scenario”" and effects[1][-1].endswith("assumed")
    assert all("(−" in row[-1] for row in effects[1:])

    visitor.type("path-2027Q2", "400")
    assert "Check its unit" in visitor.errors()[0] and visitor.table(-1) == effects

    download = visitor.download("famar-report.zip")
    assert '"My scenario/USA:gdp" = "2026Q3:0,-0.5,0.2"' in member(download, "settings.toml")
    assert "My scenario" in member(download, "report.html")

    visitor.click("Make it the outlook")
    visitor.go("Overview")
    assert "0.00 (judgement)" in visitor.table()[1]
    visitor.click("Back to the baseline")
    assert "judgement" not in " ".join(visitor.table()[1]) and visitor.errors() == []


def test_last_rounds_zip_beside_new_data_explains_the_change(visitor):
    later = level_panel(periods=63)
    visitor.open().upload({"may.csv": tidy_csv(later.take(periods=slice(62)))})
    visitor.slide("window", 0.3)
    window, last_round = visitor.slider_value("window"), visitor.download("famar-report.zip")

    revised = changed(later, np.s_[61:, 0, 0], 0.99 * later.values[61:, 0, 0])
    again = visitor.new_tab(visitor.url)
    again.upload({"august.csv": tidy_csv(revised), "famar-report.zip": last_round})
    assert again.errors() == [] and again.slider_value("window") == window
    expect(again.main).to_contain_text("from revisions")
    expect(again.widget("headlines")).to_contain_text("Since the last round")
    expect(again.widget("fan")).to_contain_text("Last round")
    assert {row[-1] for row in again.table(1)} == {"Settings", "0.00"}
    report = again.download("famar-report.zip")
    assert "Since the last round: United States" in member(report, "report.html")
    assert member(report, "changes.csv").startswith("country,period,old,new,releases,revisions")
