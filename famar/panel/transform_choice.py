"""Proposes each indicator's transform from its name and its earliest values."""

import re
import statistics

import numpy as np

from famar.panel.panel import Panel
from famar.panel.transforms import Array
from famar.periods import PERIODS_PER_YEAR

_ALREADY_A_CHANGE = re.compile(
    r"growth|(percent(age)?|%) change|\bchange\b|inflation|\breturns?\b|\b(yoy|qoq|mom|pch)\b"
)
_A_RATE = re.compile(
    r"(?<!exchange )\brates?\b|%|percent|per cent|\b(share|ratio|ir)\b(?! price)"
    r"|yield|spread|interest|unemp|balance"
)
_A_PRICE_LEVEL = re.compile(
    r"\b(cpi|hicp|ppi)\b|deflator|(consumer|producer) price|price (index|level)"
)
# The variance of changes over that of levels is 2(1 − ρ) for an AR(1); this is ρ ≈ 0.85.
_PERSISTENT = 0.3
_FEWEST_VALUES = 6


def propose_transforms(panel: Panel, periods: int) -> dict[str, str]:
    """Only the first `periods` are looked at, so that no later value shapes an early forecast."""
    per_year = PERIODS_PER_YEAR[panel.frequency]
    return {
        indicator: _propose(
            f"{indicator} {panel.indicator_name(indicator)}", panel.values[:periods, :, j], per_year
        )
        for j, indicator in enumerate(panel.indicators)
    }


def _propose(name: str, values: Array, per_year: int) -> str:
    name = name.lower().replace("_", " ")
    if _ALREADY_A_CHANGE.search(name):
        return "none"
    rate = bool(_A_RATE.search(name))
    roughness, yearly = _roughness(values, 1), _roughness(values, per_year)
    if np.isnan(roughness):  # too little to go by, and a difference suits any sign
        return "diff"
    positive = bool(np.nanmin(values) > 0)
    if positive and not rate and yearly < min(roughness, 2 * _PERSISTENT):
        return "yoy"
    # A volume can stagnate, but its changes stay small beside its level.
    steady = positive and not rate and np.nanmedian(np.abs(np.diff(np.log(values), axis=0))) < 0.05
    if roughness >= _PERSISTENT and not steady:
        return "none"
    if rate or not positive:
        return "diff"
    inflation = np.diff(np.log(values), axis=0)
    if _A_PRICE_LEVEL.search(name) and _roughness(inflation, 1) < 2 * _PERSISTENT:
        return "log_diff2"
    return "log_diff"


def _roughness(values: Array, lag: int) -> float:
    """The variance of changes relative to that of levels, for the median country."""
    count, _, changing = _moments(values[lag:] - values[:-lag])
    _, mean, spread = _moments(values)
    moving = (count >= _FEWEST_VALUES) & (spread > 1e-20 * mean**2)
    return statistics.median(changing[moving] / spread[moving]) if moving.any() else np.nan


def _moments(values: Array) -> tuple[Array, Array, Array]:
    """Each column's count, mean and variance. This runs on every redraw, and nanvar is slow."""
    seen = ~np.isnan(values)
    count = seen.sum(axis=0)
    mean = values.sum(axis=0, where=seen) / np.maximum(count, 1)
    return count, mean, ((values - mean) ** 2).sum(axis=0, where=seen) / np.maximum(count, 1)
