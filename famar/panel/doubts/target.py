"""Warnings that the target's values may not be what they were taken for."""

import shlex
from collections.abc import Callable, Iterator
from datetime import date

import numpy as np
import pandas as pd

from famar.model import Array
from famar.panel.choices.block import NOT_OVER
from famar.panel.choices.meaning import forms_by_country, odd_ones_out
from famar.panel.choices.target import ranked_gdp
from famar.panel.doubts import patterns
from famar.panel.preparation import Data
from famar.panel.transforms import TRANSFORMS
from famar.panel.wording import country_names, cut_short


def projections(data: Data) -> Iterator[str]:
    last = data.panel.periods[max(data.last_actual.max(), 0)]
    if any(omission.reason == NOT_OVER for omission in data.omissions):
        yield (
            "The target runs on into the future, and the file does not mark its projections. "
            f"Values up to {last} were taken as actual. If the last of those are projections too, "
            "end the sample before them (--end)."
        )
    elif last >= pd.Period(date.today(), last.freq) and not data.levels.simulated:
        yield (
            f"The target has values up to {last}, which is not over yet. If the last are "
            "projections, end the sample before them (--end)."
        )


def unlike_forms(data: Data) -> Iterator[str]:
    if _is_gdp(data):
        odd = odd_ones_out(forms_by_country(_values(data), data.per_year))
        if names := _names(data, odd):
            yield (
                f"The target of {names} is in another form (level, logarithm or growth) than the "
                "rest, so those forecasts are not in the stated unit. Give all in one form, or "
                "leave those out (--panel-countries)."
            )


def year_to_date(data: Data) -> Iterator[str]:
    if data.target_meaning.form == "level" and (
        names := _where(data, lambda series: patterns.is_year_to_date(series, data.per_year))
    ):
        yield (
            f"The target of {names} seems to be a sum for the year to date, which starts afresh "
            "each year, so its change is not economic growth. Use each period's own value."
        )


def disguises(data: Data) -> Iterator[str]:
    if not _is_gdp(data) or not TRANSFORMS[data.transforms[data.chosen.label]].logs:
        return
    if _in_most(data, patterns.hovers_at_hundred):
        yield (
            "The target stays near 100 for decades. If it is an index on the year before, its "
            "change is not GDP growth. Subtract 100, and say what it is (--target-form yoy)."
        )
    elif data.target_meaning.guessed and _in_most(data, patterns.looks_like_fast_growth):
        yield (
            "The target is taken for a level, but it is small and does not rise over the years. If "
            "it is a growth rate, say over what span (--target-form growth, annualised or yoy)."
        )
    elif data.target_meaning.guessed and _in_most(data, patterns.creeps_like_a_logarithm):
        yield (
            "The target moves by under 0.5% a year. If it is 100 × a logarithm, say so "
            "(--target-form log)."
        )


def filler(data: Data) -> Iterator[str]:
    transform = TRANSFORMS[data.transforms[data.chosen.label]]
    if _is_gdp(data) and (
        names := _where(data, lambda s: patterns.ends_in_filler(transform.working_level(s)))
    ):
        yield (
            f"The target of {names} ends in one value repeated. If that only fills periods "
            "without data, empty those cells or end the sample before them (--end)."
        )


def held_elsewhere(data: Data) -> Iterator[str]:
    """Countries that lack the target may publish their GDP in another unit or unadjusted."""
    levels, lacking = data.levels, data.last_actual < 0
    if not _is_gdp(data) or not lacking.any():
        return
    for label in ranked_gdp(levels):
        has = ~np.isnan(levels.values[:, :, levels.indicators.index(label)]).all(axis=0)
        if names := _names(data, list(lacking & has)):
            yield (
                f"There is no value of the target for {names}, but there is another series of "
                f"GDP. To forecast that, choose it (--target {shlex.quote(label)})."
            )
            return


def _is_gdp(data: Data) -> bool:
    return data.levels.facts_of(data.chosen.label).concept == "gdp" and not data.levels.simulated


def _values(data: Data) -> Array:
    return data.levels.values[:, :, data.target]


def _where(data: Data, test: Callable[[Array], bool]) -> str:
    return _names(data, [test(series) for series in _values(data).T])


def _in_most(data: Data, test: Callable[[Array, int], bool]) -> bool:
    found = [test(series, data.per_year) for series in _values(data).T[data.last_actual >= 0]]
    return 2 * sum(found) > len(found)


def _names(data: Data, chosen: list[bool]) -> str:
    return cut_short(country_names(data.levels, chosen))
