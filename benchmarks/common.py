"""Timing, tables and panels that the benchmarks share."""

import re
import resource
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

from famar.panel.assembly import read_panel
from famar.panel.bundled import bundled_panel
from famar.panel.panel import Panel
from famar.settings.settings import Settings


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def side_by_side(works: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """Median times. The contenders take turns, so that they share any noise."""
    return np.median([[seconds(work) for work in works] for _ in range(repeats)], axis=0).tolist()


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, `ru_maxrss` starts at the parent's peak
        return int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    lines = [headings, ["---"] * len(headings), *rows]
    return [f"| {' | '.join(map(str, line))} |" for line in lines]


def real_panels(paths: Sequence[Path]) -> dict[str, tuple[Panel, Settings]]:
    """The bundled ones with their defaults, or the given files as they are."""
    if not paths:
        return {name: (bundled_panel(name), Settings()) for name in ("oecd", "pwt")}
    panels = {path.stem: read_panel(path) for path in paths}
    return {
        name: (panel, Settings(transform="none", window=68 if len(panel.periods) > 105 else 36))
        for name, panel in panels.items()
    }
