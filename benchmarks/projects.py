"""Opening one of 100 projects with 24 rounds each, against a lone project with one round."""

import tempfile
import time
from contextlib import ExitStack
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser

import famar
from benchmarks.common import table
from famar.reading import NamedBytes
from famar.report.exports import report_files
from famar.runs import Contents, Projects
from tests.browser.driver import Visitor, chromium, server
from tests.panels import level_panel, tidy_csv

REPEATS = 7
SIZES = {"a lone project with one round": (1, 1), "one of 100 with 24 rounds each": (100, 24)}


def _fill(folder: Path, projects: int, rounds: int) -> None:
    """Each project has new files, which are compared with its last round. Data are simulated."""
    later = level_panel(periods=63)
    earlier = later.take(periods=slice(62))
    report = report_files(famar.backtest(earlier), famar.outlook(earlier), "Simulated")
    del report["report.html"]  # opening never reads it, and 2,400 of them would fill a disk
    old = Contents("upload", {}, (NamedBytes("may.csv", tidy_csv(earlier)),))
    store = Projects(folder)
    store.prepare()
    first = store.create("Outlook", old)
    for month in range(rounds):
        first.close_round(report, 1, date(2024 + month // 12, month % 12 + 1, 1))
    first.save(replace(old, files=(NamedBytes("august.csv", tidy_csv(later)),)), 1)
    for _ in range(projects - 1):
        store.copy(first)


def _seconds(browser: Browser, url: str) -> tuple[float, float]:
    """To the whole first page with its list, and from the click to the project's whole Overview."""
    visitor, start = Visitor(browser, url), time.perf_counter()
    visitor.open()
    listed = time.perf_counter()
    with visitor.rerun():
        visitor.page.locator("[class*=st-key-open-] button:visible").first.click()
        visitor.main.get_by_role("heading", name="Since the last round").wait_for()
    opened = time.perf_counter()
    visitor.close()
    return listed - start, opened - listed


def run() -> list[str]:
    with ExitStack() as stack:
        urls = []
        for size in SIZES.values():
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            _fill(Path(folder), *size)
            urls.append(stack.enter_context(server(env={"FAMAR_PROJECTS": folder}))[0])
        browser = stack.enter_context(chromium())
        turns = [[_seconds(browser, url) for url in urls] for _ in range(REPEATS + 1)]
    times = np.median(turns[1:], axis=0)  # the first turn fills the cache of fits
    rows = (
        [name, *(f"{t:.2f} s, {t / lone:.2f} ×" for t, lone in zip(row, times[0], strict=True))]
        for name, row in zip(SIZES, times, strict=True)
    )
    return table(["projects", "the first page", "opening one"], rows)
