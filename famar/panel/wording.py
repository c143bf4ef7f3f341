"""The phrases that notes on forecasts and nowcasts share: countries, series and last dates."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from famar.errors import listed
from famar.model import Mask
from famar.panel.panel import Panel
from famar.reading import UNNAMED, counted

MOST_NAMES = 4
_PLURALS = {"Country": "countries", "Indicator": "indicators"}


def country_names(panel: Panel, chosen: Mask | Sequence[bool]) -> list[str]:
    return [panel.country_name(panel.countries[c]) for c in np.flatnonzero(chosen)]


def how_many(count: int, kind: str) -> str:
    return counted(count, kind.lower(), _PLURALS[kind])


def named_or_counted(names: Sequence[str], kind: str = "Country") -> str:
    return ", ".join(names) if len(names) <= MOST_NAMES else how_many(len(names), kind)


def cut_short(names: Sequence[str]) -> str:
    return listed(names, MOST_NAMES)


def with_countries(
    panel: Panel,
    indicators: Sequence[str],
    series: Mask,
    where: Callable[[Sequence[str]], str] = cut_short,
) -> list[str]:
    """Such as `GDP (Peru, Chile)`, for each of these names whose column of `series` marks any."""
    return [
        name + f" ({where(country_names(panel, chosen))})" * (panel.countries != (UNNAMED,))
        for name, chosen in zip(indicators, series.T, strict=True)
        if chosen.any()
    ]


def constant_target(names: Sequence[str]) -> str:
    return (
        f"There is no band and no chance of a fall for {listed(names)}: after its transform, the "
        "target is constant over the latest window, and a band is sized by how much it varies."
    )


def short_names(panel: Panel) -> dict[str, str]:
    """For a sentence: each indicator's name up to its first comma, where that is its alone."""
    names = {label: panel.indicator_name(label) for label in panel.indicators}
    heads = Counter(name.split(", ")[0] for name in names.values())
    return {
        label: head if heads[head := name.split(", ")[0]] == 1 else name
        for label, name in names.items()
    }


def far_outside_the_past(kind: str, cases: Sequence[str]) -> str:
    return (
        f"The {kind} lies far outside the target's own past for {listed(cases, 4)}. Look for a "
        "wrong or extreme value among the latest data, and check the transform."
    )
