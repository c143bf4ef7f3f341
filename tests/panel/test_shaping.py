"""Transforms, their proposal, selection, the usable block and the warnings."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import famar
from famar.forecast.plan import prepare
from famar.panel.block import propose_block
from famar.panel.diagnostics import remaining_patterns
from famar.panel.selection import find_target, select
from famar.panel.transform_choice import propose_transforms
from famar.panel.transforms import TRANSFORMS
from tests.panels import changed, growth_panel, level_panel

NOISE = np.random.default_rng(0).normal(size=(80, 3))
WALK = NOISE.cumsum(axis=0)
LEVEL = 100 * np.exp((0.5 + NOISE).cumsum(axis=0) / 100)
SEASONS = np.tile([1, 1.06, 0.97, 1.1], 20)[:, None]


def one_indicator(name, values):
    periods = pd.period_range("2000Q1", periods=len(values), freq="Q")
    return famar.Panel(values[:, :, None], ("USA", "DEU", "FRA"), (name,), periods)


def test_transforms_match_pandas():
    frame = pd.DataFrame(LEVEL)
    logs = 100 * np.log(frame)
    expected = {
        "none": frame,
        "diff": frame.diff(),
        "log_diff": logs.diff(),
        "log_diff2": logs.diff().diff(),
        "yoy": logs.diff(4),
    }
    for name, transform in TRANSFORMS.items():
        np.testing.assert_allclose(transform.apply(LEVEL, 4), expected[name], atol=1e-10)


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("gdp", LEVEL, "log_diff"),
        ("gdp", 0.5 + NOISE, "none"),
        ("gdp", 1000 + NOISE, "log_diff"),
        ("GDP growth (annual %)", 20 + WALK, "none"),
        ("Unemployment rate", 20 + WALK, "diff"),
        ("Exchange rate", LEVEL, "log_diff"),
        ("net exports", WALK, "diff"),
        ("sales", LEVEL * SEASONS, "yoy"),
        ("cpi", np.exp((5 + WALK / 5).cumsum(axis=0) / 100), "log_diff2"),
    ],
)
def test_proposals(name, values, expected):
    assert propose_transforms(one_indicator(name, values), 60) == {name: expected}


def test_the_user_overrules_a_proposal():
    data = prepare(level_panel(), famar.Settings(transforms={"CPI": "diff"}))
    assert data.transforms == {
        "gdp": "log_diff",
        "exports": "log_diff",
        "cpi": "diff",
        "jobs": "log_diff",
    }
    assert str(data.panel.periods[0]) == "2000Q2"


def test_a_value_without_a_logarithm_becomes_a_named_gap():
    data = prepare(changed(level_panel(), np.s_[50, 0, 1], -1), famar.Settings())
    assert "exports has 1 values of zero or less" in data.notes[0]
    assert np.isnan(data.panel.values).sum() == 2


@pytest.mark.parametrize(
    ("series", "expected"),
    [(NOISE, []), (LEVEL, ["trend"]), (NOISE + 60 * SEASONS, ["seasonality"]), (0 * NOISE, [])],
)
def test_remaining_trends_and_seasons_are_found(series, expected):
    assert remaining_patterns(series[:, 0], 4) == expected


def test_selection_takes_names_and_drops_what_is_empty():
    panel = changed(changed(growth_panel(), np.s_[:, :2, 2], np.nan), np.s_[:6, :2], np.nan)
    part = select(panel, ["Germany", "us"], None, "2001", "2003")
    assert (part.countries, part.indicators) == (("DEU", "USA"), ("gdp", "exports", "jobs"))
    assert [str(part.periods[k]) for k in (0, -1)] == ["2001Q3", "2003Q4"]


def test_gdp_is_found_by_name_only_when_that_is_unambiguous():
    names = ["Gross domestic product", "GDP deflator", "Trade (% of GDP)", "jobs"]
    assert find_target(replace(growth_panel(), indicators=names), "gdp") == names[0]
    with pytest.raises(famar.FamarError, match="Set the target"):
        find_target(replace(growth_panel(), indicators=[*names[:3], "Nominal GDP"]), "gdp")


def test_the_block_leaves_out_the_sparse_and_says_why():
    panel = replace(
        growth_panel(countries=6), countries=("USA", "DEU", "FRA", "JPN", "ITA", "OECD")
    )
    for hole in (np.s_[:15, 1:], np.s_[:50, 4], np.s_[::2, :, 3], np.s_[-1, 1:3]):
        panel = changed(panel, hole, np.nan)
    block = propose_block(panel, "gdp")
    assert block.selection == {
        "panel_countries": ("USA", "DEU", "FRA", "JPN"),
        "panel_indicators": ("gdp", "exports", "cpi"),
        "start": "2003Q4",
        "end": "2014Q4",
    }
    reasons = {name: reason for _, name, reason in block.left_out}
    assert set(reasons) == {"OECD", "ITA", "jobs", "2000Q1 to 2003Q3"}
    assert "group" in reasons["OECD"] and "22%" in reasons["ITA"]


def test_bundled_panels():
    oecd, pwt, simulated = map(famar.bundled_panel, ("oecd", "pwt", "simulated"))
    assert [p.values.shape for p in (oecd, pwt, simulated)] == [
        (126, 6, 10),
        (70, 22, 8),
        (105, 14, 10),
    ]
    assert [p.simulated for p in (oecd, pwt, simulated)] == [False, False, True]
    assert np.isnan(oecd.values).any() and oecd.country_name("DEU") == "Germany"
    assert all(name.startswith("Simulated") for name in simulated.countries)
