"""A cache that all visitors share. Keys are digests of content, so nobody sees another's data."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Value = TypeVar("Value")


class BoundedCache:
    """Drops the least recently used entries beyond a number of entries or of bytes."""

    def __init__(self, most_entries: int, most_bytes: int) -> None:
        self._most_entries, self._most_bytes = most_entries, most_bytes
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, build: Callable[[], Value], size: int) -> Value:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        value = build()  # outside the lock, so that one visitor's run holds up nobody else
        if size <= self._most_bytes:
            with self._lock:
                self._entries[key] = value, size
                while len(self._entries) > self._most_entries or self._bytes > self._most_bytes:
                    self._entries.popitem(last=False)
        return value

    @property
    def _bytes(self) -> int:
        return sum(size for _, size in self._entries.values())


RESULTS = BoundedCache(most_entries=96, most_bytes=300_000_000)
