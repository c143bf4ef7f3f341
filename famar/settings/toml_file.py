"""`settings.toml`, which records a run completely."""

import difflib
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import tomli_w

from famar.errors import FamarError
from famar.settings.settings import DECLARED, Settings

FORMAT_VERSION = 2


@dataclass(frozen=True)
class StoredData:
    """The tidy file that lies beside the settings, with what its four columns cannot hold."""

    file: str
    sha256: str
    simulated: bool = False
    credit: str = ""
    countries: Mapping[str, str] = field(default_factory=dict)  # readable names
    indicators: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # names and facts


def to_toml(settings: Settings, data: StoredData | None = None) -> str:
    values = {name: getattr(settings, name) for name in DECLARED}
    given = {name: value for name, value in values.items() if value is not None and value != {}}
    return tomli_w.dumps(
        {"format_version": FORMAT_VERSION} | given | ({"data": vars(data)} if data else {})
    )


def from_toml(content: bytes, source: str = "settings.toml") -> tuple[Settings, StoredData | None]:
    try:
        wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        stored = tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise FamarError(
            f"{source} is not a valid settings file: {error}. Correct it, or export it again."
        ) from None
    version = stored.pop("format_version", FORMAT_VERSION)
    if version not in (1, FORMAT_VERSION):
        raise FamarError(
            f"{source} has format_version {version!r}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade FAMAR to open it."
        )
    try:
        data = _stored_data(stored.pop("data", None))
        return settings_from(_as_in_format_1(stored) if version == 1 else stored), data
    except FamarError as error:
        raise FamarError(f"In {source}: {error}") from None


def _as_in_format_1(stored: dict[str, Any]) -> dict[str, Any]:
    """Settings that came later, at the values that leave an older run's forecasts as they were."""
    later = {name: d.in_format_1 for name, d in DECLARED.items() if d.in_format_1 is not None}
    # Countries that are solved together stop at another point within the tolerance.
    solver = {"solver": "separate"} if stored.get("solver", "fast") == "fast" else {}
    return later | stored | solver


def settings_from(values: Mapping[str, Any]) -> Settings:
    for name in values:
        if name not in DECLARED:
            close = difflib.get_close_matches(name, DECLARED, 1)
            remedy = f"Did you mean {close[0]}?" if close else "Remove it."
            raise FamarError(f"There is no setting named {name[:80]}. {remedy}")
    return Settings(**values)


def _stored_data(table: object) -> StoredData | None:
    match table:
        case None:
            return None
        case {"file": str(file), "sha256": str(sha256), **rest}:
            simulated, credit = rest.get("simulated") is True, str(rest.get("credit", ""))
            countries = _table(rest, "countries", str)
            return StoredData(
                file, sha256, simulated, credit, countries, _table(rest, "indicators", dict)
            )
    raise FamarError("[data] must give a file and its sha256. Remove it, and name the data file.")


def _table(data: Mapping[Any, Any], name: str, holding: type) -> Mapping[str, Any]:
    table = data.get(name, {})
    if not isinstance(table, dict) or not all(isinstance(v, holding) for v in table.values()):
        raise FamarError(f"[data.{name}] is damaged. Remove it, or export the run again.")
    return table
