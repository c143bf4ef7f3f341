"""Spreads long work over the cores, for code that lets go of the interpreter's lock."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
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


@contextmanager
def results_in_turn(
    work: Callable[[Item], Result], items: Sequence[Item], threaded: bool
) -> Iterator[Iterator[Result]]:
    """Each result as it is ready, in the items' order. Leaving early drops the work not begun."""
    if not threaded or len(items) < 2:
        yield map(work, items)
        return
    pool = ThreadPoolExecutor(THREADS)
    try:
        yield pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)
