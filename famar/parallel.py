"""Spreads long work over the cores, for code that lets go of the interpreter's lock."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

THREADS = min(4, os.cpu_count() or 1)
LONG = 50_000


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item], cells: int) -> list[Result]:
    if cells < LONG:
        return [work(item) for item in items]
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(work, items))
