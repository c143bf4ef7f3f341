"""The one step from a panel as it was read to a panel that is ready for the model.

It chooses the target, the part to use, the transforms and the groups. Explicit settings win.
"""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from famar.errors import FamarError
from famar.model import Array, Mask
from famar.panel.block import (
    Fixed,
    Omission,
    alike_part,
    finished_part,
    runnable_part,
    usable_part,
)
from famar.panel.delays import delays_by_name
from famar.panel.form import may_be_gdp, require_form
from famar.panel.meaning import (
    Meaning,
    earliest,
    is_level_with_zeros,
    meaning_of,
    propose_transform,
    unit_of,
)
from famar.panel.panel import Panel
from famar.panel.real_time import origin_months, real_time_of
from famar.panel.releases import Releases
from famar.panel.selection import (
    find_countries,
    find_indicators,
    groups_with_members,
    last_observed,
    select,
    up_to_date,
)
from famar.panel.target import Target, choose_target
from famar.panel.transforms import TRANSFORMS, Transform, apply_each, transformed
from famar.settings import AUTOMATIC, Settings, default_window, for_model, resolved


@dataclass(frozen=True, eq=False)
class Data:
    """The chosen part of a panel, before (`levels`) and after (`panel`) its transforms."""

    levels: Panel
    panel: Panel
    chosen: Target
    meanings: dict[str, Meaning]
    transforms: dict[str, str]
    members: Mask  # the countries that inform the others, as groups do not
    omissions: tuple[Omission, ...]
    window: int
    real_time: Releases | None = field(default=None, kw_only=True)

    @property
    def periods_lost(self) -> int:
        """To the transforms."""
        return len(self.levels.periods) - len(self.panel.periods)

    @cached_property
    def origin_months(self) -> tuple[Array, Mask]:
        """For each row of `levels`, the month whose data it sees, and whether it is a true one."""
        assert self.real_time is not None
        return origin_months(self.real_time, self.chosen.label)

    def known_at(self, origin: int, first: int) -> Array:
        """The rows of `panel` from `first` to `origin`, in the vintage of that origin."""
        if self.real_time is None:
            return self.panel.values[first : origin + 1]
        (months, _), row = self.origin_months, origin + self.periods_lost
        levels = self.real_time.at(months[row], slice(first, row + 1))
        transforms = [TRANSFORMS[self.transforms[label]] for label in self.panel.indicators]
        return apply_each(transforms, levels, self.per_year)[self.periods_lost :]

    @cached_property
    def first_releases(self) -> Array:
        """The target in the rows of `panel` as it first came out, as far as vintages tell."""
        if self.real_time is None:
            return self.panel.values[:, :, self.target]
        return self.real_time.first_releases(self.chosen.label, self.target_transform)[
            self.periods_lost :
        ]

    @property
    def per_year(self) -> int:
        return self.panel.per_year

    @property
    def target(self) -> int:
        return self.panel.indicators.index(self.chosen.label)

    @property
    def target_meaning(self) -> Meaning:
        return self.meanings[self.chosen.label]

    @cached_property
    def last_actual(self) -> NDArray[np.intp]:
        """For each country, the row of `panel` with its last target; negative if it has none."""
        target = self.target_transform.working_level(self.levels.values[:, :, self.target])
        return last_observed(target) - self.periods_lost

    @cached_property
    def current(self) -> Mask:
        """The countries whose target is recent enough to forecast from."""
        return up_to_date(self.last_actual, self.per_year)

    @property
    def target_transform(self) -> Transform:
        return TRANSFORMS[self.transforms[self.chosen.label]]

    @property
    def is_growth(self) -> bool:
        """Whether the modelled target is a growth rate, so that below zero is a fall."""
        transform, form = self.target_transform, self.target_meaning.form
        differenced_once = transform.order + transform.seasonal == 1
        if form == "growth":
            return transform == Transform()
        if form == "log":
            return differenced_once and not transform.logs
        return differenced_once and (transform.logs or form == "level")

    @property
    def is_output(self) -> bool:
        """Whether the target is GDP, whose falls are sharper than its rises."""
        return self.levels.facts_of(self.chosen.label).concept in ("gdp", "gdp_per_head")

    @property
    def target_values(self) -> Array:
        return self.panel.values[:, :, self.target]

    @property
    def unit(self) -> str:
        return self.unit_of(self.chosen.label)

    @property
    def change_unit(self) -> str:
        """The unit of a difference between two forecasts."""
        return (
            "percentage points"
            if self.unit.startswith("%") or self.target_transform.logs
            else "the target's units"
        )

    def unit_of(self, indicator: str) -> str:
        return unit_of(self.meanings[indicator], self.transforms[indicator], self.panel.frequency)


def prepare(panel: Panel, settings: Settings) -> Data:
    settings = for_model(settings, "forecast")
    levels, target, omissions = choose_part(panel, settings)
    window = settings.window or default_window(len(levels.periods), settings.preset)
    overruled = {find_indicators(panel, [k])[0]: name for k, name in settings.transforms.items()}
    real_time = real_time_of(levels, panel, target.label, window, settings.delays)
    judged = real_time.first_vintages() if real_time else levels
    meanings, transforms = {}, {}
    for label in levels.indicators:
        meanings[label], proposed = judge(judged, label, label == target.label, window, settings)
        general = proposed if settings.transform == "auto" else settings.transform
        transforms[label] = overruled.get(label, general)
    require_form(levels, target.label, meanings[target.label], transforms[target.label], settings)
    groups = groups_with_members(levels) & (settings.aggregates == "apart")
    if np.isnan(levels.values[:, ~groups, levels.indicators.index(target.label)]).all():
        groups[:] = False
    ready = transformed(levels, [TRANSFORMS[name] for name in transforms.values()])
    return Data(
        levels, ready, target, meanings, transforms, ~groups, omissions, window, real_time=real_time
    )


def choose_part(panel: Panel, settings: Settings) -> tuple[Panel, Target, tuple[Omission, ...]]:
    """What the settings select, cut further only where they leave it open."""
    if not isinstance(panel, Panel):
        raise FamarError(f"Expected a Panel, not {type(panel).__name__}. Use famar.read_panel.")
    part = select(
        panel, settings.panel_countries, settings.panel_indicators, settings.start, settings.end
    )
    target = choose_target(part, settings.target)
    if settings.target_is_gdp:
        facts = replace(part.facts_of(target.label), concept="gdp")
        part = replace(part, facts={**part.facts, target.label: facts})
    if settings.block == "whole":
        return part, target, ()
    wanted = find_countries(part, settings.countries or ())
    given = settings.panel_countries, settings.panel_indicators, settings.start, settings.end
    fixed = Fixed(wanted, *(choice is not None for choice in given))
    part, unsound = _sound_part(part, target.label, fixed, settings)
    if settings.block == "usable":
        part, omissions = usable_part(part, target.label, Fixed(countries=wanted))
    else:
        part, omissions = runnable_part(part, target.label, fixed)
    omissions = unsound + omissions
    # A stored run's data lack what the cut left empty, so this run must lack it too.
    return select(part) if omissions else part, target, omissions


def _sound_part(
    panel: Panel, target: str, fixed: Fixed, settings: Settings
) -> tuple[Panel, tuple[Omission, ...]]:
    """Less what cannot be actual GDP in one form. Plain `gdp` may be invented, dates and all."""
    if panel.simulated or panel.facts_of(target).concept != "gdp":
        return panel, ()
    ahead: tuple[Omission, ...] = ()
    if not (fixed.end or settings.include_projections or target == AUTOMATIC):
        panel, ahead = finished_part(panel, target, date.today())
    if settings.transform != "auto" or target in settings.transforms:
        return panel, ahead
    panel, unlike = alike_part(panel, target, fixed)
    return panel, ahead + unlike


def recorded(settings: Settings, data: Data) -> Settings:
    """With the target, series, dates and transforms written out, and the delays that were used."""
    delays = settings.delays
    if data.real_time:
        releases, levels = data.real_time, data.levels
        used = np.where(releases.dated, np.nan, releases.delays)
        delays = delays_by_name(used, levels.countries, levels.indicators)
    return resolved(
        settings,
        "forecast",
        target=data.chosen.label,
        panel_countries=data.levels.countries,
        panel_indicators=data.levels.indicators,
        start=str(data.levels.periods[0]),
        end=str(data.levels.periods[-1]),
        transforms=data.transforms,
        delays=delays,
        seasons="remove" if settings.removes_seasons else "keep",
        block="auto" if settings.block == "usable" else settings.block,  # it must not cut twice
    )


def judge(
    levels: Panel, label: str, is_target: bool, window: int, settings: Settings
) -> tuple[Meaning, str]:
    """What an indicator is, and the transform that suits it."""
    facts, per_year, series = levels.facts_of(label), levels.per_year, levels.series(label)
    values = earliest(series, window, is_target)
    if (values == 0).any():
        others = earliest(np.where(series == 0, np.nan, series), window, is_target)
        values = others if is_level_with_zeros(facts, others, per_year) else values
    stated = settings.target_form if is_target else "auto"
    meaning = meaning_of(facts, values, per_year, stated, is_target and may_be_gdp(levels, label))
    # A publisher's code gives way to the user's word, and where it would leave GDP its trend.
    keeps_trend = facts.concept == "gdp" and facts.transform in ("none", "log")
    if stated != "auto" or (is_target and keeps_trend and meaning.form in ("level", "log")):
        facts = replace(facts, transform="")
    name, keeps_seasons = levels.indicator_name(label), not settings.removes_seasons
    return meaning, propose_transform(name, facts, meaning, values, per_year, keeps_seasons)
