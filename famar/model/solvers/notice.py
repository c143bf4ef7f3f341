"""Lets a command or a page say why it pauses when a solver has to be compiled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

COMPILING = "Compiling the solver, which takes up to a minute and happens once."

_listener: ContextVar[Callable[[str], object] | None] = ContextVar("listener", default=None)


@contextmanager
def compiling_announced(listener: Callable[[str], object]) -> Iterator[None]:
    """`listener` hears of the first compilation in this thread, if there is one."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def announce_compiling() -> None:
    if listener := _listener.get():
        _listener.set(None)
        listener(COMPILING)
