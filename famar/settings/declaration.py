"""What there is to say about a setting. Its checks, texts, flag, widget and manual follow."""

import csv
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from functools import cache
from numbers import Integral, Real
from typing import Any, Self

from famar.errors import FamarError
from famar.settings.cell_range import CellRange
from famar.settings.decimals import parse_decimal

Weights = Mapping[str, tuple[float, ...]]


class Kind:
    """A kind says what it `wanted`, and raises ValueError or TypeError for anything else."""

    metavar = "NAME"

    @property
    def wanted(self) -> str:
        return "a name"

    def check(self, subject: str, value: object) -> Any:
        """The value in its one stored form. `subject` opens the message if there is none."""
        try:
            return self.clean(value)
        except _ExplainedError:
            raise
        except (ValueError, TypeError, LookupError, OverflowError):
            raise _ExplainedError(
                f"{subject} must be {self.wanted}, not {repr(value)[:80]}."
            ) from None

    def read(self, subject: str, text: str) -> Any:
        """From a URL or a flag. The result is still to be checked."""
        try:
            return self.parse(text)
        except (ValueError, KeyError, csv.Error, RecursionError):
            raise FamarError(f"{subject} must be {self.wanted}, not {text[:80]!r}.") from None

    def clean(self, value: Any) -> Any:
        _require(isinstance(value, str) and value.strip())
        return value

    def parse(self, text: str) -> Any:
        return text


class FrozenDict(dict[str, Any]):
    """A table that was checked, and so must not change. Unlike a mapping proxy, it pickles."""

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise TypeError("Settings are frozen. Make new ones with dataclasses.replace.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


class _ExplainedError(FamarError):
    """Names the very item at fault, so a list or table around it has nothing to add."""


def _require(condition: object) -> None:
    if not condition:
        raise ValueError


@dataclass(frozen=True)
class Choice(Kind):
    """`labels` gives each name with the words that a reader sees."""

    labels: Mapping[str, str]

    @property
    def wanted(self) -> str:
        return f"one of {', '.join(self.labels)}"

    def clean(self, value: Any) -> str:
        _require(isinstance(value, str))
        return {name.lower(): name for name in self.labels}[value.strip().lower()]


class Switch(Kind):
    wanted = "true or false"

    def clean(self, value: Any) -> bool:
        _require(isinstance(value, bool))
        return value

    def parse(self, text: str) -> bool:
        return {"true": True, "false": False}[text.lower()]


@dataclass(frozen=True)
class Whole(Kind):
    low: int
    high: int = 100_000
    metavar = "N"

    @property
    def wanted(self) -> str:
        return f"a whole number from {self.low} to {self.high:,}"

    def clean(self, value: Any) -> int:
        _require(isinstance(value, Integral) and not isinstance(value, bool))
        _require(self.low <= value <= self.high)
        return int(value)

    def parse(self, text: str) -> int:
        return int(text)


@dataclass(frozen=True)
class Number(Kind):
    low: float
    high: float
    metavar = "NUMBER"

    @property
    def wanted(self) -> str:
        return f"a number from {self.low:g} to {self.high:,.0f}"

    def clean(self, value: Any) -> float:
        _require(isinstance(value, Real) and not isinstance(value, bool))
        _require(self.low <= value <= self.high)
        return float(value)

    def parse(self, text: str) -> float:
        return parse_decimal(text)


class Period(Kind):
    metavar = "PERIOD"
    wanted = "a period such as 1990, 1990Q1 or 1990-01"

    def clean(self, value: Any) -> str:
        from famar.periods import parse_period  # it loads pandas

        return str(parse_period(str(value)))


class Encoding(Kind):
    wanted = "a text encoding, such as utf-8 or cp1252"

    def clean(self, value: Any) -> str:
        b"text".decode(value, "replace")
        return value


class Rank(Kind):
    metavar = "K1,K2|auto"
    wanted = "two whole numbers, such as 4,4, or auto"

    def clean(self, value: Any) -> tuple[int, ...] | str:
        match value:
            case "auto":
                return "auto"
            case [_, _]:
                return tuple(Whole(1, 1000).check("Each rank", k) for k in value)
        raise ValueError

    def parse(self, text: str) -> str | list[int]:
        return "auto" if text.strip() == "auto" else [int(k) for k in text.split(",")]


@dataclass(frozen=True)
class Names(Kind):
    """In text they are separated by commas, and a name that holds one goes in double quotes."""

    among: Choice | None = None
    item: str = "Each name"
    metavar = "A,B"

    @property
    def wanted(self) -> str:
        among = f", out of {', '.join(self.among.labels)}" if self.among else ""
        return f"a list of at least one name{among}"

    def clean(self, value: Any) -> tuple[str, ...]:
        many = isinstance(value, Iterable) and not isinstance(value, str)
        names = list(value) if many else [value]
        _require(names and all(isinstance(name, str) and name for name in names))
        if self.among:
            names = [self.among.check(self.item, name) for name in names]
        return tuple(dict.fromkeys(map(str, names)))

    def parse(self, text: str) -> list[str]:
        return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), [])]


class Ranges(Names):
    """Its flag is repeated, once for each."""

    metavar = "SHEET!A1:B9"
    wanted = "a sheet and a range of cells, such as Work!F4:G104 or, in a CSV, F4:G104"

    def clean(self, value: Any) -> tuple[str, ...]:
        return tuple(str(CellRange.parse(text)) for text in super().clean(value))


@dataclass(frozen=True)
class Table(Kind):
    """A value for each of some names. It is JSON in a URL, and a repeated flag on the command line.

    `item` opens the message about one value, with {} for its name. With `name_suffices`, the flag
    takes NAME for NAME=NAME.
    """

    values: Kind
    item: str
    metavar: str = "NAME=VALUE"
    name_suffices: bool = False

    @property
    def wanted(self) -> str:
        return f"a table (in a link, a JSON object) that gives each name {self.values.wanted}"

    def clean(self, value: Any) -> dict[str, Any]:
        _require(isinstance(value, Mapping) and all(isinstance(key, str) for key in value))
        return FrozenDict({k: self.values.check(self.item.format(k), v) for k, v in value.items()})

    def parse(self, text: str) -> Any:
        return json.loads(text)


class WeightRows(Kind):
    """It is JSON in a URL, and a CSV file on the command line and in the dashboard."""

    metavar = "FILE"
    wanted = "a table of equally many finite numbers for each name"

    def clean(self, value: Any) -> Weights:
        _require(isinstance(value, Mapping) and all(isinstance(key, str) for key in value))
        rows = {label: tuple(map(float, row)) for label, row in value.items()}
        _require(len({len(row) for row in rows.values()}) <= 1)
        _require(all(row and math.isfinite(sum(row)) for row in rows.values()))
        return FrozenDict(rows)

    def parse(self, text: str) -> Any:
        return json.loads(text)


class Section(StrEnum):
    """Headings in `--help` and in the manual."""

    READING = "Reading files"
    PANEL = "Choosing the panel"
    TREATMENT = "Treating the series"
    GOAL = "What to forecast"
    MODEL = "Model"
    SCENARIO = "Scenarios"
    NOWCAST = "Nowcasting"


@dataclass(frozen=True)
class Declaration:
    section: Section
    label: str
    help: str
    kind: Kind
    default: Any = None  # None leaves the choice to the preset or the data
    unless_told: str = ""  # what happens then, in words
    flag: str = ""  # where it is not the name with hyphens
    in_sidebar: bool = False  # gets a plain widget under "More settings"
    in_fit: bool = True  # False for what is applied to a finished fit
    default_by_model: bool = False  # the forecast and the nowcast each fill it in their own way
    resets: tuple[str, ...] = ()  # settings that were derived from this one, and go when it changes
    # The format of `settings.toml` that brought this setting, and what earlier runs did.
    before_format: tuple[int, Any] | None = None

    @property
    def holds_table(self) -> bool:
        return isinstance(self.kind, Table | WeightRows)


def setting(section: Section, label: str, help: str, kind: Kind, **details: Any) -> Any:
    """A dataclass field that carries its declaration."""
    declared = Declaration(section, label, help, kind, **details)
    if declared.holds_table:
        return field(default_factory=dict, metadata={"declared": declared})
    return field(default=declared.default, metadata={"declared": declared})


@cache
def declarations(holder: type) -> dict[str, Declaration]:
    return {item.name: item.metadata["declared"] for item in fields(holder) if item.metadata}


@dataclass(frozen=True)
class Declared:
    """The base of a set of settings. Each is checked and put in its stored form."""

    def __post_init__(self) -> None:
        for name, declared in declarations(type(self)).items():  # type: ignore[arg-type]
            value = getattr(self, name)
            if value is not None or declared.default is not None or declared.holds_table:
                object.__setattr__(self, name, declared.kind.check(name, value))

    @classmethod
    def of(cls, settings: "Declared") -> Self:
        """The values of `settings` that this class declares."""
        return cls(**{name: getattr(settings, name) for name in declarations(cls)})  # type: ignore[arg-type]
