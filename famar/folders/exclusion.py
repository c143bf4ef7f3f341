"""Keeps other runs and signals away while a folder changes."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

if sys.platform != "win32":
    import fcntl

_STOPS = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP")]


@contextmanager
def locked(folder: Path) -> Iterator[bool]:
    """Waits for other writers. Gives False where folders have no locks: Windows, some shares."""
    held = False
    with ExitStack() as stack:
        if sys.platform != "win32":
            with suppress(OSError):
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX)
                held = True
        yield held


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ctrl-C, a plain `kill` and a closed terminal take effect when the block ends."""
    received: list[int] = []
    try:
        with ExitStack() as stack:
            if threading.current_thread() is threading.main_thread():
                for number in _STOPS:
                    if (usual := signal.getsignal(number)) is not None:
                        stack.callback(_restore, number, usual)
                        signal.signal(number, lambda caught, _: received.append(caught))
            yield
    finally:
        for caught in received:
            signal.raise_signal(caught)


def _restore(number: int, handler: Any) -> None:
    """Python drops a signal that arrives just as its default action returns, so it is blocked."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [number])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        signal.signal(number, handler)
