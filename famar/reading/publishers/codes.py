"""Publishers' codes → what they mean, in words. The codes are in codes.toml."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

# In the codes of series, `@` is a country, or nothing once the reader has taken the country out.
_AREA = r"(?:E[AU]\d\d(?:2020)?|[A-Z]{2,3})"
_WORLD_BANK_CODE = re.compile(r"[A-Z]{2}\.[A-Z]{3}(\.[A-Z0-9]{2,4})+")
_LONGEST_CODE = 80


class _Codes:
    """Patterns with their meanings. The first that fits a whole code counts."""

    def __init__(self, *tables: Mapping[str, str]) -> None:
        entries = [entry for table in tables for entry in table.items()]
        self._entries = [(re.compile(key.replace("@", f"{_AREA}?")), text) for key, text in entries]
        self._any = re.compile("|".join(pattern.pattern for pattern, _ in self._entries))

    def meaning(self, code: str) -> str:
        if len(code) > _LONGEST_CODE or not self._any.fullmatch(code):
            return ""
        return next(text for pattern, text in self._entries if pattern.fullmatch(code))


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("codes.toml").read_text("utf-8"))


@cache
def _codes(section: str) -> _Codes:
    table = _data()[section]
    return _Codes(*table.values()) if section in ("series", "details") else _Codes(table)


@cache
def _codes_by_heading() -> dict[str, _Codes]:
    tables = _data()["headings"].items()
    return {heading: _Codes(table) for names, table in tables for heading in names.split(", ")}


@lru_cache(maxsize=65_536)
def series_meaning(code: str) -> str:
    """`Name; details`, either of which may be empty, or nothing for a code that is not known."""
    if " " in code:
        return ""
    meaning = _codes("series").meaning(code)
    if _WORLD_BANK_CODE.fullmatch(code):
        endings = map(_codes("world_bank_endings").meaning, code.split(".")[2:])
        return _extended(meaning, ", ".join(filter(None, endings)))
    stem, _, ending = code.rpartition("_")
    if not meaning and stem.isupper() and (change := _codes("fred_endings").meaning(ending)):
        return _extended(series_meaning(stem) or stem, change)
    return meaning


def _extended(meaning: str, words: str) -> str:
    name, _, details = meaning.partition(";")
    if not words:
        return meaning
    return f"{name}, {words};{details}" if name else f";{details} {words}"


@lru_cache(maxsize=65_536)
def detail_meaning(heading: str, code: str) -> str:
    """What a unit, a price base or the like means. `heading` is a `heading_key`, or empty."""
    own = _codes_by_heading().get(heading)
    return (own and own.meaning(code)) or _codes("details").meaning(code)
