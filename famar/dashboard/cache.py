"""A cache that all visitors share. Keys are digests of content, so nobody sees another's data."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Set
from typing import Any, NamedTuple, TypeVar

from famar.dashboard.state import uploads_in_use

Value = TypeVar("Value")


class _Entry(NamedTuple):
    value: Any
    size: int
    origins: Set[str]


class BoundedCache:
    """Drops the least recently used entries beyond a number of entries or of bytes.

    `origins` names the uploads that a value built just now is made from.
    """

    def __init__(
        self, most_entries: int, most_bytes: int, origins: Callable[[], Set[str]] = frozenset
    ) -> None:
        self._most_entries, self._most_bytes, self._origins = most_entries, most_bytes, origins
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, build: Callable[[], Value], size: int) -> Value:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key].value
        origins = self._origins()
        value = build()  # outside the lock, so that one visitor's run holds up nobody else
        if size <= self._most_bytes:
            with self._lock:
                self._entries[key] = _Entry(value, size, origins)
                while len(self._entries) > self._most_entries or self._bytes > self._most_bytes:
                    self._entries.popitem(last=False)
        return value

    def keep_only(self, uploads: Set[str]) -> bool:
        """Drops what was made from any other upload, and says whether there was any."""
        with self._lock:
            stale = [key for key, entry in self._entries.items() if not entry.origins <= uploads]
            for key in stale:
                del self._entries[key]
        return bool(stale)

    @property
    def _bytes(self) -> int:
        return sum(entry.size for entry in self._entries.values())


RESULTS = BoundedCache(most_entries=96, most_bytes=300_000_000, origins=uploads_in_use)
