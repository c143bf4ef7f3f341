"""Whether the compiled form is used. It is quicker, but has to be compiled once and then loaded."""

import os

import numpy as np

# Entries of B in one sample, over all targets, from which a run repays the wait.
_WORTH_WAITING = 40_000
_INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") != "0"

_preferred: bool | None = None


def prefer_twin(always: bool | None) -> None:
    """A server says no until it has loaded the code, and yes from then on. None goes by size."""
    global _preferred
    _preferred = always


def is_twin_preferred(entries: int) -> bool:
    return not _INTERPRETED and (entries >= _WORTH_WAITING if _preferred is None else _preferred)


def load_twin() -> None:
    """From the cache on disk, or by compiling it."""
    from famar.model.twin.admm import solve_compiled

    G, U, y = np.ones((1, 2, 1)), np.eye(2)[None], np.ones((1, 2))
    solve_compiled(G, U, y, y, np.zeros((1, 1)), np.ones(1), np.zeros(1, np.intp), 1, True)
