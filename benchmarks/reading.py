"""Reading SDMX-CSV against a bare `pandas.read_csv`."""

import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pycountry

from benchmarks.common import peak_megabytes
from famar.reading import read_files

SIZES = (100_000, 1_000_000)
REPEATS = 5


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


def _read(path: Path, bare: bool) -> int:
    return len(pd.read_csv(path) if bare else read_files([path]).table)


def _memory(path: Path, bare: bool) -> float:
    before = peak_megabytes()
    _read(path, bare)
    return peak_megabytes() - before


def _memory_in_fresh_process(path: Path, bare: bool) -> float:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_memory, path, bare).result()


def _seconds(path: Path, rows: int) -> np.ndarray:
    """Median (elapsed, processor) time of each reader. They take turns, to share any noise."""
    runs = np.zeros((REPEATS, 2, 2))
    for repeat, reader in np.ndindex(REPEATS, 2):
        start = time.perf_counter(), time.process_time()
        count = _read(path, bare=reader == 0)
        runs[repeat, reader] = np.subtract((time.perf_counter(), time.process_time()), start)
        if count != rows:
            raise RuntimeError(f"Read {count} rows of {rows}.")
    return np.median(runs, axis=0)


def run() -> list[str]:
    lines = ["| rows | measure | `pandas.read_csv` | FAMAR | ratio |", "|--:|---|--:|--:|--:|"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sdmx.csv"
        for rows in SIZES:
            write_sdmx(path, rows)
            elapsed, processor = _seconds(path, rows).T
            memory = [_memory_in_fresh_process(path, bare) for bare in (True, False)]
            for measure, (bare, own), form in (
                ("elapsed time", elapsed, "{:.2f} s"),
                ("processor time", processor, "{:.2f} s"),
                ("peak memory added", memory, "{:.0f} MB"),
            ):
                figures = f"{form.format(bare)} | {form.format(own)} | {own / bare:.1f} ×"
                lines.append(f"| {rows:,} | {measure} | {figures} |")
    return lines
