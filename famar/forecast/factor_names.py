"""Short names for rotated factors: the user's own, a region or a theme, or the leading member."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from famar.model import Array
from famar.panel import Panel
from famar.panel.wording import short_names
from famar.reading import iso3, members_of

_LONGEST_NAME = 28  # characters; a longer one gives way to the factor's number alone
_MAINLY = 0.75  # of the leading members' squared loadings
_SAME_FACTOR = 2 / 3  # the members in common, as a share of those in either set

_EUROPE = (
    "ALB AUT BEL BGR BIH BLR CHE CYP CZE DEU DNK ESP EST FIN FRA GBR GRC HRV HUN IRL ISL ITA LTU "
    "LUX LVA MDA MKD MLT MNE NLD NOR POL PRT ROU RUS SRB SVK SVN SWE UKR XKX"
)
# The narrower region comes first.
_REGIONS = {
    "Nordics": "DNK FIN ISL NOR SWE",
    "Baltics": "EST LTU LVA",
    "Southern Europe": "CYP ESP GRC ITA MLT PRT",
    "Euro area": " ".join(members_of("EA") or ()),
    "Europe": _EUROPE,
    "North America": "CAN MEX USA",
    "Oceania": "AUS FJI NZL PNG SLB TON VUT WSM",
    "English-speaking": "AUS CAN GBR IRL NZL USA",
    "Latin America": "ARG BOL BRA CHL COL CRI CUB DOM ECU GTM HND MEX NIC PAN PER PRY SLV URY VEN",
    "Middle East": "ARE BHR EGY IRN IRQ ISR JOR KWT LBN OMN QAT SAU SYR TUR YEM",
    "Asia": "BGD BRN BTN CHN HKG IDN IND JPN KHM KOR LAO LKA MAC MDV MMR MNG MYS NPL PAK PHL SGP "
    "THA TWN VNM",
    "Africa": "AGO BDI BEN BFA BWA CAF CIV CMR COD COG COM CPV DJI DZA EGY ERI ETH GAB GHA GIN GMB "
    "GNB GNQ KEN LBR LBY LSO MAR MDG MLI MOZ MRT MUS MWI NAM NER NGA RWA SDN SEN SLE SOM SSD STP "
    "SWZ SYC TCD TGO TUN TZA UGA ZAF ZMB ZWE",
}
_PRICES = r"\b(cpi|ppi|hicp|prices? index|inflation|deflator|(consumer|producer) prices)\b"
# Words of an indicator's name. The first theme that the members share names the factor.
_THEMES = {
    "Trade": r"\b(exports?|imports?|trade balance|current account)\b",
    "Prices": _PRICES,
    "Interest rates": r"\b(interest|yields?|(long|short|policy|bill|funds)( term)? rates?)\b",
    "Labour market": r"\b((un)?employment|hours|payrolls?|wages?|vacancies|labou?r force)\b",
    "Money and credit": r"\b(money|m[123]|credit|loans)\b",
    "Surveys": r"\b(confidence|sentiment|pmi)\b",
    "Activity": rf"^(?!.*({_PRICES}|(%|of|to) gdp)).*\b(gdp|output|production|consumption|"
    r"investment|capital formation|income|sales|employment|exports?|imports?)\b",
}


@dataclass(frozen=True)
class Factor:
    """`members` are its leading ones, strongest first, and `key` stands for them in the setting
    `factor_names`. A name of the user's is stored there under `given_as`."""

    code: str
    members: tuple[str, ...]
    key: str
    suggested: str
    given: str = ""
    given_as: str = ""

    @property
    def name(self) -> str:
        return self.given or self.suggested

    @property
    def label(self) -> str:
        return f"{self.code}: {self.name}" if self.name else self.code


def leading_members(loadings: Array) -> list[int]:
    """Of one factor, those that load at least half as much as the strongest, in that order."""
    size = np.abs(loadings)
    return [int(i) for i in np.argsort(-size, kind="stable") if size[i] >= size.max() / 2]


def named_factors(
    panel: Panel, R: Array, C: Array, given: Mapping[str, str]
) -> tuple[list[Factor], list[Factor]]:
    """Of the countries, and of the indicators."""
    countries = {label: panel.country_name(label) for label in panel.countries}
    codes = [iso3(label) or iso3(name) or "" for label, name in countries.items()]
    regions = {name: np.isin(codes, held.split()) for name, held in _REGIONS.items()}
    indicators = short_names(panel)
    words = [re.sub(r"[_.\-]", " ", name).lower() for name in indicators.values()]
    themes = {
        name: np.array([bool(re.search(pattern, text)) for text in words])
        for name, pattern in _THEMES.items()
    }
    return _side("C", R, countries, regions, given), _side("I", C, indicators, themes, given)


def _side(
    letter: str,
    loadings: Array,
    members: Mapping[str, str],
    groups: Mapping[str, np.ndarray],
    given: Mapping[str, str],
) -> list[Factor]:
    labels, names = list(members), list(members.values())
    stored = _matched(loadings, members, list(given))
    factors: list[Factor] = []
    for k, column in enumerate(loadings.T):
        signs = _signed_members(column)
        offers = [*_shared_groups(column, groups), *_after_members(signs, names)]
        taken = {factor.suggested for factor in factors}
        factors.append(
            Factor(
                f"{letter}{k + 1}",
                tuple(names[i] + " (−)" * bool(column[i] < 0) for i in signs),
                _csv_line(["-" * (sign < 0) + labels[i] for i, sign in signs.items()]),
                next((o for o in offers if o not in taken and len(o) <= _LONGEST_NAME), ""),
                given[stored[k]] if k in stored else "",
                stored.get(k, ""),
            )
        )
    return factors


def _signed_members(column: Array) -> dict[int, int]:
    """Each leading member, with −1 if it moves against the strongest."""
    leading = leading_members(column)
    return {i: -1 if column[i] * column[leading[0]] < 0 else 1 for i in leading}


def _shared_groups(column: Array, groups: Mapping[str, np.ndarray]) -> list[str]:
    """Those that hold all leading members, then those that hold most. A contrast has none."""
    leading = leading_members(column)
    if len(leading) < 2 or column[leading].min() <= 0:
        return []
    weights = column[leading] ** 2 / (column[leading] ** 2).sum()
    whole = [name for name, holds in groups.items() if holds[leading].all()]
    most = [name for name, holds in groups.items() if weights @ holds[leading] >= _MAINLY]
    return whole[:1] or [f"{name} (mainly)" for name in most[:1]]


def _after_members(signs: Mapping[int, int], names: Sequence[str]) -> list[str]:
    along, against = ([names[i] for i in signs if signs[i] == sign] for sign in (1, -1))
    if len(signs) == 1:
        return along
    pair = [f"{along[0]} against {against[0]}" if against else " and ".join(along)]
    return pair * (len(signs) == 2) + [f"{along[0]} and others"]


def _matched(loadings: Array, members: Mapping[str, str], keys: Sequence[str]) -> dict[int, str]:
    """The key that belongs to each factor. A key follows its members, never a factor's number,
    and goes unused where no factor has much the same members."""
    places = {text.casefold(): i for i, pair in enumerate(members.items()) for text in pair}
    scores = []
    for key in keys:
        wanted = _members_in(key, places)
        for k, column in enumerate(loadings.T):
            signs = _signed_members(column)
            agreement = [sign * wanted.get(i, 0) for i, sign in signs.items()]
            common = max(agreement.count(1), agreement.count(-1))
            scores.append((common / (len(signs) + len(wanted) - common or 1), k, key))
    matched: dict[int, str] = {}
    for score, k, key in sorted(scores, key=lambda each: -each[0]):
        if score >= _SAME_FACTOR and k not in matched and key not in matched.values():
            matched[k] = key
    return matched


def _members_in(key: str, places: Mapping[str, int]) -> dict[int | str, int]:
    """As `_signed_members`. One that the panel lacks stays as text, and so matches nothing."""
    members: dict[int | str, int] = {}
    for cell in next(csv.reader([" ".join(key.splitlines())], skipinitialspace=True), []):
        text = cell.strip().casefold()
        against = text not in places and text.startswith("-")
        members[places.get(text[against:], text)] = -1 if against else 1
    return members


def _csv_line(cells: Sequence[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(cells)
    return line.getvalue()
