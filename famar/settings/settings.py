"""The one set of settings behind the library, the command line, the URL and `settings.toml`."""

import json
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from famar.errors import FamarError
from famar.periods import parse_period
from famar.settings.choices import CHOICES, DEFAULT_MODELS, MAX_HORIZON, MODELS, TRANSFORMS
from famar.settings.reading_options import ReadOptions

SHORTEST_WINDOW = 8
Weights = Mapping[str, tuple[float, ...]]


@dataclass(frozen=True, kw_only=True)
class Settings(ReadOptions):
    """`None` leaves a choice to the preset or the data. docs/settings.md describes each field."""

    panel_countries: tuple[str, ...] | None = None
    panel_indicators: tuple[str, ...] | None = None
    start: str | None = None
    end: str | None = None
    transform: str = "auto"
    transforms: Mapping[str, str] = field(default_factory=dict)

    target: str = "gdp"
    countries: tuple[str, ...] | None = None
    horizon: int = 1
    models: tuple[str, ...] = DEFAULT_MODELS

    preset: str = "recommended"
    window: int | None = None
    window_type: str = "rolling"
    pretrain: int | None = None
    rank: tuple[int, int] | str | None = None
    penalty: str = "nuclear"
    lambda_ratio: float | None = None
    projection: str = "pca"
    alpha: float = -1.0
    country_weights: Weights = field(default_factory=dict)
    indicator_weights: Weights = field(default_factory=dict)
    averaging: str = "weighted"
    solver: str = "fast"

    def __post_init__(self) -> None:
        super().__post_init__()
        clean: dict[str, Any] = {
            name: _choice(name, getattr(self, name), choices) for name, choices in CHOICES.items()
        }
        clean |= {
            "transform": _choice("transform", self.transform, ("auto", *TRANSFORMS)),
            "transforms": {
                label: _choice(f"The transform of {label}", name, TRANSFORMS)
                for label, name in _table("transforms", self.transforms).items()
            },
            "target": _name("target", self.target),
            "horizon": _whole("horizon", self.horizon, 1, MAX_HORIZON),
            "models": tuple(_choice("A model", m, MODELS) for m in _names("models", self.models)),
            "alpha": _number("alpha", self.alpha, -1, 1e6),
            "country_weights": _weights("country_weights", self.country_weights),
            "indicator_weights": _weights("indicator_weights", self.indicator_weights),
        }
        for name, check in _OPTIONAL.items():
            if (value := getattr(self, name)) is not None:
                clean[name] = check(name, value)
        for name, value in clean.items():
            object.__setattr__(self, name, value)

    def __hash__(self) -> int:
        return hash(json.dumps([getattr(self, f.name) for f in fields(self)], sort_keys=True))


def _refuse(name: str, wanted: str, value: object) -> FamarError:
    return FamarError(f"{name} must be {wanted}, not {repr(value)[:80]}.")


def _choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value.lower() not in choices:
        raise _refuse(name, f"one of {', '.join(choices)}", value)
    return value.lower()


def _name(name: str, value: object) -> str:
    if not isinstance(value, str) or not value:
        raise _refuse(name, "a name", value)
    return value


def _names(name: str, value: object) -> tuple[str, ...]:
    names = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not names or not all(isinstance(item, str) and item for item in names):
        raise _refuse(name, "a list of at least one name", value)
    return tuple(dict.fromkeys(map(str, names)))


def _whole(name: str, value: object, low: int, high: int = 100_000) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise _refuse(name, f"a whole number from {low} to {high:,}", value)
    return int(value)


def _number(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high:  # type: ignore[operator]
        raise _refuse(name, f"a number from {low:g} to {high:g}", value)
    return float(value)


def _period(name: str, value: object) -> str:
    try:
        return str(parse_period(str(value)))
    except FamarError:
        raise _refuse(name, "a period such as 1990, 1990Q1 or 1990-01", value) from None


def _rank(name: str, value: object) -> tuple[int, int] | str:
    match value:
        case "auto":
            return "auto"
        case [k1, k2]:
            return _whole("Each rank", k1, 1, 1000), _whole("Each rank", k2, 1, 1000)
    raise _refuse(name, "two whole numbers, such as 4,4, or auto", value)


def _table(name: str, value: object) -> Mapping[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise _refuse(name, "a table of names and their values", value)
    return value


def _weights(name: str, value: object) -> Weights:
    table = _table(name, value)
    try:
        rows = {label: tuple(map(float, row)) for label, row in table.items()}
    except (TypeError, ValueError, OverflowError):
        raise _refuse(name, "a list of numbers for each name", value) from None
    widths = {len(row) for row in rows.values()}
    if len(widths) > 1 or 0 in widths or not all(math.isfinite(sum(r)) for r in rows.values()):
        raise _refuse(name, "equally many finite numbers for each name", value)
    return rows


_OPTIONAL = {
    "panel_countries": _names,
    "panel_indicators": _names,
    "countries": _names,
    "start": _period,
    "end": _period,
    "window": lambda name, value: _whole(name, value, SHORTEST_WINDOW),
    "pretrain": lambda name, value: _whole(name, value, 0),
    "rank": _rank,
    "lambda_ratio": lambda name, value: _number(name, value, 0.001, 1),
}
