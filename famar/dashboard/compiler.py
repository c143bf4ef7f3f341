"""Readies the compiled solvers behind the first page, which is drawn without them."""

import os
import subprocess
import sys
import threading
import time
from pathlib import Path

from famar.model import load_twin, prefer_twin

_PACKAGES = Path(__file__).parents[2]  # `python -m` looks in its working folder first
_LONGEST_WAIT = 15  # seconds, for a server that nobody visits yet
_PAINTING = 5  # seconds that a browser on the same machine may still need the cores

page_drawn = threading.Event()


def compile_in_the_background() -> None:
    prefer_twin(False)
    threading.Thread(target=_compile_and_load, daemon=True).start()


def _compile_and_load() -> None:
    if page_drawn.wait(_LONGEST_WAIT):
        time.sleep(_PAINTING)
    # A process of its own leaves the pages the interpreter's lock, and fills the cache on disk.
    command = [sys.executable, "-m", "famar.model.solvers.warm_up"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, cwd=_PACKAGES) as compiler:
        if hasattr(os, "setpriority"):
            os.setpriority(os.PRIO_PROCESS, compiler.pid, 19)
    if compiler.returncode == 0:
        load_twin()
        prefer_twin(True)
