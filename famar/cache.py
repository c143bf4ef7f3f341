"""How long work offers its results for reuse. The dashboard passes a cache that keeps them."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeVar

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class Cache:
    """This one keeps nothing. Sizes are rough numbers of bytes."""

    def get(self, key: Hashable, build: Callable[[], Value], size: int) -> Value:
        return self.get_all({key: size}, lambda _: [build()])[0]

    def get_all(
        self, sizes: Mapping[Key, int], build: Callable[[list[Key]], Iterable[Value]]
    ) -> list[Value]:
        """`build` gives the values of the keys that are missing."""
        return list(build(list(sizes)))

    def starting_with(self, start: tuple[Hashable, ...]) -> list[Any]:
        """The values whose keys are tuples that begin like this."""
        return []


NO_CACHE = Cache()
