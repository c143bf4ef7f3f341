"""Drops uploads, and all that was made from them, whether or not anyone uses the server."""

import gc
import sys
import threading

from famar.dashboard.cache import RESULTS
from famar.dashboard.state import STORE, held_uploads
from famar.dashboard.uploads import host
from famar.dashboard.uploads.gate import REFUSALS

_TICK_SECONDS = 1.0
_STARTED = threading.Lock()
_seen: set[str] = set()  # the uploads that were held at the last tick


def start() -> None:
    """Only the first call does anything."""
    if host.is_serving() and _STARTED.acquire(blocking=False):
        host.on_server_thread(_tick, after=_TICK_SECONDS)


def _tick() -> None:
    host.on_server_thread(_tick, after=_TICK_SECONDS)
    if drop_expired() | host.close_expired_sessions():
        _forget_labels()
        gc.collect()  # results refer to themselves, and a quiet server collects nothing


def drop_expired() -> bool:
    """Whether an upload has gone since the last call, by age or because its visitor removed it."""
    STORE.expire(host.is_connected, host.seconds_kept())
    for connection in [c for c in list(REFUSALS) if not host.is_connected(c)]:
        REFUSALS.pop(connection, None)
    held = held_uploads()
    gone = _seen - held
    _seen.clear()
    _seen.update(held)
    return RESULTS.keep_only(held) or bool(gone)


def _forget_labels() -> None:
    """The reader remembers the labels that it has parsed, in caches of a bounded size."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("famar.reading", "famar.periods", "famar.panel")):
            for member in list(vars(module).values()):
                if hasattr(member, "cache_parameters") and member.cache_parameters()["maxsize"]:
                    member.cache_clear()
