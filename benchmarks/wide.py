"""What B costs on wide simulated panels: each run against the same run with B held at zero."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from benchmarks.common import side_by_side, table
from benchmarks.scale import simulated_panel
from famar.forecast.backtest import backtest
from famar.projection.running import outlook
from famar.settings.settings import Settings

_ALL = Settings(window=68, transform="none")
RUNS: dict[str, tuple[Callable[..., object], tuple[int, int, int, str], Settings]] = {
    "an outlook the size of a World Bank download": (
        outlook,
        (200, 10, 64, "Y"),
        Settings(transform="none"),
    ),
    "a backtest of all default models": (backtest, (40, 30, 200, "Q"), _ALL),
    "FAMAR at horizons 1 to 8": (
        outlook,
        (38, 18, 130, "Q"),
        replace(_ALL, models=("famar",), horizon=8),
    ),
}


def run() -> list[str]:
    rows = []
    for name, (work, shape, settings) in RUNS.items():
        panel = simulated_panel(*shape)
        contenders = settings, replace(settings, lambda_ratio=1)
        searched, held = side_by_side([partial(work, panel, each) for each in contenders], 3)
        size, ratio = " × ".join(map(str, shape[:3])), searched / held
        rows.append([name, size, f"{searched:.1f} s", f"{held:.1f} s", f"{ratio:.1f} ×"])
    headings = ["work", "countries × indicators × periods", "time", "`lambda_ratio=1`", "ratio"]
    return table(headings, rows)
