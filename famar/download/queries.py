"""The queries in oecd.toml, and the countries and dates that they are asked for."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import pandas as pd

from famar.errors import FamarError, listed
from famar.periods import parse_period
from famar.reading import area_code, members_of
from famar.settings import Remedy

DEFAULT_START = "1995"  # where most members' quarterly accounts begin


@dataclass(frozen=True)
class Query:
    file: str
    flow: str
    key: str
    series: Mapping[str, Mapping[str, str]]  # name → the codes that mark it, by dimension

    def path(self, countries: Sequence[str], start: str) -> str:
        """Written out by hand, since the service fails if `@` is percent-encoded."""
        key = self.key.format(countries="+".join(countries))
        return f"{self.flow}/{key}?format=csvfile&startPeriod={start}"


@dataclass(frozen=True)
class Catalogue:
    address: str
    licence: str
    dimensions: Mapping[str, Sequence[str]]  # by flow
    queries: Sequence[Query]

    @property
    def target(self) -> str:
        return next(iter(self.queries[0].series))


@cache
def catalogue() -> Catalogue:
    data = tomllib.loads(files(__package__).joinpath("oecd.toml").read_text("utf-8"))
    dimensions = {flow: names.split() for flow, names in data["flows"].items()}
    queries = [Query(**query) for query in data["queries"]]
    return Catalogue(data["address"], data["licence"], dimensions, queries)


def country_codes(labels: Sequence[str] | None) -> list[str]:
    """Names or ISO codes → the service's codes. None stands for the OECD's members."""
    if labels is None:
        return sorted(members_of("OECD") or ())
    codes = {label: area_code(label) for label in map(str.strip, labels) if label}
    unknown = [repr(label) for label, code in codes.items() if code is None]
    if unknown or not codes:
        raise FamarError(
            f"There is no known country{' in ' * bool(unknown)}{listed(unknown)}.",
            Remedy(
                "Give ISO codes or names, such as USA,DE,Japan, or none for the OECD's members",
                "countries",
            ),
        )
    return list(dict.fromkeys(filter(None, codes.values())))


def start_period(text: str) -> str:
    """As the service writes it. A month stands for its quarter, so that the quarter is whole."""
    quarter = parse_period(text).asfreq("Q", how="start")
    if quarter > pd.Period.now("Q"):
        raise FamarError(
            f"{text} lies in the future.", Remedy("Give an earlier year, such as 1995", "start")
        )
    return str(quarter.year) if quarter.quarter == 1 else f"{quarter.year}-Q{quarter.quarter}"
