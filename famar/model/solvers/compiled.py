"""How the solvers' inner loops are compiled."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import numba
import scipy.linalg  # noqa: F401  (loads the BLAS that the kernels call)
from numba.core import event

from famar.model.solvers.notice import announce_compiling
from famar.model.threads import notice_new_blas

Function = TypeVar("Function", bound=Callable[..., object])

# Sums may be reordered, which lets them use vector instructions; infinities keep their meaning.
_OPTIONS = {
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
}
# numba notices a change only in a function's own file, and kernels call across files.
FINGERPRINT = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].glob("*/*.py")))
).hexdigest()[:8]


class _Announcer(event.Listener):
    def on_start(self, _: event.Event) -> None:
        announce_compiling()

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
notice_new_blas()


def kernel(function: Function) -> Function:
    """Compile on first use and keep the result on disk, or in memory if no folder is writable."""
    function.__qualname__ += f"_{FINGERPRINT}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))  # type: ignore[call-overload]
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))  # type: ignore[call-overload]
