"""Reading SDMX-CSV against a bare `pandas.read_csv`: `python -m benchmarks.reading`."""

import multiprocessing
import re
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pycountry

from famar.panel.reading import read_files

SIZES = (100_000, 1_000_000)
REPEATS = 3


def write_sdmx(path: Path, rows: int) -> None:
    """50 countries × 200 quarters, with as many measures as it takes, in shuffled order."""
    generator = np.random.default_rng(0)
    row = generator.permutation(rows)
    countries = np.array([country.alpha_3 for country in pycountry.countries][:50])
    quarters = np.array([f"{1975 + q // 4}-Q{q % 4 + 1}" for q in range(200)])
    series = row // 10_000
    pd.DataFrame(
        {
            "DATAFLOW": "DEMO:DSD_ACCOUNTS@DF_QUARTERLY(1.0)",
            "FREQ": "Q",
            "REF_AREA": countries[row // 200 % 50],
            "MEASURE": np.char.add("M_", (series // 2).astype(str)),
            "UNIT_MEASURE": np.array(["XDC", "PC"])[series % 2],
            "ADJUSTMENT": "Y",
            "SECTOR": "S1",
            "ACTIVITY": "_Z",
            "TIME_PERIOD": quarters[row % 200],
            "OBS_VALUE": generator.normal(1000, 300, rows).round(6),
            "BASE_PER": "",
            "OBS_STATUS": generator.choice(["A", "E", "P"], rows, p=[0.9, 0.05, 0.05]),
            "UNIT_MULT": 6,
            "DECIMALS": 2,
        }
    ).to_csv(path, index=False)


def _peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, `ru_maxrss` starts at the parent's peak
        return int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _measure(path: Path, rows: int, bare: bool) -> tuple[float, float]:
    """The best time, and how far the first run raised the process's peak memory."""
    before, seconds, growth = _peak_megabytes(), [], []
    for _ in range(REPEATS):
        start = time.perf_counter()
        count = len(pd.read_csv(path) if bare else read_files([path]).table)
        seconds.append(time.perf_counter() - start)
        growth.append(_peak_megabytes() - before)
        if count != rows:
            raise RuntimeError(f"Read {count} rows of {rows}.")
    return min(seconds), growth[0]


def _in_fresh_process(path: Path, rows: int, bare: bool) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, path, rows, bare).result()


def run() -> list[str]:
    lines = [
        "| rows | file | `read_csv` | FAMAR | time ratio | `read_csv` peak | FAMAR peak "
        "| memory ratio |",
        "|--:|--:|--:|--:|--:|--:|--:|--:|",
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sdmx.csv"
        for rows in SIZES:
            write_sdmx(path, rows)
            bare_time, bare_memory = _in_fresh_process(path, rows, bare=True)
            own_time, own_memory = _in_fresh_process(path, rows, bare=False)
            lines.append(
                f"| {rows:,} | {path.stat().st_size / 1e6:.0f} MB | {bare_time:.2f} s "
                f"| {own_time:.2f} s | {own_time / bare_time:.1f} × | {bare_memory:.0f} MB "
                f"| {own_memory:.0f} MB | {own_memory / bare_memory:.1f} × |"
            )
    return lines


if __name__ == "__main__":
    print("\n".join(run()))
