"""Groups of countries that the user names: who is in them, and their summed paths."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from famar.errors import FamarError, listed
from famar.forecast import Plan
from famar.model import Array, Indices
from famar.panel import Data, find_countries
from famar.projection.forecasts import can_start
from famar.projection.group_text import members_and_weights, weight_values
from famar.projection.levels import level_rule
from famar.projection.paths import Paths
from famar.reading import iso3, members_of
from famar.settings import Remedy

# Each is offered where all of the first are present, and holds those of the second that are.
_OFFERED = {"G7": ("G7", "G7"), "Euro area": ("EA12", "EA")}
_EXAMPLE = '"North=USA:9,CAN:1"'


@dataclass(frozen=True, eq=False)
class Group:
    """Without `weights`, the members' levels are added up."""

    name: str
    members: Indices
    weights: Array | None
    absent: tuple[str, ...] = ()  # members of a well-known group that the panel lacks
    per_year: int = 1

    def summed(self, members: Array, paths: Paths) -> Array:
        """(periods, draws), from the origin of the member that ends first.

        `members` is (periods, members, draws), in 100 × the logarithms of their levels. Each draw
        is added up, so the bands allow for members that err together.
        """
        published, starts = paths.latest("published"), paths.start[self.members]
        total = np.zeros_like(members[:, 0])
        for k, lead in enumerate(starts - starts.min()):
            weight = 1.0
            if self.weights is not None:  # shares of the last published year
                past = published[: paths.now + 1 - lead, self.members[k]]
                weight = self.weights[k] / np.exp(past[-self.per_year :] / 100).mean()
            with np.errstate(over="ignore"):
                total[lead:] += weight * np.exp(members[: len(total) - lead, k] / 100)
            total[:lead] = np.nan
        return np.asarray(100 * np.log(total))


def groups_of(plan: Plan, groups: Mapping[str, str]) -> tuple[Group, ...]:
    if groups and level_rule(plan) is None:
        raise FamarError(
            "A group needs a target whose level can be rebuilt.",
            Remedy("Leave out the group", "groups", end=","),
            Remedy("or say what the target is", "target_form"),
        )
    return tuple(_group(plan, name, text) for name, text in groups.items())


def offered_groups(plan: Data) -> dict[str, str]:
    """Well-known groups that can be added up here, as values of the setting `groups`."""
    codes, labels, offers = _codes(plan), plan.panel.countries, {}
    held = {members_of(label, plan.panel.country_name(label)) for label in labels}
    for name, (core, whole) in _OFFERED.items():
        members = [c for code, c in codes.items() if code in (members_of(whole) or ())]
        present = (members_of(core) or set()) <= set(codes)
        if present and members_of(whole) not in held and _share_a_currency(plan, members):
            offers[name] = name
    return offers if level_rule(plan) else {}


def as_typed(plan: Plan, name: str, text: str) -> tuple[list[str], list[str]]:
    """The members and weights of any group, even one at fault, so that it can be mended."""
    if known := _well_known(plan, name, text):
        return [plan.panel.countries[c] for code, c in _codes(plan).items() if code in known], []
    members: list[str] = []
    weights: list[str] = []
    with suppress(FamarError):
        members, weights = members_and_weights(name, text, plan.panel.countries)
        members = [find_countries(plan.panel, [member])[0] for member in members]
    return members, weights


def _well_known(plan: Plan, name: str, text: str) -> frozenset[str] | None:
    return members_of(text) if text not in plan.panel.countries or text == name else None


def _group(plan: Plan, name: str, text: str) -> Group:
    known = _well_known(plan, name, text)
    if name in plan.panel.countries:
        raise FamarError(f"The data have {name} already. Give the group another name.")
    weights = None
    absent: tuple[str, ...] = ()
    if known:
        codes = _codes(plan)
        members = [c for code, c in codes.items() if code in known]
        absent = tuple(sorted(known - set(codes)))
        if 2 * len(members) <= len(known):
            raise FamarError(
                f"{name} lacks recent data for {listed(absent)}.",
                Remedy("Name the members that you have", "groups", example=_EXAMPLE),
            )
    else:
        members, weights = _parsed(plan, name, text)
    names = [plan.panel.countries[c] for c in members if not _is_forecast(plan, c)]
    if names:
        raise FamarError(
            f"The group {name} needs a forecast for {listed(names)}.",
            Remedy(
                "Leave out a member whose data end early, and under the preset paper add the "
                "others too",
                "countries",
            ),
        )
    if weights is None and not _share_a_currency(plan, members):
        raise FamarError(
            f"The group {name} cannot be weighted by GDP, because the file does not say that its "
            "members' levels are in one currency and at one scale, such as millions.",
            Remedy("Give each member a weight", "groups", example=_EXAMPLE),
        )
    return Group(name, np.array(members), weights, absent, plan.per_year)


def _parsed(plan: Plan, name: str, text: str) -> tuple[list[int], Array | None]:
    named, typed = members_and_weights(name, text, plan.panel.countries)
    labels = [find_countries(plan.panel, [label])[0] for label in named]
    try:
        weights = weight_values(typed)
    except FamarError as error:
        raise FamarError(f"The weights of the group {name} are unclear.", error) from None
    fair = len(weights) in (0, len(labels)) and all(weight > 0 for weight in weights)
    if not fair or not labels or len(set(labels)) < len(labels):
        raise FamarError(
            f"The group {name} cannot be added up.",
            Remedy(
                "Name each member once, with a weight above zero for all of them or for none",
                "groups",
                example=_EXAMPLE,
            ),
        )
    members = [plan.panel.countries.index(label) for label in labels]
    return members, np.array(weights) / sum(weights) if weights else None


def _is_forecast(plan: Plan, country: int) -> bool:
    return bool(can_start(plan)[country] and country in plan.fitted)


def _codes(plan: Data) -> dict[str, int]:
    """The countries with recent data, by ISO code."""
    panel = plan.panel
    codes = [iso3(label, panel.country_name(label)) for label in panel.countries]
    return {code: c for c, code in enumerate(codes) if code and plan.current[c]}


def _share_a_currency(plan: Data, members: Sequence[int]) -> bool:
    currency = plan.levels.facts_of(plan.chosen.label).currency
    if plan.target_meaning.form == "growth" or not currency:
        return False
    euro = {c for code, c in _codes(plan).items() if code in (members_of("EA19") or ())}
    return currency != "national" or set(members) <= euro
