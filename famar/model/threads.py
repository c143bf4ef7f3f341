"""Keeps BLAS to one thread on small matrices, where more threads only wait for each other."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_SMALL_CELLS = 20_000_000
_lock = threading.Lock()
_limit = ExitStack()
_users = 0


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def notice_new_blas() -> None:
    """To be called once SciPy has loaded its own BLAS, which may be while the limit holds."""
    with _lock:
        _controller.cache_clear()
        if _users:
            _limit.enter_context(_controller().limit(limits=1))


@contextmanager
def blas_threads_for(cells: int) -> Iterator[None]:
    """The limit is process-wide, so the first caller in sets it and the last one out lifts it."""
    global _users
    if cells > _SMALL_CELLS:
        yield
        return
    with _lock:
        if _users == 0:
            _limit.enter_context(_controller().limit(limits=1))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _limit.close()
