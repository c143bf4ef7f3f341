"""The unit of a transformed series, in words that are true."""

from famar.panel.choices.meaning import Meaning
from famar.periods import PERIOD_NOUNS

UNKNOWN = "unit unknown"
_GROWTH = {
    "period": "on the previous {period}",
    "annualised": "at an annual rate",
    "year": "on a year earlier",
    "": "growth over an unknown span",
}
_OF_LOGS = {
    "log": "100 × logarithm",
    "log_diff": "% on the previous {period}",
    "log_diff2": "change in growth, % points",
    "yoy": "% on a year earlier",
}
_CHANGES = {
    "diff": "change from the {period} before",
    "diff2": "change in the change from the {period} before",
    "yoy_diff": "change from a year before",
}


def unit_of(meaning: Meaning, transform: str, frequency: str) -> str:
    own, period = own_unit(meaning, frequency), PERIOD_NOUNS[frequency]
    if transform == "none":
        return own
    if transform in _CHANGES:
        in_points = meaning.form == "growth" and meaning.to_percent == 1
        return f"{_CHANGES[transform].format(period=period)}, {'% points' if in_points else own}"
    if meaning.form in ("growth", "log", "relative"):  # a logarithm of these is no growth rate
        return f"{transform} of a series that is {own}"
    return _OF_LOGS[transform].format(period=period)


def own_unit(meaning: Meaning, frequency: str) -> str:
    """Before any transform."""
    if meaning.form == "growth":
        own_frequency, own_span = meaning.published or (frequency, meaning.span)
        span = _GROWTH[own_span].format(period=PERIOD_NOUNS[own_frequency])
        if meaning.published:
            span += f", aggregated from {PERIOD_NOUNS[own_frequency]}s"
        return f"% {span}" if meaning.to_percent == 1 else f"share {span}, 0.01 being 1%"
    if meaning.form == "relative":
        return "index on an earlier period"
    if meaning.form == "log":
        return "logarithm" if meaning.to_percent == 100 else "100 × logarithm"
    return meaning.unit or UNKNOWN
