"""The panels that come with the product, described in `data/panels.toml`."""

import tomllib
from dataclasses import dataclass, field
from functools import cache

import pandas as pd

from famar.errors import FamarError
from famar.panel.panel import Panel
from famar.reading.cells.countries import country_name
from famar.resources import ROOT


@dataclass(frozen=True)
class Source:
    title: str
    credit: str
    licence: str
    vintage: str
    frequency: str
    simulated: bool = False
    indicators: dict[str, str] = field(default_factory=dict)


@cache
def sources() -> dict[str, Source]:
    described = tomllib.loads((ROOT / "data" / "panels.toml").read_text(encoding="utf-8"))
    return {name: Source(**entry) for name, entry in described.items()}


@cache
def bundled_panel(name: str = "oecd") -> Panel:
    """`oecd` (quarterly national accounts), `pwt` (Penn World Table) or `simulated`."""
    if name not in sources():
        raise FamarError(f"The bundled panels are {', '.join(sources())}; there is no {name!r}.")
    source = sources()[name]
    tidy = pd.read_csv(ROOT / "data" / f"{name}.csv", dtype={"period": str})
    countries, indicators = tuple(tidy["country"].unique()), tuple(tidy["indicator"].unique())
    periods = pd.period_range(tidy["period"].min(), tidy["period"].max(), freq=source.frequency)
    cells = pd.MultiIndex.from_product([periods.astype(str), countries, indicators])
    values = tidy.set_index(["period", "country", "indicator"])["value"].reindex(cells)
    return Panel(
        values.to_numpy().reshape(len(periods), len(countries), len(indicators)),
        countries,
        indicators,
        periods,
        {country: country_name(country) for country in countries},
        source.indicators,
        source.simulated,
    )
