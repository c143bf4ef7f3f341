"""Assumed paths as they are typed and stored, such as `0,-0.5,,0.2` or `2026Q3:0,-0.5`."""

import math
from dataclasses import dataclass
from typing import Any

from famar.settings.declaration import Kind, Period


@dataclass(frozen=True)
class AssumedPath:
    """Without `first`, it starts in the series' first unpublished period. NaN leaves one free."""

    first: str | None
    values: tuple[float, ...]

    @classmethod
    def parse(cls, text: str) -> "AssumedPath":
        first, _, values = text.rpartition(":")
        numbers = (typed_number(item) if item.strip() else math.nan for item in values.split(","))
        return cls(Period().clean(first.strip()) if first else None, tuple(numbers))

    def __str__(self) -> str:
        values = ("" if math.isnan(v) else repr(float(v)).removesuffix(".0") for v in self.values)
        return f"{self.first}:" * bool(self.first) + (",".join(values).rstrip(",") or ",")


def typed_number(text: str) -> float:
    number = float(text.strip().removesuffix("%").replace("−", "-"))
    if not math.isfinite(number):
        raise ValueError(text)
    return number


class Path(Kind):
    wanted = "numbers with commas between them, such as 0,-0.5,0.2 or 2026Q3:0,,0.2"

    def clean(self, value: Any) -> str:
        if not isinstance(value, str):
            numbers = tuple(math.nan if item is None else float(item) for item in value)
            value = str(AssumedPath(None, numbers))
        return str(AssumedPath.parse(value))


class Size(Kind):
    wanted = "a finite number"

    def clean(self, value: Any) -> float:
        return typed_number(str(value))
