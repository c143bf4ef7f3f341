"""Targets that are not what they seem: left out, named truly, or warned of."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import famar
from famar.panel.assembly import to_panel
from famar.panel.doubts import doubts
from famar.panel.preparation import prepare
from tests.reading.samples import read

COUNTRIES = ("USA", "DEU", "FRA")
GROWTH = 0.5 + 0.4 * np.random.default_rng(0).normal(size=(96, 3))
LEVEL = 1e5 * np.exp(GROWTH.cumsum(axis=0) / 100)


def panel_of(values, name="real_gdp", start="1996Q1"):
    periods = pd.period_range(start, periods=len(values), freq="Q")
    return famar.Panel(values[:, :, None], COUNTRIES, (name,), periods)


def prepared(values, name="real_gdp", **settings):
    return prepare(panel_of(values, name), famar.Settings(**settings))


def with_france(values, france):
    return np.c_[values[:, :2], france[:, 2]]


@pytest.mark.parametrize("values", [LEVEL, GROWTH, GROWTH.round(1), LEVEL / 1e5])
def test_sound_gdp_raises_no_doubt(values):
    data = prepared(values)
    assert (doubts(data), data.omissions) == ((), ())


@pytest.mark.parametrize(
    ("usual", "odd", "form"),
    [(LEVEL, GROWTH, "level"), (GROWTH, LEVEL, "growth"), (LEVEL, np.log(LEVEL), "level")],
)
def test_a_country_in_another_form_is_left_out_unless_it_is_asked_for(usual, odd, form):
    data = prepared(with_france(usual, odd))
    assert (data.panel.countries, data.target_meaning.form) == (("USA", "DEU"), form)
    kept = prepared(with_france(usual, odd), panel_countries=COUNTRIES)
    assert any("FRA is in another form" in doubt for doubt in doubts(kept))


def test_an_index_is_a_level_though_it_is_called_growth():
    name = "GDP growth index"
    assert prepared(LEVEL / 1000, name).transforms == {name: "log_diff"}


def test_a_logarithm_below_zero_is_no_growth_rate():
    data = prepared(np.log(LEVEL / 1.1e5))
    assert (data.target_meaning.form, data.transforms) == ("log", {"real_gdp": "diff"})


def test_a_small_and_volatile_economy_is_still_a_level():
    swings = 5 * np.exp(0.05 * np.random.default_rng(1).normal(size=(96, 3)))
    assert prepared(swings).target_meaning.form == "level"


def test_zeros_in_a_level_are_gaps():
    values = LEVEL.copy()
    values[:20, 2] = values[-2:, 2] = 0
    data = prepared(values)
    assert data.unit_of("real_gdp") == "% on the previous quarter"
    assert list(data.panel.periods[data.last_actual].astype(str)) == ["2019Q4", "2019Q4", "2019Q2"]


@pytest.mark.parametrize(
    ("name", "values"),
    [("gdp_growth", 1 + GROWTH / 100), ("GDP, previous year = 100", 100 + 4 * GROWTH)],
)
def test_a_ratio_to_an_earlier_period_is_neither_per_cent_nor_differenced(name, values):
    data = prepared(values, name)
    assert (data.transforms[name], data.unit_of(name)) == ("none", "index on an earlier period")


@pytest.mark.parametrize(
    ("values", "said"),
    [
        (LEVEL.reshape(-1, 4, 3).cumsum(axis=1).reshape(-1, 3), "year to date"),
        (100 + 4 * GROWTH, "stays near 100"),
        (7 + GROWTH / 4, "does not rise"),
        (100 * np.log(LEVEL), "100 × a logarithm"),
        (np.r_[LEVEL[:-2], LEVEL[[-3, -3]]], "one value repeated"),
        (np.r_[GROWTH[:-4].round(1), np.zeros((4, 3))], "one value repeated"),
    ],
)
def test_a_disguise_gets_one_warning(values, said):
    (doubt,) = doubts(prepared(values))
    assert said in doubt


def test_values_in_periods_that_are_not_over_are_projections():
    now = pd.Period(date.today(), "Q")
    panel = panel_of(LEVEL, start=now - 80)
    data = prepare(panel, famar.Settings())
    assert data.panel.periods[-1] == now - 1
    assert "does not mark its projections" in doubts(data)[0]
    kept = prepare(panel, famar.Settings(include_projections=True))
    assert kept.panel.periods[-1] == now + 15
    assert "not over yet" in doubts(kept)[0]


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("GDP growth q/q", "% on the previous quarter, aggregated from quarters"),
        ("GDP growth", "% growth over an unknown span, aggregated from quarters"),
        ("GDP growth y/y", "% on the previous year"),
    ],
)
def test_the_mean_of_quarterly_growth_is_not_called_annual_growth(name, unit):
    text = panel_of(GROWTH, name).to_tidy().to_csv(index=False)
    data = prepare(to_panel(read(text, frequency="A")), famar.Settings())
    assert data.unit_of(name) == unit
    assert len(doubts(data)) == ("aggregated" in unit)


def beside(name, values, other, its_values):
    both = np.stack([values, its_values], axis=2)
    return replace(panel_of(values), values=both, indicators=(name, other))


def test_a_country_with_only_unadjusted_gdp_is_pointed_to_it():
    panel = beside("Real GDP, SA", with_france(LEVEL, LEVEL * np.nan), "Real GDP, NSA", LEVEL)
    (doubt,) = doubts(prepare(panel, famar.Settings()))
    assert "for FRA" in doubt
    assert "--target 'Real GDP, NSA'" in doubt


def test_gdp_beside_real_gdp_per_head_may_be_nominal():
    (doubt,) = doubts(prepare(beside("gdp", LEVEL, "rgdpmad", LEVEL), famar.Settings()))
    assert "may be nominal" in doubt


def test_growth_comes_from_national_prices_rather_than_changing_parities():
    text = beside("rgdpe", LEVEL, "rgdpna", LEVEL).to_tidy().to_csv(index=False)
    assert prepare(to_panel(read(text)), famar.Settings()).chosen.label == "rgdpna"
