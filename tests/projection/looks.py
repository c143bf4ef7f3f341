"""What the outlook's tests share."""

from dataclasses import replace

import numpy as np
import pandas as pd

import famar
from famar.projection import run_round
from famar.reading.publishers.facts import Facts
from tests.panels import level_panel
from tests.warned import warned_of


def brief(**settings):
    defaults = {"window": 24, "horizon": 3, "models": ["famar"], "lambda_ratio": 1, "rank": (2, 2)}
    return famar.Settings(**defaults | settings)


def look(panel, *notes, **settings):
    """`notes` are patterns for all that the outlook must warn of."""
    with warned_of(*notes):
        return famar.outlook(panel, brief(**settings))


def quietly(panel, **settings):
    """As `look`, for tests that read the diagnostics by their codes."""
    return run_round(panel, brief(**settings))


def codes(ahead):
    return [each.code for each in ahead.diagnostics]


def together(periods=80, seed=0, countries=5):
    """Simulated levels whose growth has one persistent common part."""
    rng, panel = np.random.default_rng(seed), level_panel(periods=periods, countries=countries)
    common = np.convolve(rng.normal(size=periods + 2), [0.4, 0.3, 0.2], "valid")
    growth = 0.6 + common[:, None, None] + 0.3 * rng.normal(size=panel.values.shape)
    return replace(panel, values=100 * np.exp(growth.cumsum(axis=0) / 100))


def rows_of(table, country="USA"):
    return table[table["country"] == country]


def with_target(values, panel=None, **facts):
    panel = panel or level_panel()
    whole = np.concatenate([values[:, :, None], panel.values[:, :, 1:]], axis=2)
    return replace(panel, values=whole, facts={"gdp": Facts(concept="gdp", **facts)})


def yearly_growth(levels, periods):
    """By hand: growth of each complete year's average."""
    years = pd.Series(levels, pd.period_range(periods[0], periods=len(levels)).year)
    return 100 * years.groupby(level=0).mean().pct_change()
