"""A replay's accuracy, coverage and speed against DynamicFactorMQ, and how its cost grows."""

import multiprocessing
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from importlib import import_module

from benchmarks.common import table
from famar.nowcasting.nowcast import nowcast
from famar.panel.bundled import bundled_panel
from famar.panel.panel import Panel
from famar.settings.choices import REPLAY_MODELS
from famar.settings.settings import Settings
from tests.nowcasting.economies import economies

SHAPES = ((10, 7, 20), (10, 7, 200), (100, 7, 20), (10, 70, 20))  # countries, indicators, years
_ALONE = Settings(window=40, replay_models=("famar",))


def _cpu_seconds(work: Callable[[], object]) -> float:
    """Both contenders run on one core."""
    start = time.process_time()
    work()
    return time.process_time() - start


def _accuracy() -> list[str]:
    result, rows = nowcast(bundled_panel("us")), []
    for span, calm in (("without 2020–21", True), ("all", False)):
        summary = result.summary(without_2020_21=calm)
        rows += [
            [span, month, int(row["nowcasts"]), *(f"{value:.2f}" for value in row.iloc[1:])]
            for month, row in summary.iterrows()
        ]
    models = [f"R², {REPLAY_MODELS[name]}" for name in summary.columns[1:-1]]
    return table(["United States", "month", "nowcasts", *models, "in the 80% band"], rows)


def _race(name: str, panel: Panel, settings: Settings) -> list[object]:
    """FAMAR's time includes its bands and the latest nowcast. The rival's has neither."""
    ours = _cpu_seconds(lambda: nowcast(panel, settings).replay())
    rival = nowcast(panel, replace(settings, replay_models=("dfm",)))
    made: list[int] = []
    theirs = _cpu_seconds(lambda: made.append(len(rival.replay())))
    return [name, made[0], f"{ours:.2f} s", f"{theirs:.0f} s", f"{theirs / ours:.0f} ×"]


def _cost(countries: int, indicators: int, years: int) -> tuple[int, float, float]:
    panel = economies(countries, years, indicators)
    nowcast(economies(), _ALONE)  # loads the libraries
    made: list[int] = []
    spent = _cpu_seconds(lambda: made.append(len(nowcast(panel, _ALONE).replay())))
    tracemalloc.start()
    nowcast(panel, _ALONE).replay()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()  # or it would slow the next shape, which this process also measures
    return made[0], spent, peak


def run() -> list[str]:
    import_module("statsmodels.tsa.statespace.dynamic_factor_mq")
    accuracy = _accuracy()
    races = [
        _race("United States from 2005", bundled_panel("us"), replace(_ALONE, start="2005")),
        _race("10 simulated countries, 7 indicators", economies(10, 12, 7), _ALONE),
    ]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        costs = [pool.submit(_cost, *shape).result() for shape in SHAPES]
    _, first_time, first_memory = costs[0]
    growth = (
        [
            " × ".join(map(str, shape)),
            count,
            f"{spent:.1f} s ({spent / first_time:.1f} ×)",
            f"{memory:.0f} MB ({memory / first_memory:.1f} ×)",
        ]
        for shape, (count, spent, memory) in zip(SHAPES, costs, strict=True)
    )
    return [
        *accuracy,
        "",
        *table(["replay", "nowcasts", "FAMAR", "DynamicFactorMQ", "ratio"], races),
        "",
        *table(
            ["countries × indicators × years", "nowcasts", "CPU time", "peak allocated"], growth
        ),
    ]
