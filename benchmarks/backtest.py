"""FAMAR's backtest of every country, against a dynamic factor model refitted in each window."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import real_panels, seconds, side_by_side, table
from famar.forecast.backtest import backtest


def run(paths: Sequence[Path]) -> list[str]:
    times = {}
    for name, (panel, settings) in real_panels(paths).items():
        ours, theirs = (
            partial(backtest, panel, replace(settings, models=(m,))) for m in ("famar", "dfm")
        )
        times[name] = [*side_by_side([ours], 5), seconds(theirs)]
    times["all"] = np.sum(list(times.values()), axis=0).tolist()
    rows = ([name, f"{a:.2f} s", f"{b:.0f} s", f"{b / a:.0f} ×"] for name, (a, b) in times.items())
    return table(["panel", "FAMAR", "`DynamicFactorMQ`", "speed-up"], rows)
