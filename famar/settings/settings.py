"""The one set of settings behind the library, the command line, the URL and `settings.toml`."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from famar.settings.choices import (
    PRESETS,
)
from famar.settings.declaration import (
    Choice,
    Section,
    declarations,
)
from famar.settings.model import ModelSettings
from famar.settings.work import Work


@dataclass(frozen=True, kw_only=True)
class Settings(ModelSettings, Work):
    """Every choice behind a run, frozen and checked. `None` leaves one to the preset or the data.

    Parameters
    ----------
    target : str, default "gdp"
        The indicator to forecast. The default finds real GDP under any name.
    countries : sequence of str, optional
        Whose forecasts to show. All countries still serve as predictors.
    horizon : int, default 1
        How many periods ahead to look, up to 8.
    window : int, optional
        How many training pairs each forecast learns from: 68, or half of a shorter sample.
    rank : (int, int) or "auto", optional
        The numbers of country and indicator factors.
    preset : {"recommended", "paper"}, default "recommended"
        The treatment of outliers and the shrinkage, or the paper's plain estimator.
    models : sequence of str, optional
        FAMAR and the models to compare it with.
    **others
        The manual's table of settings lists them all. Each is given by keyword.

    Raises
    ------
    FamarError
        If a value is not allowed.

    Examples
    --------
    >>> import famar
    >>> famar.Settings(window=60, countries=["USA", "DEU"]).countries
    ('USA', 'DEU')
    """

    @property
    def removes_seasons(self) -> bool:
        return self.seasons == "remove" if self.seasons else PRESETS[self.preset].removes_seasons

    def __hash__(self) -> int:
        return hash(json.dumps([getattr(self, name) for name in DECLARED], sort_keys=True))


DECLARED = {
    name: declared
    for section in Section
    for name, declared in declarations(Settings).items()
    if declared.section == section
}


def for_fit(settings: Settings) -> Settings:
    """All that a fit depends on, and so the key of a cached one."""
    defaults = Settings()
    after = {name: getattr(defaults, name) for name, d in DECLARED.items() if not d.in_fit}
    return replace(settings, **after)


def scenario_part(settings: Settings) -> dict[str, Any]:
    return {n: getattr(settings, n) for n, d in DECLARED.items() if d.section == Section.SCENARIO}


def without_scenarios(settings: Settings) -> Settings:
    return replace(settings, **scenario_part(Settings()))


def labels_of(name: str) -> Mapping[str, str]:
    """The values of a setting that is a choice, with the words that a reader sees."""
    kind = DECLARED[name].kind
    assert isinstance(kind, Choice)
    return kind.labels


def flag_of(name: str) -> str:
    """Also for an option that is no setting, such as `settings` itself."""
    return (DECLARED[name].flag if name in DECLARED else "") or "--" + name.replace("_", "-")


def is_for_forecasts(name: str) -> bool:
    return DECLARED[name].section != Section.NOWCAST


def is_for_nowcasts(name: str) -> bool:
    if DECLARED[name].section in (Section.GOAL, Section.MODEL, Section.SCENARIO):
        goals = "target", "target_is_gdp", "countries", "scored_against"
        return name in (*goals, "window", "window_type", "rank")
    return name != "frequency"
