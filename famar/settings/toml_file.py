"""`settings.toml`, which records a run completely."""

import difflib
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import tomli_w

from famar.errors import FamarError
from famar.settings.resolution import FilledIn, Resolved, Unrecorded
from famar.settings.settings import DECLARED, Settings

FORMAT_VERSION = 4


@dataclass(frozen=True)
class StoredData:
    """The tidy file that lies beside the settings, with what its four columns cannot hold."""

    file: str
    sha256: str
    simulated: bool = False
    credit: str = ""
    countries: Mapping[str, str] = field(default_factory=dict)  # readable names
    indicators: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # names and facts
    # Indicator → publisher → country → period → value.
    projections: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    format_version: int = FORMAT_VERSION  # of the settings that it was read with

    @property
    def is_from_earlier_release(self) -> bool:
        return self.format_version < FORMAT_VERSION


def to_toml(settings: Settings, data: StoredData | None = None) -> str:
    stored: dict[str, Any] = {"format_version": FORMAT_VERSION}
    stored |= _given({name: getattr(settings, name) for name in DECLARED})
    if isinstance(settings, Resolved):
        filled_in = settings.filled_in.items()
        asked = _given(
            {n: each.asked for n, each in filled_in if each.asked != DECLARED[n].default}
        )
        used = _given({name: each.used for name, each in filled_in})
        stored |= _given({"resolved_by": settings.by, "asked": asked, "filled_in": used})
    elif isinstance(settings, Unrecorded):
        stored["resolved_by"] = "unrecorded"
    if data:
        stored["data"] = {name: v for name, v in vars(data).items() if name != "format_version"}
    return tomli_w.dumps(stored)


def _given(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None and value != {}}


def from_toml(content: bytes, source: str = "settings.toml") -> tuple[Settings, StoredData | None]:
    try:
        wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        stored = tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise FamarError(
            f"{source} is not a valid settings file: {error}. Correct it, or export it again."
        ) from None
    version = stored.pop("format_version", FORMAT_VERSION)
    if version not in range(1, FORMAT_VERSION + 1):
        raise FamarError(
            f"{source} has format_version {version!r}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade FAMAR to open it."
        )
    try:
        data = _stored_data(stored.pop("data", None))
        return _settings_in(stored, version), data and replace(data, format_version=version)
    except FamarError as error:
        raise FamarError(f"In {source}: {error}") from None


def _migrated(stored: dict[str, Any], version: int) -> dict[str, Any]:
    """Settings that came later, at the values that leave an older run's forecasts as they were."""
    added = {name: d.before_format for name, d in DECLARED.items() if d.before_format}
    earlier = {name: value for name, (since, value) in added.items() if version < since}
    if version < 3 and "pretrain" in stored:  # a forecast's run, which took no notice of the month
        stored = {name: value for name, value in stored.items() if name != "as_of"}
    # Countries that are solved together stop at another point within the tolerance.
    if version == 1 and stored.get("solver", "fast") == "fast":
        return earlier | stored | {"solver": "separate"}
    return earlier | stored


def _settings_in(stored: dict[str, Any], version: int) -> Settings:
    by, asked, used = (stored.pop(key, {}) for key in ("resolved_by", "asked", "filled_in"))
    settings = settings_from(_migrated(stored, version))
    # Before format 3, only a forecast's run wrote its pre-training out.
    if by == "unrecorded" or (version < 3 and "pretrain" in stored):
        return Unrecorded.of(settings)
    if not (by or asked or used):
        return settings
    if by not in ("forecast", "nowcast") or {type(asked), type(used)} != {dict}:
        raise FamarError("resolved_by, [asked] or [filled_in] is damaged. Remove all three.")
    request, result = vars(settings_from(asked)), vars(settings_from(used))
    filled_in = {name: FilledIn(request[name], result[name]) for name in used | asked}
    return Resolved(**vars(settings), by=by, filled_in=filled_in)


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
            tables = _table(rest, "indicators", dict), _table(rest, "projections", dict)
            return StoredData(file, sha256, simulated, credit, countries, *tables)
    raise FamarError("[data] must give a file and its sha256. Remove it, and name the data file.")


def _table(data: Mapping[Any, Any], name: str, holding: type) -> Mapping[str, Any]:
    table = data.get(name, {})
    if not isinstance(table, dict) or not all(isinstance(v, holding) for v in table.values()):
        raise FamarError(f"[data.{name}] is damaged. Remove it, or export the run again.")
    return table
