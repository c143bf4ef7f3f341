"""A group's members and weights, as they are typed and as the setting `groups` holds them."""

import re
from collections.abc import Collection, Sequence

from famar.errors import FamarError
from famar.settings import Names, parse_decimal

_SEMICOLON_AFTER_WEIGHT = re.compile(r'(:[\d., ]+%?"?)\s*;')
_WEIGHT = re.compile(r"[-+−]?[.,]?\d[-+\d.,eE_ ]*%?|[-+]?(inf|nan)")


def as_setting(members: Sequence[str], weights: Sequence[str]) -> str:
    """A value of the setting `groups`."""
    if not members or len(weights) not in (0, len(members)):
        raise FamarError("Choose the group's members, and give one weight for each or none at all.")
    items = [f"{m}:{w}" for m, w in zip(members, weights, strict=True)] if weights else members
    return ",".join('"' + item.replace('"', '""') + '"' if "," in item else item for item in items)


def members_and_weights(
    name: str, text: str, countries: Collection[str]
) -> tuple[list[str], list[str]]:
    """From `USA,CAN`, `USA:9,CAN:1`, `USA:90%,CAN:10%` or `USA:0,9;CAN:0,1`."""
    items: list[str] = []
    for item in Names().read(f"The group {name}", _SEMICOLON_AFTER_WEIGHT.sub(r"\1,", text)):
        is_decimals = re.fullmatch(r"\d+\s*%?", item) and item not in countries
        if is_decimals and items and re.search(r":\s*\d+$", items[-1]):
            items[-1] += f",{item}"
        elif item:
            items.append(item)
    members, weights = [], []
    for item in items:
        label, _, weight = (part.strip() for part in item.rpartition(":"))
        is_weighted = bool(label and _WEIGHT.fullmatch(weight))
        members.append(label if is_weighted else item)
        weights += [weight] * is_weighted
    return members, weights


def split_weights(text: str, members: int) -> list[str]:
    """A comma is decimal where semicolons, spaces or the number of members leave no doubt."""
    text = re.sub(r"\s+%", "%", text).strip(" ,;")
    if not text:
        return []
    weights = re.split(r"\s*;\s*" if ";" in text else r"\s*,\s+|\s+,?", text)
    if len(weights) == 1 < members:
        weights = text.split(",")
    if len(weights) != members:
        raise FamarError(
            f"“{text[:60]}” does not give one weight for each member, of which there are "
            f"{members}. Put semicolons between the weights, as in 0,2; 0,5; 0,3."
        )
    return weights


def weight_values(weights: Sequence[str]) -> list[float]:
    if len({weight.endswith("%") for weight in weights}) > 1:
        raise FamarError("Only some of the weights are in %. Give the sign to all or to none.")
    return [parse_decimal(weight) for weight in weights]
