"""How long work reports how far it has come."""

from collections.abc import Callable

Progress = Callable[[int, int], None]  # the work done, and its total


def part_of(progress: Progress | None, index: int, count: int, taken: int = 1) -> Progress | None:
    """Reports `taken` of `count` equal parts, from `index` on, as progress on the whole."""
    if progress is None:
        return None
    return lambda done, total: progress(index * total + taken * done, count * total)


class Tally:
    """Counts work whose total grows as it goes."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress, self._done, self._total = progress, 0, 0

    def expect(self, steps: int) -> None:
        self._total += steps

    def advance(self, steps: int) -> None:
        self._done += steps
        if self._progress:
            self._progress(self._done, self._total)
