"""Assumed paths as they are typed and stored, such as `0,-0.5,,0.2` or `2026Q3:0,-0.5;2027:1.2`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from famar.settings.declaration import Kind, Period

_LEVELS = "level:"
Run = tuple[str | None, tuple[float, ...]]


@dataclass(frozen=True)
class AssumedPath:
    """Runs of values, each from a period or a year. NaN leaves one free.

    A run without a date starts in the series' first unpublished period. With `in_levels`, a logged
    series is typed as the data have it, and not as growth.
    """

    runs: tuple[Run, ...]
    in_levels: bool = False

    @classmethod
    def parse(cls, text: str) -> "AssumedPath":
        runs = []
        for run in text.strip().removeprefix(_LEVELS).split(";"):
            first, _, values = run.rpartition(":")
            numbers = (
                typed_number(item) if item.strip() else math.nan for item in values.split(",")
            )
            runs.append((Period().clean(first.strip()) if first else None, tuple(numbers)))
        if any(first is None for first, _ in runs[1:]):
            raise ValueError(text)  # more likely a list with semicolons and decimal commas
        return cls(tuple(runs), text.strip().startswith(_LEVELS))

    @classmethod
    def of(cls, values: Mapping[str, float], in_levels: bool, first_open: str) -> "AssumedPath":
        """From values by period: one run from the first open period, and one for the years."""
        from famar.periods import parse_period  # pandas is slow to load

        runs: list[Run] = []
        for _, alike in groupby(sorted(values, key=lambda period: (-len(period), period)), len):
            periods = list(alike)
            first = parse_period(first_open if len(periods[0]) == len(first_open) else periods[0])
            dates = (str(first + k) for k in range((parse_period(periods[-1]) - first).n + 1))
            runs.append((str(first), tuple(values.get(date, math.nan) for date in dates)))
        return cls(tuple(runs), in_levels)

    def by_period(self, first_open: str) -> dict[str, float]:
        from famar.periods import parse_period

        return {
            str(parse_period(first or first_open) + k): value
            for first, values in self.runs
            for k, value in enumerate(values)
            if not math.isnan(value)
        }

    def __str__(self) -> str:
        return _LEVELS * self.in_levels + ";".join(map(_as_text, self.runs))


def _as_text(run: Run) -> str:
    first, values = run
    texts = ("" if math.isnan(v) else repr(float(v)).removesuffix(".0") for v in values)
    return f"{first}:" * bool(first) + (",".join(texts).rstrip(",") or ",")


def typed_number(text: str) -> float:
    number = float(text.strip().removesuffix("%").replace("−", "-"))
    if not math.isfinite(number):
        raise ValueError(text)
    return number


class Path(Kind):
    wanted = "numbers with commas between them, such as 0,-0.5,0.2 or 2026Q3:0,,0.2 or 2027:1.2"

    def clean(self, value: Any) -> str:
        if not isinstance(value, str):
            numbers = tuple(math.nan if item is None else float(item) for item in value)
            value = str(AssumedPath(((None, numbers),)))
        return str(AssumedPath.parse(value))


class Size(Kind):
    wanted = "a finite number"

    def clean(self, value: Any) -> float:
        return typed_number(str(value))


class Multiplier(Kind):
    wanted = "a finite number, or none"

    def clean(self, value: Any) -> float | str:
        return "none" if str(value).strip().lower() == "none" else typed_number(str(value))
