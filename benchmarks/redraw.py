"""From releasing the window slider to the finished page, in Chromium, on the bundled OECD panel."""

import time
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from benchmarks.common import table
from tests.browser.driver import Visitor, chromium, server

PAGES = ("Overview", "Backtest", "Factors", "Impacts", "Tuning", "Forecast", "Nowcast")
# Windows of about 40 to 80 quarters.
SHARES = np.linspace(0.28, 0.62, 16)


def _median_redraws(visitor: Visitor) -> list[float]:
    """For new windows and for cached ones, in turns, so that they share any noise."""
    opened_with, pairs = visitor.slider_value("window"), []
    visitor.timed_slide("window", SHARES[0])
    for known, new in pairwise(SHARES):
        fresh = visitor.timed_slide("window", new)
        if visitor.slider_value("window") != opened_with:
            pairs.append((fresh, visitor.timed_slide("window", known)))
    return np.median(pairs, axis=0).tolist()


def run(pages: Sequence[str] = PAGES) -> list[str]:
    rows = []
    with chromium() as browser:
        for name in pages:
            start = time.perf_counter()
            with server() as (url, _):
                visitor = Visitor(browser, url).open(name)
                first = time.perf_counter() - start
                visitor.close()
                start = time.perf_counter()
                visitor = Visitor(browser, url).open(name)
                again = time.perf_counter() - start
                fresh, cached = _median_redraws(visitor)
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
