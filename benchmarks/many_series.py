"""Processor time and peak memory from 100 to 1,000 simulated series, each in a new process."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

from benchmarks.common import peak_megabytes, table
from benchmarks.scale import simulated_panel
from famar.forecast.backtest import backtest
from famar.projection.running import outlook
from famar.settings.settings import Settings

_PERIODS, _FEW, _MANY = 200, 100, 1000
_SETTINGS = Settings(transform="none", target_form="growth")
_WORK = {
    "backtest": lambda panel: backtest(panel, _SETTINGS).scores,
    "outlook": lambda panel: outlook(panel, _SETTINGS).table(),
}


def _measure(work: str, side: str, series: int) -> tuple[float, float]:
    shape = (1, series) if side == "indicators" else (series, 1)
    panel = simulated_panel(*shape, _PERIODS, "Q")
    start = time.process_time()
    _WORK[work](panel)
    return time.process_time() - start, peak_megabytes()


def _row(work: str, side: str) -> list[str]:
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        few, many = (pool.submit(_measure, work, side, n).result() for n in (_FEW, _MANY))
    return [
        work,
        side,
        f"{few[0]:.1f} s → {many[0]:.1f} s ({many[0] / few[0]:.1f} ×)",
        f"{few[1]:.0f} MB → {many[1]:.0f} MB ({many[1] / few[1]:.1f} ×)",
    ]


def run() -> list[str]:
    headings = ["work", f"{_FEW} → {_MANY:,}", "processor time", "peak memory of the process"]
    return table(headings, (_row(w, side) for side in ("indicators", "countries") for w in _WORK))
