"""What the loadings and the impacts show, in words."""

from collections.abc import Sequence

import numpy as np

from famar.forecast import Plan
from famar.forecast.explanation import Explanation, Impacts, within_noise
from famar.forecast.factor_names import Factor, leading_members
from famar.model import Array
from famar.panel.wording import short_names
from famar.report.tables import digits_for, joined, signed

_MOST_NAMES, _MOST_FACTORS, _MOST_MEMBERS = 4, 4, 10


def what_moves_together(explained: Explanation) -> tuple[str, str]:
    """A sentence on the countries, and one on the indicators."""
    panel, rotated = explained.plan.panel, explained.rotated
    countries = [panel.country_name(country) for country in panel.countries]
    indicators = list(short_names(panel).values())
    return _groups("C", rotated.R, countries), _groups("I", rotated.C, indicators)


def _groups(letter: str, loadings: Array, names: Sequence[str]) -> str:
    if len(names) == 1:
        return f"Only {names[0]} is in the panel."
    clauses, alone = [], {}
    for k, column in enumerate(loadings.T[:_MOST_FACTORS], start=1):
        members = leading_members(column)
        along = [names[i] for i in members if column[i] * column[members[0]] > 0]
        against = [names[i] for i in members if column[i] * column[members[0]] < 0]
        if against:
            verb = "moves" if len(along) == 1 else "move"
            clauses.append(f"{_and(along)} {verb} against {_and(against)} ({letter}{k}).")
        elif len(along) > 1:
            clauses.append(f"{_and(along)} move together ({letter}{k}).")
        elif along:
            alone[f"{letter}{k}"] = along[0]
    if alone:
        verb = "has" if len(alone) == 1 else "each have"
        factor = "a factor of its own" if len(alone) == 1 else "a factor of their own"
        clauses.append(f"{_and(list(alone.values()))} {verb} {factor} ({', '.join(alone)}).")
    return " ".join(clauses)


def members_in_words(factor: Factor) -> str:
    members = list(factor.members)
    if len(members) > _MOST_MEMBERS:
        members[_MOST_MEMBERS - 1 :] = [f"{len(members) - _MOST_MEMBERS + 1:,} more"]
    if joined(members) == factor.name:
        return f"{factor.label}."
    return f"{factor.label} — {joined(members)}."


def unused_names(explained: Explanation) -> str:
    """Of the user's names, those that fit no factor here."""
    used = {factor.given_as for side in explained.named_factors for factor in side}
    given = explained.plan.settings.factor_names
    unused = [f"“{name}” ({key})" for key, name in given.items() if key not in used]
    if not unused:
        return ""
    return f"No factor in this window has the members of {joined(unused)}, so none is named so."


def windows_in_words(explained: Explanation, windows: int = 1) -> str:
    plan = explained.plan
    unit = {"A": "year", "Q": "quarter", "M": "month"}[plan.panel.frequency]
    ahead = f"{plan.horizon} {unit}{'s' * (plan.horizon > 1)} ahead"
    if windows > 1:
        return (
            f"Average of the {windows} windows that end from {plan.origin_periods[0]} to "
            f"{plan.origin_periods[-1]}, on the factors of {explained.origin}, {ahead}."
        )
    first = plan.panel.periods[plan.window_rules.first_row(explained.row)]
    return f"Window {first} to {explained.origin}, {ahead}."


def impact_unit(plan: Plan, standardised: bool) -> str:
    return "standard deviations of each country's own target" if standardised else plan.change_unit


def strongest_impact(impacts: Impacts, standardised: bool = True, tested: bool = False) -> str:
    """The factor with the largest impact on the average country that is shown, as an estimate.

    With `tested`, the standard errors say for how many countries it could be zero.
    """
    explained, countries = impacts.explained, impacts.countries
    plan, values = explained.plan, impacts.values(standardised)[countries]
    sizes = np.abs(impacts.standardised[countries]).mean(axis=0)
    if not sizes.max() > 0:
        return "No factor moves the forecast here."
    row, column = np.unravel_index(sizes.argmax(), sizes.shape)
    own = values[:, row, column]
    digits = digits_for(own)

    def move(k: int) -> str:
        name = plan.panel.country_name(plan.panel.countries[countries[k]])
        return f"{signed(own[k], digits)} for {name}"

    low, high = int(own.argmin()), int(own.argmax())
    moves = move(high) if low == high else f"between {move(low)} and {move(high)}"
    rows, columns = explained.factor_names
    estimate = (
        f"estimate is for “{columns[column]}” in “{rows[row]}”. One standard deviation of it "
        f"is estimated to move the forecast of {short_names(plan.panel)[plan.settings.target]} "
        f"by {moves} (in {impact_unit(plan, standardised)})"
    )
    if not tested:
        return f"The largest {estimate}, but the true effect could be zero."
    noise = within_noise(values, impacts.errors(standardised)[countries])
    if noise.all():
        return f"No impact in this window can be told from zero. The largest {estimate}."
    if doubtful := int(noise[:, row, column].sum()):
        return f"The largest {estimate}. It could be zero for {doubtful} of {len(own)} shown."
    return f"The largest {estimate}. That is more than noise for each country shown."


def _and(names: Sequence[str]) -> str:
    """The figure lists and counts the others."""
    return joined([*names[: _MOST_NAMES - 1], "others"] if len(names) > _MOST_NAMES else names)
