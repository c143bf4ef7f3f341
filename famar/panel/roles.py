"""What part each indicator plays in an economy, as far as its name or its publisher's code says."""

import re
from typing import Literal

from famar.panel.panel import Panel

Role = Literal["", "short_rate", "long_rate", "unemployment", "commodity_price", "demand"]

_SHORT = re.compile(
    r"\b(short|policy|funds|fedfunds|overnight|repo|refinancing|bank rate|base rate|cash rate|"
    r"money market|interbank|immediate|bills?|tbill|[13] ?m(onths?)?|three months?|euribor|libor|"
    r"eonia|sofr|leitzins|stir)\b"
)
_LONG = re.compile(r"\b(long|bonds?|\d+ ?y(ears?)?|ten years?|mortgage)\b")
_SPREAD = re.compile(r"\b(spread|curve|minus|differential)\b")
_UNEMPLOYMENT = re.compile(r"\b(unemp\w*|unrate|urate|jobless|arbeitslos\w*|chomage|desempleo)\b")
_COMMODITY = re.compile(r"\b(oil|brent|wti|crude|gas|energy|commodit\w+)\b")
_QUANTITY = re.compile(r"\b(production|output|exports?|imports?|consumption|rents?|volume|gdp)\b")
_DEMAND = re.compile(r"\b(exports?|investment|capital formation|consumption|retail|production)\b")


def role_of(panel: Panel, indicator: str) -> Role:
    words = re.sub(r"[\W_]+", " ", f"{indicator} {panel.indicator_name(indicator)}").casefold()
    concept = panel.facts_of(indicator).concept
    if concept == "interest_rate":
        if _SPREAD.search(words):
            return ""
        return "long_rate" if _LONG.search(words) else "short_rate" if _SHORT.search(words) else ""
    if _UNEMPLOYMENT.search(words):
        return "unemployment"
    if _COMMODITY.search(words) and not _QUANTITY.search(words):
        return "commodity_price"
    return "demand" if _DEMAND.search(words) and concept != "price_index" else ""
