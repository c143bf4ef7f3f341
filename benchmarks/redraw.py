"""From releasing the window slider to the redrawn page, in Chromium, on the bundled OECD panel."""

import time

import numpy as np

from benchmarks.common import table
from tests.browser.driver import Visitor, chromium, server

# Windows of about 40 to 80 quarters.
SHARES = np.linspace(0.3, 0.62, 9)


def run() -> list[str]:
    rows = []
    with chromium() as browser:
        for name in ("Tuning", "Overview", "Backtest"):
            start = time.perf_counter()
            with server() as (url, _):
                visitor = Visitor(browser, url).open(name)
                first = time.perf_counter() - start
                visitor.close()
                start = time.perf_counter()
                visitor = Visitor(browser, url).open(name)
                again = time.perf_counter() - start
                visitor.timed_slide("window", 0.7)
                # Each window is met twice: first computed, then from the cache.
                fresh, cached = (
                    np.median([visitor.timed_slide("window", s) for s in SHARES]) for _ in range(2)
                )
                visitor.close()
            rows.append(
                [
                    name,
                    f"{fresh:.2f} s",
                    f"{cached:.2f} s",
                    f"{fresh / cached:.2f} ×",
                    f"{first:.1f} s",
                    f"{again:.1f} s",
                ]
            )
    return table(
        [
            "page",
            "new window",
            "cached window",
            "ratio",
            "`famar app` to drawn page",
            "new browser, running server",
        ],
        rows,
    )
