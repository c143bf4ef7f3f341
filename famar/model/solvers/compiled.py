"""How the solvers' inner loops are compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])

# Sums may be reordered, which lets them use vector instructions; infinities keep their meaning.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
}


def kernel(function: Function) -> Function:
    """Compile on first use and keep the result on disk, or in memory if no folder is writable."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))  # type: ignore[call-overload]
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))  # type: ignore[call-overload]
