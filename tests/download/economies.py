"""Simulated numbers in the shape of the OECD's datasets: its codes, late starts and ragged ends."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

MEMBERS = """AUS AUT BEL CAN CHE CHL COL CRI CZE DEU DNK ESP EST FIN FRA GBR GRC HUN IRL ISL ISR ITA
    JPN KOR LTU LUX LVA MEX NLD NOR NZL POL PRT SVK SVN SWE TUR USA""".split()  # noqa: SIM905
EURO = {"AUT", "BEL", "DEU", "ESP", "FIN", "FRA", "GRC", "IRL", "ITA", "LUX", "NLD", "PRT"}
OLD_PRICES_ONLY = {"AUS", "COL", "DEU", "GBR", "ISR", "KOR", "NZL", "USA"}
MONTHS = pd.period_range("1990-01", "2026-11", freq="M")

_FLAGS = "OBS_STATUS,UNIT_MULT,DECIMALS,BASE_PER"
_SHORT_TERM = "REF_AREA,FREQ,MEASURE,UNIT_MEASURE,ACTIVITY,ADJUSTMENT,TRANSFORMATION"
_PRICES = "REF_AREA,FREQ,METHODOLOGY,MEASURE,UNIT_MEASURE,EXPENDITURE,ADJUSTMENT,TRANSFORMATION"
_ACCOUNTS = (
    "FREQ,ADJUSTMENT,REF_AREA,SECTOR,COUNTERPART_SECTOR,TRANSACTION,INSTR_ASSET,ACTIVITY,"
    "EXPENDITURE,UNIT_MEASURE,PRICE_BASE,TRANSFORMATION,TABLE_IDENTIFIER"
)
QNA, KEI = "OECD.SDD.NAD,DSD_NAMAIN1@DF_QNA", "OECD.SDD.STES,DSD_KEI@DF_KEI"
MARKETS = "OECD.SDD.STES,DSD_STES@DF_FINMARK"
NEW_PRICES = "OECD.SDD.TPS,DSD_PRICES_COICOP2018@DF_PRICES_C2018_ALL"
OLD_PRICES = "OECD.SDD.TPS,DSD_PRICES@DF_PRICES_ALL"
# Version, dimensions and attributes
FLOWS = {
    QNA: (
        "1.1",
        _ACCOUNTS,
        "REF_YEAR_PRICE,BASE_PER,CONF_STATUS,DECIMALS,OBS_STATUS,UNIT_MULT,CURRENCY",
    ),
    KEI: ("4.0", _SHORT_TERM, _FLAGS),
    MARKETS: ("4.0", f"{_SHORT_TERM},TIME_HORIZ,METHODOLOGY", _FLAGS),
    NEW_PRICES: ("1.0", _PRICES, "OBS_STATUS,UNIT_MULT,BASE_PER,DURABILITY,DECIMALS"),
    OLD_PRICES: ("1.0", _PRICES, "OBS_STATUS,UNIT_MULT,BASE_PER,DURABILITY,DECIMALS"),
}
_QUARTERLY_ONLY = {
    "PRVM": {"AUS", "NZL"},
    "TOVM": {"AUS", "NZL"},
    "UNEMP": {"CHE", "NZL"},
    "BCICP": {"AUS", "JPN", "NOR", "NZL"},
    "CPI": {"AUS", "NZL"},
}
_ABSENT = {"CCICP": {"CAN", "ISL", "NOR"}, "IRLT": {"TUR"}, "TOVM": {"CRI"}}
_FIRST_YEAR = {"COL": 2005, "CHL": 1996, "EST": 1998, "TUR": 1998, "ISL": 1997, "CRI": 2001}
_LATE_GDP = {"NZL", "LUX", "GRC", "ISL"}


@dataclass(frozen=True)
class Series:
    flow: str
    key: tuple[str, ...]
    values: pd.Series
    attributes: str  # `{}` is the observation's status


def _persistent(random, memory):
    values = random.standard_normal(len(MONTHS))
    for t in range(1, len(values)):
        values[t] += memory * values[t - 1]
    return values * np.sqrt(1 - memory**2)


class _Economy:
    """Monthly paths that share a world cycle, with a slump in 2008 and a collapse in 2020."""

    def __init__(self, country):
        self.random = random = np.random.default_rng(list(country.encode()))
        world = _persistent(np.random.default_rng(0), 0.85)
        world[(MONTHS >= "2008-09") & (MONTHS <= "2009-03")] -= 3
        self.cycle = world + 0.7 * _persistent(random, 0.8)
        self.lockdown = np.isin(MONTHS.astype(str), ["2020-04", "2020-05"]) * -0.15
        self.size = {"USA": 1e7, "JPN": 4e6, "DEU": 3e6}.get(country, random.uniform(2e4, 2e6))

    def level(self, scale, swing, noise, drift=0.002):
        steps = drift + swing * 0.002 * self.cycle + noise / 2 * self.noise()
        return scale * np.exp(np.cumsum(steps) + self.lockdown + noise * self.noise())

    def noise(self):
        return self.random.standard_normal(len(MONTHS))


def _at(frequency, values, country, lag):
    """Published `lag` months behind the last month, and from the country's own first year."""
    monthly = pd.Series(values, MONTHS)[: len(MONTHS) - lag]
    monthly = monthly[monthly.index.year >= _FIRST_YEAR.get(country, 0)]
    if frequency == "M":
        return monthly
    quarters = monthly.groupby(monthly.index.asfreq("Q"))
    return quarters.mean()[quarters.size() == 3]


def _accounts(country, economy):
    lag = 5 if country in _LATE_GDP else 2
    parts = {
        "S1.S1.B1GQ._Z._Z._Z": (1, 1, 0.002),
        "S1.S1.P3._Z._Z._T": (0.8, 0.6, 0.002),
        "S1M.S1.P3._Z._Z._T": (0.6, 0.7, 0.003),
        "S13.S1.P3._Z._Z._T": (0.2, 0, 0.004),
        "S1.S1.P51G._Z._T._Z": (0.2, 2.5, 0.01),
        "S1.S1.P6._Z._Z._Z": (0.3, 2.5, 0.01),
        "S1.S1.P7._Z._Z._Z": (0.3, 2.5, 0.01),
    }
    for part, (share, swing, noise) in parts.items():
        is_flash = "B1GQ" not in part and country in ("JPN", "POL", "CHE")  # GDP comes first
        values = _at(
            "Q", economy.level(share * economy.size, swing, noise), country, lag + is_flash
        )
        national = "XDC.Q.N" if country == "MEX" else "XDC.L.N"
        for unit, scale in (("USD_PPP.LR.LA", 1), ("USD_PPP.V.LA", 1.3), (national, 0.25)):
            key = f"Q.Y.{country}.{part}.{unit}.T0102"
            yield QNA, key, values * scale, "2020,,F,1,{},6,_Z"


def _short_term(country, economy):
    cycle, random = economy.cycle, economy.random
    policy = 3 + 2 * _persistent(np.random.default_rng(1), 0.99)
    own_policy = 4 + 2 * _persistent(random, 0.99)
    short = np.where((country in EURO) & (MONTHS.year >= 1999), policy, own_policy)
    jobless = 8 * np.exp(0.2 * _persistent(random, 0.99) - 0.003 * np.cumsum(cycle - cycle.mean()))
    index, percent = "{},0,1,2015", "{},0,1,"
    indicators = {
        "PRVM.IX.BTE.Y._Z": (economy.level(60, 2, 0.01), 2, index),
        "PRVM.IX.C.Y._Z": (economy.level(60, 2, 0.01), 2, index),
        "PRVM.GR.BTE.Y.GY": (cycle, 2, percent),
        "TOVM.IX.G47.Y._Z": (economy.level(60, 1, 0.01), 1, index),
        "UNEMP.PT_LF._T.Y._Z": (jobless.round(1), 1, percent),
        "EX.USD._T.Y._Z": (economy.level(economy.size / 1e5, 3, 0.02, 0.004), 2, "{},9,1,"),
        "IM.USD._T.Y._Z": (economy.level(economy.size / 1e5, 3, 0.02, 0.004), 2, "{},9,1,"),
        "BCICP.PB.C.Y._Z": (8 * cycle + 3 * economy.noise(), 0, percent),
        "CCICP.PB._Z.Y._Z": (5 * cycle + 6 * _persistent(random, 0.95) - 10, 0, percent),
        "IRLT.PA._Z._Z._Z": (short + 1 + 0.5 * _persistent(random, 0.95), 0, percent),
        "IR3TIB.PA._Z._Z._Z": (short, 0, percent),
    }
    for tail, (values, lag, attributes) in indicators.items():
        measure = tail.partition(".")[0]
        if country in _ABSENT.get(measure, ()):
            continue
        lag += int(random.random() < 0.3) + 36 * ((country, measure) == ("CHL", "IR3TIB"))
        for frequency in "Q" if country in _QUARTERLY_ONLY.get(measure, ()) else "MQ":
            series = _at(frequency, values, country, lag)
            if (country, measure) == ("GRC", "IRLT"):
                series = series.mask(series.index.astype(str) == "2015-07")
            if (country, measure) == ("ITA", "BCICP"):
                series = series[series.index.astype(str) != "2020-04"]
            yield KEI, f"{country}.{frequency}.{tail}", series, attributes
    shares = 30 * np.exp(np.cumsum(0.004 + 0.01 * cycle + 0.04 * economy.noise()))
    yield MARKETS, f"{country}.M.SHARE.IX._Z._Z._Z._Z.N", _at("M", shares, country, 0), index


def _prices(country, economy):
    inflation = (0.02 if country == "TUR" else 0.002) + 0.001 * _persistent(economy.random, 0.97)
    seasons = 0.003 * np.sin(2 * np.pi * MONTHS.month.to_numpy() / 12)
    prices = np.exp(np.cumsum(inflation + 0.001 * economy.noise()) + seasons)
    prices *= 100 / prices[MONTHS.year == 2015].mean()
    versions = [(OLD_PRICES, prices, 1)]
    if country not in OLD_PRICES_ONLY:
        versions = [(NEW_PRICES, prices, 1), (OLD_PRICES, prices * 1.0002, 11)]
    for flow, values, lag in versions:
        for frequency in "Q" if country in _QUARTERLY_ONLY["CPI"] else "MQ":
            key = f"{country}.{frequency}.N.CPI.IX._T.N._Z"
            yield flow, key, _at(frequency, values, country, lag), "{},,2015,,2"
    if country == "AUS":  # its monthly index is young
        young = _at("M", prices, country, 1)["2024-04":]
        yield OLD_PRICES, "AUS.M.N.CPI.IX._T.N._Z", young, "{},,2015,,2"


@cache
def series_of(country):
    if country not in MEMBERS:
        return []
    economy = _Economy(country)
    return [
        Series(flow, tuple(key.split(".")), values, attributes)
        for source in (_accounts, _short_term, _prices)
        for flow, key, values, attributes in source(country, economy)
    ]
