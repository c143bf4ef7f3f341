"""Groups of countries that the user names: who is in them, and their summed paths."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from famar.errors import FamarError, listed
from famar.forecast import Plan
from famar.model import Array, Indices
from famar.panel import Data, find_countries
from famar.projection.forecasts import can_start
from famar.projection.levels import level_rule
from famar.projection.paths import Paths
from famar.reading import iso3, members_of
from famar.settings import Names, Remedy

# Each is offered where all of the first are present, and holds those of the second that are.
_OFFERED = {"G7": ("G7", "G7"), "Euro area": ("EA12", "EA")}
_EXAMPLE = '--group "North=USA:9,CAN:1"'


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


def as_setting(members: Sequence[str], weights: Sequence[str]) -> str:
    """A value of the setting `groups`."""
    if not members or len(weights) not in (0, len(members)):
        raise FamarError("Choose the group's members, and give one weight for each or none at all.")
    items = [f"{m}:{w}" for m, w in zip(members, weights, strict=True)] if weights else members
    return ",".join('"' + item.replace('"', '""') + '"' if "," in item else item for item in items)


def _group(plan: Plan, name: str, text: str) -> Group:
    known = members_of(text) if text not in plan.panel.countries or text == name else None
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
                f"{name} lacks recent data for {listed(absent)}. Name the members that you have, "
                f"as in {_EXAMPLE}."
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
            "members' levels are in one currency and at one scale, such as millions. Give each "
            f"member a weight, as in {_EXAMPLE}."
        )
    return Group(name, np.array(members), weights, absent, plan.per_year)


def _parsed(plan: Plan, name: str, text: str) -> tuple[list[int], Array | None]:
    """`USA,CAN` or `USA:9,CAN:1`."""
    items = Names().read(f"The group {name}", text)
    pairs = [_with_weight(item) for item in items if item]
    labels = [find_countries(plan.panel, [label])[0] for label, _ in pairs]
    weights = [weight for _, weight in pairs if weight is not None]
    fair = len(weights) in (0, len(pairs)) and all(0 < weight < math.inf for weight in weights)
    if not fair or not labels or len(set(labels)) < len(labels):
        raise FamarError(
            f"The group {name} must name each member once, with a weight above zero for all of "
            f"them or for none, as in {_EXAMPLE}."
        )
    members = [plan.panel.countries.index(label) for label in labels]
    return members, np.array(weights) / sum(weights) if weights else None


def _with_weight(item: str) -> tuple[str, float | None]:
    label, _, weight = item.rpartition(":")
    try:
        return (label.strip(), float(weight)) if label else (item, None)
    except ValueError:
        return item, None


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
