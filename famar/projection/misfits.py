"""Settings that were made for other data: the pieces that name what these lack are set aside."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from famar.errors import FamarError, listed
from famar.forecast import Plan, make_plan
from famar.panel import (
    Panel,
    as_it_stood,
    choose_part,
    find_countries,
    find_indicators,
    select,
)
from famar.panel.delays import given_delays
from famar.projection.causes import can_be_a_cause
from famar.projection.groups import groups_of
from famar.projection.scenarios import find_series, scenarios_in
from famar.projection.trend import has_trend
from famar.settings import DECLARED, Settings, without_scenarios

_NOTHING = Settings()


@dataclass
class _Data:
    """Each part is cut when it is first needed, under the settings as they are by then.

    Where the settings allow no cut, the run will say so, and nothing is set aside for that.
    """

    whole: Panel
    settings: Settings

    @cached_property
    def selected(self) -> Panel:
        with suppress(FamarError):
            return select(self.whole, self.settings.panel_countries, self.settings.panel_indicators)
        return self.whole

    @cached_property
    def modelled(self) -> Panel:
        with suppress(FamarError):
            return choose_part(as_it_stood(self.whole, self.settings), self.settings)[0]
        return self.whole

    @cached_property
    def plan(self) -> Plan | None:
        with suppress(FamarError):
            settings = replace(without_scenarios(self.settings), groups={})
            return make_plan(as_it_stood(self.whole, settings), settings, scored=False)
        return None


def _country(data: _Data, name: str) -> object:
    return find_countries(data.whole, [name])


def _indicator(data: _Data, name: str) -> object:
    return find_indicators(data.whole, [name])


def _shown_country(data: _Data, name: str) -> object:
    return find_countries(data.selected, [name])


def _delay(data: _Data, name: str) -> object:
    whole = data.whole
    return given_delays({name: 0}, whole, data.settings.target, whole.countries, whole.indicators)


def _group(data: _Data, name: str) -> object:
    return data.plan and groups_of(data.plan, {name: data.settings.groups[name]})


def _series(data: _Data, key: str) -> object:
    return find_series(data.modelled, key)


def _series_or_group(data: _Data, key: str) -> object:
    return find_series(data.modelled, key, data.settings.groups)


def _trend(data: _Data, name: str) -> object:
    if data.plan and not has_trend(data.plan):
        raise FamarError("This target has no trend.")
    return find_countries(data.modelled, [name])


def _multiplier(data: _Data, name: str) -> object:
    (label,) = find_indicators(data.modelled, [name])
    if data.plan and not can_be_a_cause(data.plan, label):
        raise FamarError("It cannot move this target.")
    return label


def _scenario(data: _Data, key: str) -> object:
    alone = Settings(groups=data.settings.groups, scenarios={key: data.settings.scenarios[key]})
    return scenarios_in(alone, data.modelled)


# How each setting's names or keys are looked up. A row may rely on the settings of those above it.
# The target has no row: another series must not stand in for it unasked, so FAMAR asks.
_LOOK_UPS: Mapping[str, Callable[[_Data, str], object]] = {
    "panel_countries": _country,
    "panel_indicators": _indicator,
    "transforms": _indicator,
    "delays": _delay,
    "country_weights": _country,
    "indicator_weights": _indicator,
    "countries": _shown_country,
    "groups": _group,
    "assume": _series_or_group,
    "judge": _series_or_group,
    "trend": _trend,
    "multipliers": _multiplier,
    "scenarios": _scenario,
    "shocks": _series,
}


def names_series(settings: Settings) -> bool:
    return any(getattr(settings, name) for name in _LOOK_UPS)


def without_misfits(
    settings: Settings, panel: Panel, aside: Settings = _NOTHING, insisted: Settings = _NOTHING
) -> tuple[Settings, Settings]:
    """The settings in force on this panel, and the pieces that are set aside.

    What was `aside` before comes back if it fits. What is `insisted` on stays in force, so that a
    name which was just mistyped is refused by the run.
    """
    data = _Data(panel, settings)
    for name, look_up in _LOOK_UPS.items():
        if not (pieces := _joined(getattr(aside, name), getattr(settings, name))):
            continue
        data.settings = replace(data.settings, **{name: pieces})
        misfits = {key for key in pieces if not _is_found(look_up, data, key)}
        misfits -= set(getattr(insisted, name) or ())
        data.settings = replace(data.settings, **{name: _only(pieces, set(pieces) - misfits)})
        aside = replace(aside, **{name: _only(pieces, misfits)})
    return data.settings, aside


def with_misfits(settings: Settings, aside: Settings) -> Settings:
    """The two as one again."""
    held = [name for name in _LOOK_UPS if getattr(aside, name)]
    pieces = {name: _joined(getattr(aside, name), getattr(settings, name)) for name in held}
    return replace(settings, **pieces) if pieces else settings


def about_misfits(aside: Settings) -> str:
    """Empty if nothing is set aside."""
    named = [
        f"{declared.label}: {listed(list(pieces), 6)}"
        for name, declared in DECLARED.items()
        if isinstance(pieces := getattr(aside, name), Mapping | tuple)
        and pieces != getattr(_NOTHING, name)
    ]
    opening = "Set aside, because the data or the target in use lack what they need."
    return f"{opening} {'. '.join(named)}." if named else ""


def _is_found(look_up: Callable[[_Data, str], object], data: _Data, key: str) -> bool:
    try:
        look_up(data, key)
    except FamarError:
        return False
    return True


def _joined(aside: Any, in_force: Any) -> Any:
    if isinstance(in_force, Mapping):
        return {**in_force, **{key: aside[key] for key in aside if key not in in_force}}
    return tuple(dict.fromkeys([*(in_force or ()), *(aside or ())]))


def _only(pieces: Any, keys: set[str]) -> Any:
    if isinstance(pieces, Mapping):
        return {key: value for key, value in pieces.items() if key in keys}
    return tuple(key for key in pieces if key in keys) or None
