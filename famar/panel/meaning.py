"""What an indicator's numbers are: from what its publisher says first, from its values second."""

from dataclasses import dataclass

import numpy as np

from famar.panel.transforms import Array
from famar.reading.publishers.facts import Facts, Form, Span

_GDP = ("gdp", "gdp_per_head")
# An economy's output moves by over 1% a year, and its logarithm by a far smaller share of itself.
_SLOWEST_LEVEL, _LOG_RANGE = 0.01, (2.0, 40.0)
_LARGEST_GROWTH = 50.0
_STATED: dict[str, tuple[Form, Span]] = {
    "level": ("level", ""),
    "log": ("log", ""),
    "rate": ("rate", ""),
    "growth": ("growth", "period"),
    "annualised": ("growth", "annualised"),
    "yoy": ("growth", "year"),
}


@dataclass(frozen=True)
class Meaning:
    """An empty `form` or `span` is unknown.

    `to_percent` turns growth, or the difference of a logarithm, into per cent.
    """

    form: Form = ""
    span: Span = ""
    to_percent: float = 1.0
    unit: str = ""  # as the file words it
    guessed: bool = False  # the form comes from the values


def meaning_of(facts: Facts, values: Array, per_year: int, stated: str = "auto") -> Meaning:
    """`values` are the earliest, as (periods, countries). `stated` is the user's own word."""
    form, span = _STATED.get(stated, (facts.form, facts.span))
    guessed = not form
    form = form or _form_from_values(facts, values, per_year)
    if form == "growth" and per_year == 1:
        span = "period"
    return Meaning(form, span, _to_percent(form, facts, values, per_year), facts.unit, guessed)


def _form_from_values(facts: Facts, values: Array, per_year: int) -> Form:
    if facts.transform.startswith("log") or facts.transform == "yoy":
        return "level"
    size, move = typical(values), typical(np.diff(values, axis=0))
    if np.isnan(move):
        return ""
    positive, is_gdp = bool(np.nanmin(values) > 0), facts.concept in _GDP
    if is_gdp and size < _LARGEST_GROWTH and not (positive and _is_steady(values, per_year)):
        return "growth"
    if not positive:
        return ""
    if is_gdp and looks_logged(values, per_year):
        return "log"
    return "level" if is_gdp or facts.concept == "population" else ""


def looks_logged(values: Array, per_year: int) -> bool:
    size, move = typical(values), typical(np.diff(values, axis=0))
    return _LOG_RANGE[0] < size < _LOG_RANGE[1] and 0 < per_year * move < _SLOWEST_LEVEL * size


def _is_steady(values: Array, per_year: int) -> bool:
    """Whether it mostly rises over a year, as a level does, or at least hardly moves."""
    lag = per_year if len(values) > per_year else 1
    changes = values[lag:] / values[:-lag] - 1
    changes = changes[~np.isnan(changes)]
    return len(changes) > 0 and bool((changes > 0).mean() > 0.7 or typical(changes) < 0.04)


def _to_percent(form: Form, facts: Facts, values: Array, per_year: int) -> float:
    if form == "log":
        return 1.0 if per_year * typical(np.diff(values, axis=0)) > 0.5 else 100.0
    in_percent = "%" in facts.unit or "percent" in facts.unit.lower().replace(" ", "")
    is_fraction = form == "growth" and facts.concept in _GDP and typical(values) < 0.1
    return 100.0 if is_fraction and not in_percent else 1.0


def typical(values: Array) -> float:
    """The median size of the values that exist."""
    seen = np.abs(values[~np.isnan(values)])
    return float(np.median(seen)) if len(seen) else np.nan
