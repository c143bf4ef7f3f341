"""A scenario as the user gave it, read once from the settings and written back to them."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from famar.errors import FamarError
from famar.panel import Panel, find_countries, find_indicators
from famar.settings import AssumedPath, Settings

Series = tuple[str, str]  # a country or a group, and an indicator


@dataclass(frozen=True)
class Scenario:
    """A shock moves a last value: in % for a logged series, and a factor in standard deviations."""

    paths: Mapping[Series, AssumedPath] = field(default_factory=dict)
    shocks: Mapping[Series, float] = field(default_factory=dict)
    factor_shocks: Mapping[tuple[int, int], float] = field(default_factory=dict)
    judged: Mapping[Series, AssumedPath] = field(default_factory=dict)  # these move only the centre

    def __bool__(self) -> bool:
        return bool(self.paths or self.judged or self.has_shocks)

    @property
    def has_shocks(self) -> bool:
        return bool(self.shocks or self.factor_shocks)


@dataclass(frozen=True)
class Scenarios:
    """`assumed` is what the outlook itself takes as given. The others stand beside the baseline."""

    assumed: Scenario
    named: Mapping[str, Scenario]
    shocked: Scenario

    def as_settings(self) -> dict[str, Any]:
        """The paths, as values of the settings that hold them."""
        named = {
            f"{name}/{key}": text
            for name, scenario in self.named.items()
            for key, text in _as_texts(scenario.paths).items()
        }
        return {
            "assume": _as_texts(self.assumed.paths),
            "judge": _as_texts(self.assumed.judged),
            "scenarios": named,
        }


def scenarios_in(settings: Settings, panel: Panel) -> Scenarios:
    """Of two paths for one series, the later stands."""
    groups = settings.groups
    assumed, judged = (
        {find_series(panel, key, groups): AssumedPath.parse(text) for key, text in paths.items()}
        for paths in (settings.assume, settings.judge)
    )
    named: dict[str, dict[Series, AssumedPath]] = {}
    for key, text in settings.scenarios.items():
        name, series = _name_and_series(panel, key, groups)
        named.setdefault(name, {})[series] = AssumedPath.parse(text)
    shocks = {find_series(panel, key): size for key, size in settings.shocks.items()}
    factors = {_factor(key, size): size for key, size in settings.factor_shocks.items()}
    return Scenarios(
        Scenario(assumed, judged=judged),
        {name: Scenario(paths) for name, paths in named.items()},
        Scenario(shocks=shocks, factor_shocks=factors),
    )


def find_series(panel: Panel, key: str, groups: Collection[str] = ()) -> Series:
    """`COUNTRY:INDICATOR`, where either name may hold a colon. One country need not be named."""
    cuts = [k for k, letter in enumerate(key) if letter == ":"]
    pairs = [(key[:k].strip(), key[k + 1 :].strip()) for k in cuts]
    pairs += [(panel.countries[0], key)] * (len(panel.countries) == 1)
    if not pairs:
        raise FamarError(f"{key} needs a country too, as in USA:gdp=0,-0.5 or USA:exports=-3.")
    errors = []
    for country, indicator in pairs:
        try:
            where = country if country in groups else find_countries(panel, [country])[0]
            return where, find_indicators(panel, [indicator])[0]
        except FamarError as error:
            errors.append(error)
    raise errors[0]


def unused_name(name: str, taken: Collection[str]) -> str:
    """The name itself, or else with the first number that makes it new."""
    numbered = (f"{name} {k}" for k in range(2, len(taken) + 2))
    return next(each for each in (name, *numbered) if each not in taken)


def _name_and_series(panel: Panel, key: str, groups: Collection[str]) -> tuple[str, Series]:
    """`NAME/COUNTRY:INDICATOR`. Any part may hold a slash, so the panel says where each ends."""
    cuts = [k for k, letter in enumerate(key) if letter == "/" and key[:k].strip() and key[k + 1 :]]
    if not cuts:
        raise FamarError(f"A scenario is written like Recession/USA:gdp=0,-0.5, not {key}.")
    for cut in cuts[:-1]:
        with suppress(FamarError):
            return key[:cut].strip(), find_series(panel, key[cut + 1 :], groups)
    return key[: cuts[-1]].strip(), find_series(panel, key[cuts[-1] + 1 :], groups)


def _factor(key: str, size: float) -> tuple[int, int]:
    try:
        row, column = map(int, key.split(","))
    except ValueError:
        raise FamarError(f"A factor shock is written like 1,2=-1, not {key}={size:g}.") from None
    return row, column


def _as_texts(paths: Mapping[Series, AssumedPath]) -> dict[str, str]:
    return {":".join(series): str(path) for series, path in paths.items()}
