"""Settings as short texts, for the URL and the command line."""

import csv
import io
import json
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any

from famar.errors import FamarError
from famar.settings.settings import Settings, Weights


def _names(text: str) -> list[str]:
    """Separated by commas; a name that holds one goes in double quotes."""
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), [])]


def _rank(text: str) -> str | list[int]:
    return "auto" if text.strip() == "auto" else [int(k) for k in text.split(",")]


def _truth(text: str) -> bool:
    return {"true": True, "false": False}[text.lower()]


_LIST = _names, "names separated by commas"
_TABLE = json.loads, "a JSON object"
_PARSERS: dict[str, tuple[Callable[[str], Any], str]] = {
    **dict.fromkeys(("panel_countries", "panel_indicators", "countries", "models"), _LIST),
    **dict.fromkeys(("roles", "transforms", "country_weights", "indicator_weights"), _TABLE),
    **dict.fromkeys(("horizon", "window", "pretrain"), (int, "a whole number")),
    **dict.fromkeys(("lambda_ratio", "alpha"), (float, "a number")),
    "rank": (_rank, "two whole numbers, such as 4,4, or auto"),
    "include_projections": (_truth, "true or false"),
}


def parse_value(name: str, text: str) -> Any:
    parse, wanted = _PARSERS.get(name, (str, "text"))
    try:
        return parse(text)
    except (ValueError, KeyError, csv.Error, RecursionError):
        raise FamarError(f"{name} must be {wanted}, not {text[:80]!r}.") from None


def to_texts(settings: Settings) -> dict[str, str]:
    """Those that differ from their defaults."""
    defaults = Settings()
    values = {field.name: getattr(settings, field.name) for field in fields(settings)}
    return {
        name: _text(value) for name, value in values.items() if value != getattr(defaults, name)
    }


def _text(value: object) -> str:
    if isinstance(value, Mapping | bool):
        return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    if isinstance(value, tuple):
        line = io.StringIO()
        csv.writer(line).writerow(value)
        return line.getvalue().removesuffix("\r\n")
    return str(value)


def command_line(command: str, settings: Settings, files: Sequence[str]) -> str:
    """What to type to run these settings. `command` and `files` may hold flags of their own."""
    words = ["famar", *command.split(), *files]
    for name, text in to_texts(settings).items():
        flag = "--" + name.replace("_", "-")
        if name in ("roles", "transforms"):
            flag = "--role" if name == "roles" else "--transform-of"
            words += [w for pair in getattr(settings, name).items() for w in (flag, "=".join(pair))]
        elif name.endswith("_weights"):
            words += [flag, f"{name}.csv"]
        else:
            words += [flag] if name == "include_projections" else [flag, text]
    return shlex.join([*words, "--out", "results"])


def parse_weights(content: bytes, source: str) -> Weights:
    """A CSV with a heading row, then a name and its weights on each row."""
    remedy = "Use a heading row, then one row for each name: the name and its weights."
    try:
        lines = content.decode("utf-8-sig").splitlines()
        rows = [row for row in csv.reader(lines) if any(row)][1:]
        weights = {row[0].strip(): tuple(map(float, row[1:])) for row in rows}
    except (ValueError, csv.Error) as error:
        raise FamarError(f"{source} is not a UTF-8 CSV of weights ({error}). {remedy}") from None
    if not rows or len(weights) < len(rows):
        raise FamarError(f"{source} is empty or repeats a name. {remedy}")
    return weights
