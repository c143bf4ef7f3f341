"""Transforms, their proposal, and the units that they give."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import famar
from famar.panel.preparation import prepare
from famar.panel.transforms import TRANSFORMS, has_trend
from famar.reading.publishers.facts import Facts
from famar.settings import choices
from tests.panels import changed, doubts, level_panel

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
        "log": logs,
        "diff2": frame.diff().diff(),
        "yoy_diff": frame.diff(4),
    }
    assert list(TRANSFORMS) == list(choices.TRANSFORMS)
    for name, transform in TRANSFORMS.items():
        np.testing.assert_allclose(transform.apply(LEVEL, 4), expected[name], atol=1e-10)


def prepared(name, values, facts=None, **settings):
    panel = replace(one_indicator(name, values), facts={name: facts} if facts else {})
    return prepare(panel, famar.Settings(target=name, window=59, **settings))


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
        ("sales", LEVEL * SEASONS, "log_diff"),
        ("Policy interest rate", LEVEL / 30, "diff"),
        ("X17", 6 + WALK / 5, "diff"),
        ("log_gdp", np.log(LEVEL), "diff"),
        ("y", np.log(LEVEL), "diff"),
        ("gdp", np.log(LEVEL * 1000), "diff"),
        ("gdp", LEVEL / 50, "log_diff"),
        ("gdp", 8 + WALK / 2 + NOISE / 2, "none"),
        ("cpi", np.exp((5 + WALK / 5).cumsum(axis=0) / 100), "log_diff2"),
    ],
)
def test_proposals(name, values, expected):
    assert prepared(name, values).transforms == {name: expected}


def test_seasons_that_stay_in_are_differenced_away():
    assert prepared("sales", LEVEL * SEASONS, seasons="keep").transforms == {"sales": "yoy"}


def test_a_publishers_code_is_followed_unless_gdp_would_keep_its_trend():
    assert prepared("x", LEVEL, Facts(transform="diff2")).transforms == {"x": "diff2"}
    as_is = Facts("gdp", form="level", transform="none")
    assert prepared("x", LEVEL, as_is).transforms == {"x": "log_diff"}


def test_a_late_series_is_judged_by_its_first_values_and_no_later_ones():
    late = changed(level_panel(periods=80), np.s_[:50, :, 1], np.nan)
    wrecked = changed(late, np.s_[55:, :, 1], -NOISE[:25, :1])
    for panel in (late, wrecked):
        assert prepare(panel, famar.Settings(window=20)).transforms["exports"] == "log_diff"


def test_a_late_target_is_judged_by_its_own_values_wherever_the_sample_starts():
    late = changed(level_panel(periods=80), np.s_[:45, :, 0], np.nan)
    for start, first in ((None, "2011Q2"), ("2000", "2000Q1")):
        data = prepare(late, famar.Settings(window=20, start=start))
        assert (data.transforms["gdp"], str(data.levels.periods[0])) == ("log_diff", first)


@pytest.mark.parametrize(
    ("name", "values", "settings", "unit"),
    [
        ("gdp", LEVEL, {}, "% on the previous quarter"),
        ("gdp", LEVEL, {"transform": "none"}, "unit unknown"),
        ("GDP, % change on a year earlier", 7 + NOISE, {}, "% on a year earlier"),
        ("GDP growth, annualised", 2 + NOISE, {}, "% at an annual rate"),
        ("gdp", 0.5 + NOISE, {}, "% growth over an unknown span"),
        ("gdp", 0.5 + NOISE, {"target_form": "growth"}, "% on the previous quarter"),
        ("gdp", NOISE / 100, {"target_form": "yoy"}, "share on a year earlier, 0.01 being 1%"),
        ("log_gdp", np.log(LEVEL), {}, "change from the quarter before, logarithm"),
    ],
)
def test_units_say_no_more_than_is_known(name, values, settings, unit):
    assert prepared(name, values, **settings).unit_of(name) == unit


def test_the_logarithm_of_growth_is_not_called_growth():
    data = prepared("GDP growth", 7 + NOISE, transform="log_diff")
    assert "previous quarter" not in data.unit_of("GDP growth")
    assert doubts(data)[0].code == "already_transformed"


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
    assert "exports has 1 values of zero or less" in str(doubts(data)[0])
    assert np.isnan(data.panel.values).sum() == 2


@pytest.mark.parametrize(
    ("series", "expected"),
    [(NOISE, False), (LEVEL, True), (NOISE + 60 * SEASONS, False), (0 * NOISE, False)],
)
def test_remaining_trends_are_found(series, expected):
    assert has_trend(series[:, 0]) == expected


def test_a_change_of_base_is_a_break_and_a_rebound_is_none():
    rebased, crisis = LEVEL.copy(), LEVEL.copy()
    rebased[70:, 1] *= 1.3
    crisis[70] *= 0.78
    (warning,) = map(str, doubts(prepared("gdp", rebased)))
    assert "break" in warning and "DEU in 2017Q3 (+3" in warning
    assert doubts(prepared("gdp", crisis)) == ()
    (warning,) = map(str, doubts(prepared("gdp", crisis[:71])))
    assert "too early to tell" in warning and "stays there" not in warning
