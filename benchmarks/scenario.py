"""Time and peak memory of an outlook's joint paths, and of a scenario on top of them."""

import tracemalloc
import warnings
from functools import partial

from benchmarks.common import side_by_side, table
from benchmarks.scale import simulated_panel
from famar.panel.panel import Panel
from famar.projection import Outlook
from famar.projection.running import outlook
from famar.settings.settings import Settings

SHAPES = ((38, 18, 130), (20, 10, 130), (200, 10, 130))
_SETTINGS = Settings(models=("famar",), transform="none", target_form="growth", horizon=8)


def _with_tables(ahead: Outlook) -> Outlook:
    _ = ahead.table(), ahead.annual, ahead.risks
    return ahead


def _outlook(panel: Panel) -> Outlook:
    return _with_tables(outlook(panel, _SETTINGS))


def _scenario(ahead: Outlook) -> Outlook:
    return _with_tables(ahead.given({(ahead.panel.countries[0], "gdp"): [0, -0.5, 0.2]}))


def run() -> list[str]:
    rows = []
    for shape in SHAPES:
        panel = simulated_panel(*shape, "Q")
        with warnings.catch_warnings(action="ignore"):
            tracemalloc.start()
            ahead = _outlook(panel)
            _scenario(ahead)
            megabytes = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            whole, given = side_by_side([partial(_outlook, panel), partial(_scenario, ahead)], 3)
        times = [f"{whole:.2f} s", f"{given:.2f} s", f"{given / whole:.2f}"]
        rows.append([" × ".join(map(str, shape)), *times, f"{megabytes:.0f} MB"])
    headings = [
        "countries × indicators × periods",
        "outlook",
        "scenario",
        "ratio",
        "peak of arrays",
    ]
    return table(headings, rows)
