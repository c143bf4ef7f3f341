"""Time and peak memory of FAMAR's backtest of every country, on large simulated panels."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from benchmarks.common import peak_megabytes, seconds, table
from famar.forecast.backtest import backtest
from famar.panel.panel import Panel
from famar.settings.settings import Settings

SHAPES = ((40, 50, 400), (40, 50, 4000), (40, 500, 400))


def simulated_panel(countries: int, indicators: int, periods: int, frequency: str) -> Panel:
    """Persistent 4 × 4 factors under noise."""
    rng = np.random.default_rng(0)
    F = rng.normal(size=(periods, 4, 4))
    for t in range(1, periods):
        F[t] += 0.6 * F[t - 1]
    X = rng.normal(size=(countries, 4)) @ F @ rng.normal(size=(4, indicators))
    X += 3 * rng.normal(size=X.shape)
    return Panel(
        X,
        tuple(f"Simulated {k}" for k in range(countries)),
        ("gdp", *map(str, range(1, indicators))),
        pd.period_range("1700-01", periods=periods, freq=frequency),
        simulated=True,
    )


def _measure(countries: int, indicators: int, periods: int) -> tuple[float, float]:
    panel = simulated_panel(countries, indicators, periods, "M")
    settings = Settings(models=("famar",), transform="none")
    return seconds(lambda: backtest(panel, settings).forecasts), peak_megabytes()


def run() -> list[str]:
    measured = []
    for shape in SHAPES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            measured.append(pool.submit(_measure, *shape).result())
    first_time, first_memory = measured[0]
    rows = (
        [
            " × ".join(map(str, shape)),
            f"{t:.0f} s ({t / first_time:.1f} ×)",
            f"{m:.0f} MB ({m / first_memory:.1f} ×)",
        ]
        for shape, (t, m) in zip(SHAPES, measured, strict=True)
    )
    return table(["countries × indicators × periods", "time", "peak memory of the process"], rows)
