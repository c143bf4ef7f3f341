import io
import os
import re
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import famar
from famar.report.tables import number
from tests.browser.driver import PAGES, Visitor, server
from tests.panels import (
    ODD_COUNTRIES,
    ODD_INDICATORS,
    changed,
    fitted,
    level_panel,
    odd_panel,
    tidy_csv,
)

pytestmark = pytest.mark.browser


def average_r2(panel, **settings):
    result = fitted(panel, famar.Settings(models=["famar"], **settings))
    return number(result.scores["r2"].mean(), 3)


def first_metric(visitor):
    return visitor.main.get_by_test_id("stMetricValue").first.inner_text()


def test_upload_move_the_window_and_open_both_heatmaps(visitor):
    panel = level_panel()
    visitor.open("Data").upload({"mine.csv": tidy_csv(panel)})
    expect(visitor.main).to_contain_text("Read 1,200 values")
    visitor.go("Backtest")
    before = visitor.table()[-1][1]
    visitor.slide("window", 0.7)
    window = int(visitor.slider_value("window"))
    assert before == average_r2(panel) != visitor.table()[-1][1] == average_r2(panel, window=window)
    for name, heatmaps in (("Factors", 2), ("Impacts", 5)):
        visitor.go(name)
        expect(visitor.main.locator(".heatmaplayer image")).to_have_count(heatmaps)
        assert (
            visitor.slider_value("window") == str(window)
            and "mine.csv" in visitor.main.inner_text()
        )
    visitor.click("Mute noise")
    expect(visitor.main.locator(".heatmap-label").filter(has_text="(").first).to_be_attached()
    visitor.click("Set λ to 0.7")
    expect(visitor.main.locator(".heatmaplayer image")).to_have_count(6)

    edited = changed(panel, np.s_[50, 0, 0], 1.1 * panel.values[50, 0, 0])
    visitor.go("Data")
    visitor.upload({"mine.csv": tidy_csv(edited)})
    visitor.go("Tuning")
    settings = {"window": window, "lambda_ratio": 0.7}
    assert first_metric(visitor) == average_r2(edited, **settings) != average_r2(panel, **settings)
    link = rf"\?data=upload&window={window}&lambda_ratio=0.7&view.mute=True&tab=\w+$"
    assert re.search(link, visitor.page.url)


def test_the_overview_takes_an_upload_in_place_of_its_example(visitor):
    expect(visitor.open().widget("own-data")).to_contain_text("This is an example")
    visitor.upload({"mine.csv": tidy_csv(level_panel())})
    expect(visitor.widget("own-data")).to_contain_text("These are your data. Read 1,200 values.")
    annual = famar.outlook(level_panel()).annual.set_index("country")
    assert first_metric(visitor) == number(annual.loc["USA", "forecast"].iloc[0], 1) + "%"
    visitor.click("Check how they were read")
    visitor.go("Overview")
    visitor.click("Start over with other data")
    expect(visitor.widget("own-data")).to_contain_text("This is an example")


def test_a_link_reproduces_a_view(visitor):
    visitor.open("Tuning", "?countries=USA,JPN&rank=2,3")
    visitor.slide("window", 0.3)
    visitor.click("Leave out 2020–21")
    expected, link = visitor.table(), visitor.page.url
    assert expected[1][1] == f"Window {visitor.slider_value('window')}, rank 2×3"
    visitor.open("Tuning", link[link.index("?") :])
    assert visitor.table() == expected and "R² Japan" in expected[0]


def test_a_country_chosen_in_one_part_reaches_the_others_and_the_address(visitor):
    visitor.open(query="?focus=DEU").choose("focus", "Japan")
    expect(visitor.main).to_contain_text("Past forecasts for Japan")
    assert "focus=JPN" in visitor.page.url
    expect(visitor.main.locator("a[href*='focus=JPN']")).to_have_count(len(PAGES) + 1)
    expect(visitor.main.locator("a[href*='focus=DEU']")).to_have_count(0)
    visitor.go("Backtest")
    visitor.choose("focus", "Spain")
    expect(visitor.main.locator("a[href*='focus=ESP']")).to_have_count(len(PAGES))
    visitor.go("Impacts")
    visitor.click("Set λ to 0.7")  # a setting, so the sidebar must follow
    expect(visitor.widget("lambda_ratio")).to_contain_text("0.7")
    assert "focus=ESP" in visitor.page.url and not visitor.errors()


def test_pin_sweep_stop_and_apply(visitor):
    visitor.open("Tuning")
    visitor.click("Pin this run")
    visitor.slide("window", 0.2)
    assert [row[0] for row in visitor.table()[1:]] == ["Current", "Pin 1"]
    expect(visitor.main).to_contain_text("same 53 dates, 2011Q2 to 2026Q2")

    visitor.main.get_by_text("Run the sweep").locator("visible=true").click()
    expect(visitor.main.locator(".heatmaplayer image")).to_have_count(1)
    visitor.click("Stop the sweep")
    expect(visitor.main).to_contain_text("Continue the sweep")
    expect(visitor.main).to_contain_text("Choosing from earlier errors only")
    grid = visitor.main.locator(".js-plotly-plot").last  # how far it came depends on the machine
    window = grid.evaluate("plot => plot.layout.xaxis.ticktext[plot.data[1].x[0]]")
    with visitor.rerun():
        grid.locator(".scatterlayer .point").first.click(force=True)
    assert visitor.table()[1][1] == f"Window {window}, rank 1×1"


def test_the_download_opens_offline_and_restores_the_run(visitor, tmp_path):
    visitor.open("Forecast", "?data=pwt&countries=USA&window=50&ahead=2")
    outlook, content = visitor.table(1), visitor.download("famar-report.zip")
    zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path)
    assert (tmp_path / "workbook.xlsx").exists()

    visitor.open("Data").upload({"famar-report.zip": content})
    visitor.go("Forecast")
    assert visitor.table(1)[:3] == outlook

    visitor.context.set_offline(True)
    visitor.page.goto("about:blank")
    visitor.page.set_content((tmp_path / "report.html").read_text(encoding="utf-8"))
    expect(visitor.page.locator(".js-plotly-plot")).to_have_count(6)


def test_an_ambiguous_file_asks_and_a_role_can_be_corrected(visitor):
    tidy = level_panel(countries=2, indicators=2).to_tidy()
    tidy["value"] = [f"{round(100 * value):,}" for value in tidy["value"]]  # such as 10,234
    visitor.open("Data").upload({"marks.csv": tidy.assign(note="x").to_csv(index=False).encode()})
    with visitor.rerun():
        visitor.widget("question").get_by_role("button", name="Point").click()
    expect(visitor.main).to_contain_text("In use: 2 of 2 countries")
    visitor.main.get_by_text("how to correct it").click()
    visitor.choose("role-2", "ignore")
    assert "period" in visitor.errors()[0]
    visitor.click("Detect the roles again")
    assert visitor.errors() == []
    visitor.upload({"settings.toml": b"window = 'long'"})
    assert "window must be a whole number" in visitor.errors()[0]


def test_names_stay_text_on_every_page(visitor):
    visitor.open("Data").upload({"**a** <i>b.csv": tidy_csv(odd_panel())})
    markup = "img, .katex, [data-testid=stMarkdownContainer] a, svg a, i, b, em, tspan[style*=bold]"
    texts = {}
    # A nowcast needs monthly series, and a simulation no upload.
    for name in (name for name in PAGES if name not in ("Nowcast", "Simulation")):
        visitor.go(name)
        assert visitor.errors() == [] and visitor.main.locator(markup).count() == 0, name
        texts[name] = visitor.main.text_content()
    assert all(country in texts["Impacts"] for country in ODD_COUNTRIES)
    assert all(country in texts["Backtest"] for country in ODD_COUNTRIES)
    assert all(indicator in texts["Data"] for indicator in ODD_INDICATORS)
    assert "<b>2020</b>" in texts["Factors"] and "**a** <i>b.csv" in texts["Overview"]


def test_visitors_see_only_their_own_data(browser, url):
    panels = [level_panel(seed=seed) for seed in range(2)]
    visitors = [Visitor(browser, url).open("Data") for _ in panels]
    for visitor, panel in zip(visitors, panels, strict=True):
        visitor.upload({"data.csv": tidy_csv(panel)})
    for visitor, panel in zip(visitors, panels, strict=True):
        visitor.go("Tuning")
        assert first_metric(visitor) == average_r2(panel)
        visitor.close()


# On Linux an unnamed file raises a plain "open" event, so the caller tells it apart. numba opens
# an empty one to see if its cache can be written, whenever the solvers are loaded.
_REPORT_TEMPORARY_FILES = """
import sys, traceback

def report(event, _):
    if "tempfile." in event:
        print(event, flush=True)
    elif event == "open":
        stack = traceback.walk_stack(sys._getframe().f_back)
        callers = [frame.f_globals.get("__name__") for frame, _ in stack]
        if callers[:1] == ["tempfile"] and "numba.core.caching" not in callers:
            print("tempfile.open", flush=True)

sys.addaudithook(report)
"""


def test_a_large_upload_touches_neither_disk_nor_log(browser, tmp_path):
    """An unnamed temporary file leaves no trace, so the server reports each that it opens."""
    (tmp_path / "sitecustomize.py").write_text(_REPORT_TEMPORARY_FILES)
    panel = replace(level_panel(periods=200, countries=2), countries=("Secret" * 200, "Other"))
    content, log = tidy_csv(panel) + tidy_csv(panel).split(b"\n", 1)[1], tmp_path / "log"
    assert len(content) > 2**20
    path = os.pathsep.join([str(tmp_path), str(Path.cwd())])
    with log.open("w") as out, server(env={"PYTHONPATH": path}, stdout=out, stderr=out) as (url, _):
        visitor = Visitor(browser, url).open("Overview")
        visitor.go("Data")
        before = log.read_text().count("tempfile.")
        visitor.upload({"big.csv": content})
        expect(visitor.main).to_contain_text("Read 1,600 values")
        visitor.close()
    assert log.read_text().count("tempfile.") == before and "Secret" not in log.read_text()


def test_the_publication_map_stands_clear_of_its_colour_bar(visitor):
    chart = visitor.open("Nowcast").charts().nth(1)
    label, grey = (
        chart.locator(part).first.bounding_box() for part in (".cbaxis text", ".bglayer .bg")
    )
    assert label["y"] + label["height"] + 2 <= grey["y"]
