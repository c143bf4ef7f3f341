"""Ten browsers at once, each with its own simulated upload and windows, checked on every rerun."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

from benchmarks.common import table
from benchmarks.redraw import release_to_redraw
from famar.forecast.backtest import backtest
from famar.forecast.settings import Settings
from famar.report.tables import number
from tests.browser.driver import Visitor, chromium, server
from tests.panels import level_panel, tidy_csv

VISITORS, MOVES = 10, 30


def _visit(
    seed: int, url: str, ready: threading.Barrier, process: psutil.Process, memory: list[float]
) -> list[tuple[float, int, str]]:
    """The latency, the window and the R² shown after each move."""
    seen = []
    with chromium() as browser:
        try:
            visitor = Visitor(browser, url).open("Data")
            visitor.upload({"data.csv": tidy_csv(level_panel(periods=100, seed=seed))})
            visitor.go("Tuning")
        except Exception:
            ready.abort()
            raise
        ready.wait()
        shares = np.random.default_rng(seed).permutation(
            np.linspace(0.55, 0.9, MOVES).reshape(2, -1), axis=1
        )
        shares[0] -= 0.3  # alternating halves, so that every move is a real one
        for share in shares.T.ravel():
            latency = release_to_redraw(visitor, share)
            if errors := visitor.errors():
                raise RuntimeError(errors)
            seen.append((latency, int(visitor.slider_value("window")), visitor.table()[1][2]))
            memory.append(process.memory_info().rss / 1e6)
    return seen


def run() -> list[str]:
    memory: list[float] = []
    ready = threading.Barrier(VISITORS)
    with server() as (url, started), ThreadPoolExecutor(VISITORS) as pool:
        process = psutil.Process(started.pid)
        visits = list(pool.map(lambda k: _visit(k, url, ready, process, memory), range(VISITORS)))
    right = 0
    for seed, visit in enumerate(visits):
        panel = level_panel(periods=100, seed=seed)
        for _, window, shown in visit:
            result = backtest(panel, Settings(window=window, models=("famar",)))
            right += shown == number(result.scores["r2"].mean(), 3)
    median, slow = np.percentile([move[0] for visit in visits for move in visit], [50, 95])
    marks = range(50, len(memory) + 1, 50)
    rows = [
        ["reruns that showed the visitor's own, right R²", f"{right} of {len(memory)}"],
        ["latency, median and 95th percentile", f"{median:.1f} s, {slow:.1f} s"],
        [
            f"server memory after {', '.join(map(str, marks))} reruns",
            ", ".join(f"{memory[mark - 1]:.0f}" for mark in marks) + " MB",
        ],
    ]
    return table([f"{VISITORS} browsers at once", "measured"], rows)
