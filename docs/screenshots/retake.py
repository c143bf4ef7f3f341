"""Retakes the manual's screenshots in Chromium: `make screenshots`, or `ARGS=overview` for one."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urlencode

from famar import bundled_panel
from famar.report.tables import to_csv, with_names
from tests.browser.driver import Visitor, chromium, server

WIDTH, HEIGHT = 1366, 940
_SCROLL = "(node, margin) => { node.style.scrollMarginTop = `${margin}px`; node.scrollIntoView() }"


def overview(visitor: Visitor) -> None:
    visitor.open("Overview")


def accounts(periods_dropped: int = 0) -> bytes:
    """The bundled panel as a visitor's own file."""
    panel = bundled_panel()
    panel = panel.take(periods=slice(len(panel.periods) - periods_dropped))
    return to_csv(with_names(panel.to_tidy(), panel))


def data(visitor: Visitor) -> None:
    visitor.open("Data").upload({"accounts.csv": accounts()})
    scroll_to(visitor, "What was assumed")


def scenario(visitor: Visitor) -> None:
    query = urlencode({"scenarios": json.dumps({"US recession/USA:gdp": "0,-0.5,-0.3,0.2"})})
    scroll_to(visitor.open("Forecast", f"?{query}"), "What if")


def nowcast(visitor: Visitor) -> None:
    visitor.open("Nowcast", "?data=us")


def next_round(visitor: Visitor) -> None:
    visitor.open().upload({"may.csv": accounts(periods_dropped=1)})
    last_round = visitor.download("famar-report.zip")
    visitor.open().upload({"august.csv": accounts(), "famar-report.zip": last_round})
    visitor.widget("headlines").evaluate(_SCROLL, 180)


SCENES = {scene.__name__: scene for scene in (overview, data, scenario, nowcast, next_round)}


def scroll_to(visitor: Visitor, heading: str) -> None:
    found = visitor.main.get_by_role("heading", name=heading, exact=True)
    found.evaluate(_SCROLL, 70)


def retake(scene: Callable[[Visitor], None], visitor: Visitor) -> None:
    scene(visitor)
    if errors := visitor.errors():
        raise SystemExit(f"The page for {scene.__name__} shows an error: {errors[0]}")
    visitor.page.wait_for_timeout(1000)  # charts and fonts are painted after the run has ended
    path = Path(__file__).with_name(f"{scene.__name__}.png")
    visitor.page.screenshot(path=path)
    visitor.close()
    print(f"Wrote {path}")


def main(names: list[str]) -> None:
    if unknown := sorted(set(names) - set(SCENES)):
        raise SystemExit(f"There is no screenshot {unknown[0]}. Choose from {', '.join(SCENES)}.")
    with chromium() as browser, server() as (url, _):
        for name in names or SCENES:
            retake(SCENES[name], Visitor(browser, url, WIDTH, HEIGHT, color_scheme="light"))


if __name__ == "__main__":
    main(sys.argv[1:])
