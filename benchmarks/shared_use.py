"""Ten browsers, each with its own simulated upload and settings, move the window at one moment."""

from dataclasses import dataclass, replace

import numpy as np
import psutil

from benchmarks.common import table
from famar.forecast.backtest import backtest
from famar.panel.panel import Panel
from famar.report.tables import number
from famar.settings.settings import Settings
from tests.browser.driver import Visitor, chromium, server
from tests.panels import level_panel, tidy_csv

VISITORS, ROUNDS = 10, 30


@dataclass(frozen=True)
class Guest:
    browser: Visitor
    panel: Panel
    rank: tuple[int, int]

    def sees_its_own_result(self) -> bool:
        window = int(self.browser.slider_value("window"))
        result = backtest(self.panel, Settings(window=window, rank=self.rank, models=("famar",)))
        r2 = result.score(without_2020_21=True)["r2"]
        headings, row = self.browser.table()
        return (
            headings[3:] == [f"R² {country}" for country in self.panel.countries]
            and row[2:] == [number(value, 3) for value in (r2.mean(), *r2)]
            and not self.browser.errors()
        )


def _arrive(browser: Visitor, seed: int) -> Guest:
    """Every upload has the same file name and shape, so only its content tells them apart."""
    panel, k1 = level_panel(periods=100, seed=seed), 1 + seed % 3
    panel = replace(panel, countries=tuple(f"Simulated {seed}{letter}" for letter in "ABCDE"))
    browser.open("Data").upload({"data.csv": tidy_csv(panel)})
    browser.go("Tuning")
    browser.choose("rank-Country", str(k1))
    return Guest(browser, panel, (k1, 3))


def run() -> list[str]:
    # Short and long windows take turns, so that every move is a real one.
    shares = np.column_stack([np.linspace(a, a + 0.3, ROUNDS // 2) for a in (0.15, 0.55)]).ravel()
    latencies, memory, right = [], [], 0
    with server() as (url, started), chromium() as shared:
        process = psutil.Process(started.pid)
        guests = [_arrive(Visitor(shared, url), seed) for seed in range(VISITORS)]
        alone = np.median([guests[0].browser.timed_slide("window", s + 0.01) for s in shares[:6]])
        busy_before = sum(process.cpu_times()[:2])
        for share in shares:
            for guest in guests:
                guest.browser.grab_slider("window", share)
                guest.browser.time_the_next_release()
            for guest in guests:
                guest.browser.page.mouse.up()
            latencies += [guest.browser.redraw_seconds() for guest in guests]
            right += sum(guest.sees_its_own_result() for guest in guests)
            memory.append(process.memory_info().rss / 1e6)
        busy = sum(process.cpu_times()[:2]) - busy_before

    median, slow = np.percentile(latencies, [50, 95])
    marks = range(5, ROUNDS + 1, 5)
    rows = [
        ["reruns that showed only the visitor's own, right scores", f"{right} of {len(latencies)}"],
        ["latency while the other nine sit still, median", f"{alone:.1f} s"],
        ["latency when all ten move, median and 95th percentile", f"{median:.1f} s, {slow:.1f} s"],
        ["the server's processor time for a rerun", f"{busy / len(latencies):.2f} s"],
        [
            f"its memory after {', '.join(str(VISITORS * mark) for mark in marks)} reruns",
            ", ".join(f"{memory[mark - 1]:.0f}" for mark in marks) + " MB",
        ],
    ]
    return table([f"{VISITORS} browsers", "measured"], rows)
