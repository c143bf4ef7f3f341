"""Reading long and wide CSV files against a bare `pandas.read_csv`."""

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
WIDE = (20_000, 64)  # series, years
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


def write_wide(path: Path, decimals: int, missing: float) -> int:
    """As the World Bank lays it out, with 100 indicators a country. Returns the count of values."""
    generator = np.random.default_rng(0)
    values = generator.lognormal(3, 3, WIDE).round(decimals)
    values[generator.random(WIDE) < missing] = np.nan
    countries = list(pycountry.countries)
    labels = pd.DataFrame(
        [
            (country.name, country.alpha_3, f"Measure number {i} (% of total)", f"XX.M{i}.ZS")
            for country in countries[: WIDE[0] // 100]
            for i in range(100)
        ],
        columns=["Country Name", "Country Code", "Indicator Name", "Indicator Code"],
    )
    labels.join(pd.DataFrame(values, columns=1960 + np.arange(WIDE[1]))).to_csv(path, index=False)
    return int(np.isfinite(values).sum())


def _read(path: Path, bare: bool) -> int:
    return len(pd.read_csv(path) if bare else read_files([path]).table)


def _memory(path: Path, bare: bool) -> float:
    before = peak_megabytes()
    _read(path, bare)
    return peak_megabytes() - before


def _memory_in_fresh_process(path: Path, bare: bool) -> float:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_memory, path, bare).result()


def _seconds(path: Path, values: int) -> np.ndarray:
    """Median (elapsed, processor) time of each reader. They take turns, to share any noise."""
    runs = np.zeros((REPEATS, 2, 2))
    for repeat, reader in np.ndindex(REPEATS, 2):
        start = time.perf_counter(), time.process_time()
        count = _read(path, bare=reader == 0)
        runs[repeat, reader] = np.subtract((time.perf_counter(), time.process_time()), start)
        if reader == 1 and count != values:
            raise RuntimeError(f"Read {count} values of {values}.")
    return np.median(runs, axis=0)


def _compared(name: str, path: Path, values: int) -> list[str]:
    elapsed, processor = _seconds(path, values).T
    memory = [_memory_in_fresh_process(path, bare) for bare in (True, False)]
    return [
        f"| {name} | {measure} | {form.format(bare)} | {form.format(own)} | {own / bare:.1f} × |"
        for measure, (bare, own), form in (
            ("elapsed time", elapsed, "{:.2f} s"),
            ("processor time", processor, "{:.2f} s"),
            ("peak memory added", memory, "{:.0f} MB"),
        )
    ]


def run() -> list[str]:
    lines = ["| file | measure | `pandas.read_csv` | FAMAR | ratio |", "|---|---|--:|--:|--:|"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.csv"
        for rows in SIZES:
            write_sdmx(path, rows)
            lines += _compared(f"SDMX, {rows:,} rows", path, rows)
        for decimals, missing in ((12, 0.4), (2, 0.0)):
            name = f"{WIDE[0]:,} series × {WIDE[1]} years, {decimals} decimals, {missing:.0%} empty"
            lines += _compared(name, path, write_wide(path, decimals, missing))
    return lines
