"""Small simulated panels for tests."""

from dataclasses import replace

import numpy as np
import pandas as pd

import famar
from famar.forecast import make_plan
from famar.forecast.backtest import run_backtest
from famar.panel import doubts as review

COUNTRIES = ("USA", "DEU", "FRA", "JPN", "ITA", "ESP", "GBR", "CAN")
INDICATORS = ("gdp", "exports", "cpi", "jobs", "credit", "stocks")
# The settings for a `growth_panel`, whose values alone leave its target's form in doubt.
GROWTH = {"transform": "none", "target_form": "growth"}


def growth_panel(periods=60, countries=5, indicators=4, seed=0, signal=0.0, start="2000Q1"):
    """Persistent 2 × 2 factors. With `signal`, the idiosyncratic part leads `gdp`."""
    rng = np.random.default_rng(seed)
    F = rng.normal(size=(periods, 2, 2))
    for t in range(1, periods):
        F[t] += 0.7 * F[t - 1]
    R, C = rng.normal(1, 1, (countries, 2)), rng.normal(1, 1, (indicators, 2))
    U = rng.normal(size=(periods, countries, indicators))
    X = 0.5 + 0.3 * R @ F @ C.T + 0.5 * U
    X[1:, :, 0] += signal * (U[:-1, :, -1] - U[:-1, :, -2])
    dates = pd.period_range(start, periods=periods, freq="Q")
    return famar.Panel(X, COUNTRIES[:countries], INDICATORS[:indicators], dates)


def level_panel(**options):
    growth = growth_panel(**options)
    return replace(growth, values=100 * np.exp(np.cumsum(growth.values, axis=0) / 100))


def changed(panel, where, value):
    values = panel.values.copy()
    values[where] = value
    return replace(panel, values=values)


def with_gaps(panel, seed=0):
    """Scattered gaps, a late start and a ragged end."""
    gaps = np.random.default_rng(seed).random(panel.values.shape) < 0.02
    gaps[:12, 1], gaps[-1, 2], gaps[-2:, 0, 1] = True, True, True
    return changed(panel, gaps, np.nan)


def tidy_csv(panel):
    return panel.to_tidy().to_csv(index=False).encode()


ODD_COUNTRIES = (
    "=1+2",
    "<img src=x onerror=alert(1)>",
    "**bold** $x^2$ :smile: :red[r]",
    '日本 "quoted", it\'s \\input{a} 5% & _b_ #1',
    "![i](a.png) [l](b) " + "long " * 35 + "end",
)
ODD_INDICATORS = ("gdp", "<b>2020</b> %{y} `c`", "2020", "@SUM(A1) -> www.example.test")


def odd_panel():
    return replace(level_panel(), countries=ODD_COUNTRIES, indicators=ODD_INDICATORS)


def fitted(panel, settings):
    """A backtest for tests of arithmetic. `famar.backtest` would warn that noise is unlike GDP."""
    return run_backtest(make_plan(panel, settings))


def doubts(data, **settings):
    return review.doubts(data, famar.Settings(**settings))


def codes(diagnostics):
    return [each.code for each in diagnostics]
