"""A cache that all visitors share. Keys are digests of content, so nobody sees another's data."""

import threading
from collections.abc import Callable, Hashable, Iterable, Mapping, Set
from typing import Any, NamedTuple

from famar.cache import Cache, Key, Value
from famar.dashboard.state import uploads_in_use


class _Entry(NamedTuple):
    value: Any
    size: int
    origins: Set[str]


class BoundedCache(Cache):
    """Drops the least recently used entries beyond a number of entries or of bytes.

    `origins` names the uploads that a value built just now is made from.
    """

    def __init__(
        self, most_entries: int, most_bytes: int, origins: Callable[[], Set[str]] = frozenset
    ) -> None:
        self._most_entries, self._most_bytes, self._origins = most_entries, most_bytes, origins
        self._entries: dict[Hashable, _Entry] = {}  # the least recently used first
        self._bytes = 0
        self._lock = threading.Lock()

    def starting_with(self, start: tuple[Hashable, ...]) -> list[Any]:
        with self._lock:
            return [
                entry.value
                for key, entry in self._entries.items()
                if isinstance(key, tuple) and key[: len(start)] == start
            ]

    def get_all(
        self, sizes: Mapping[Key, int], build: Callable[[list[Key]], Iterable[Value]]
    ) -> list[Value]:
        """Each value is kept as it comes."""
        with self._lock:
            found = {key: self._entries.pop(key) for key in sizes if key in self._entries}
            self._entries.update(found.items())
        if missing := [key for key in sizes if key not in found]:
            origins = self._origins()
            # Outside the lock, so that one visitor's run holds up nobody else.
            for key, value in zip(missing, build(missing), strict=True):
                found[key] = _Entry(value, sizes[key], origins)
                self._keep(key, found[key])
        return [found[key].value for key in sizes]

    def keep_only(self, uploads: Set[str]) -> bool:
        """Drops what was made from any other upload, and says whether there was any."""
        with self._lock:
            stale = [key for key, entry in self._entries.items() if not entry.origins <= uploads]
            for key in stale:
                self._drop(key)
        return bool(stale)

    def _keep(self, key: Hashable, entry: _Entry) -> None:
        if entry.size > self._most_bytes:
            return
        with self._lock:
            self._drop(key)  # another visitor may have built it meanwhile
            self._entries[key] = entry
            self._bytes += entry.size
            while len(self._entries) > self._most_entries or self._bytes > self._most_bytes:
                self._drop(next(iter(self._entries)))

    def _drop(self, key: Hashable) -> None:
        if entry := self._entries.pop(key, None):
            self._bytes -= entry.size


RESULTS = BoundedCache(most_entries=96, most_bytes=300_000_000, origins=uploads_in_use)
