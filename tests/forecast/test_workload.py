from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import famar
from famar.dashboard.runs import MOST_SECONDS
from famar.forecast.plan import make_plan
from famar.forecast.workload import estimated_seconds


def seconds(shape, **settings):
    countries, indicators, periods = shape
    panel = famar.Panel(
        np.random.default_rng(0).normal(size=(periods, countries, indicators)),
        tuple(f"Simulated {k}" for k in range(countries)),
        ("gdp", *map(str, range(1, indicators))),
        pd.period_range("1960Q1", periods=periods, freq="Q"),
    )
    return estimated_seconds(
        make_plan(panel, replace(famar.Settings(transform="none"), **settings))
    )


@pytest.mark.parametrize("shape", [(38, 18, 130), (38, 18, 260), (99, 6, 119), (40, 30, 200)])
def test_the_dashboard_takes_on_a_whole_download(shape):
    assert seconds(shape) < MOST_SECONDS
    assert 8 * seconds(shape, models=("famar", "ar1", "diffusion", "ridge")) < MOST_SECONDS


@pytest.mark.parametrize(
    "settings", [{"solver": "reference"}, {"preset": "paper"}, {"models": ("dfm",)}]
)
def test_the_dashboard_leaves_slow_methods_on_a_wide_panel_to_the_command_line(settings):
    assert seconds((38, 18, 260), **settings) > MOST_SECONDS


def test_a_smaller_lambda_costs_more():
    costs = [seconds((38, 18, 130), lambda_ratio=ratio) for ratio in (1, 0.7, 0.1)]
    assert 4 * costs[0] < costs[1] < costs[2] / 2
