"""Targets that are not what they seem: left out, named truly, or warned of."""

import re
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import famar
from famar.panel import doubts as review
from famar.panel.assembly import to_panel
from famar.panel.assumptions import assumptions
from famar.panel.preparation import prepare
from famar.settings import Question
from tests.panels import codes, doubts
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
    assert re.search("not behave like real GDP for FRA|--target-form level", str(doubts(kept)[0]))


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
    ("values", "code", "form"),
    [
        (LEVEL.reshape(-1, 4, 3).cumsum(axis=1).reshape(-1, 3), "year_to_date", None),
        (100 + 4 * GROWTH, "rival_forms", "relative"),
        (7 + GROWTH / 4, "rival_forms", "yoy"),
        (np.r_[LEVEL[:-2], LEVEL[[-3, -3]]], "ends_in_filler", None),
        (np.r_[GROWTH[:-4].round(1), np.zeros((4, 3))], "ends_in_filler", None),
    ],
)
def test_a_disguise_gets_one_warning(values, code, form):
    (doubt,) = doubts(prepared(values))
    assert doubt.code == code
    assert form is None or {"target_form": form} in [each.changes for each in doubt.answers]


@pytest.mark.parametrize(
    ("name", "values", "form"),
    [
        ("real_gdp", 100 * np.log(LEVEL), "log"),
        ("Real GDP, millions", np.log(LEVEL), "log"),
        ("log_gdp", LEVEL, "level"),
    ],
)
def test_a_reading_that_cannot_be_right_is_a_question(name, values, form):
    with pytest.raises(Question, match=f"2.0% a year.*--target-form {form}") as asked:
        prepared(values, name)
    first = asked.value.answers[0]
    assert first.chart.median() == pytest.approx(2, abs=0.3)
    assert doubts(prepared(values, name, **first.changes), **first.changes) == ()
    prepared(values, name, transforms={name: "log_diff"})  # a stored run is never asked


def test_an_index_on_the_year_before_is_doubted_though_it_is_called_an_index():
    (doubt,) = map(str, doubts(prepared(100 + 4 * GROWTH, "GDP_INDEX")))
    usual = np.median(np.median(4 * GROWTH, axis=0))
    assert f"growth of {usual:.1f}% a year" in doubt and "--target-form relative" in doubt


def test_a_logarithm_under_any_name_is_read_so_and_both_numbers_are_given():
    data = prepared(np.log(LEVEL / 1000), "y", target="y")
    assert (data.target_meaning.form, data.transforms) == ("log", {"y": "diff"})
    (doubt,) = map(str, doubts(data))
    assert "logarithm, with growth of 2.0%" in doubt
    assert "index: growth of 0.4% a year" in doubt and "--target-form level" in doubt


@pytest.mark.parametrize("name", ["real_gdp", "output"])
def test_whatever_is_taken_for_gdp_is_tested_country_by_country(name):
    wild = LEVEL * np.exp(np.random.default_rng(2).normal(scale=0.4, size=LEVEL.shape))
    copied = LEVEL[::4].repeat(4, axis=0)
    for france, code in ((wild, "unlike_gdp"), (copied, "copied_through_the_year")):
        data = prepared(with_france(LEVEL, france), name, target=name)
        first = review.doubts(data, famar.Settings())[0]
        assert (first.code, first.series) == (code, (("FRA", name),))
    assert doubts(prepared(with_france(LEVEL, wild), "exports", target="exports")) == ()


def test_growth_without_its_mean_and_seasons_left_in_are_warned_of():
    assert doubts(prepared(GROWTH - GROWTH.mean(axis=0)))[-1].code == "demeaned"
    swing = LEVEL * np.resize([1, 1.004, 1.008, 1.002], 96)[:, None]
    assert doubts(prepared(swing, window=20))[0].code == "seasons_left"


def test_a_series_that_is_picked_as_gdp_gets_the_forecast_of_one_so_named():
    with pytest.raises(Question, match=r"YER: .*growth of 2.0% a year") as asked:
        prepared(LEVEL, "YER")
    picked, named = (
        famar.outlook(panel_of(LEVEL, name), famar.Settings(horizon=3, models="famar", **changes))
        for name, changes in (("YER", asked.value.answers[0].changes), ("real_gdp", {}))
    )
    pd.testing.assert_frame_equal(picked.table(), named.table())


def test_values_overrule_a_name():
    bonds = LEVEL * np.exp(np.random.default_rng(2).normal(scale=0.4, size=LEVEL.shape))
    assert prepare(beside("BIP", bonds, "PIB", LEVEL), famar.Settings()).chosen.label == "PIB"
    with pytest.raises(Question, match="--target output --target-is-gdp"):
        prepare(beside("BIP", bonds, "output", LEVEL), famar.Settings())


def test_two_series_of_gdp_that_differ_are_both_shown():
    faster = LEVEL * np.exp(np.arange(96) / 200)[:, None]
    (doubt,) = doubts(
        prepare(beside("Real GDP (a)", LEVEL, "Real GDP (b)", faster), famar.Settings())
    )
    assert "growth of 2.0%" in str(doubt) and "growth of 4.0%" in str(doubt)


def test_each_choice_says_how_it_was_made():
    def bases(values, name, **settings):
        lines = assumptions(prepared(values, name, **settings), famar.Settings(**settings))
        return [str(line.basis) for line in lines[:3]]

    stated, shown = "stated by the file", "shown by the values"
    assert bases(LEVEL, "Real GDP, millions") == [stated] * 3
    assert bases(LEVEL, "PIB") == ["guessed", shown, stated]
    assert bases(4 * GROWTH, "x", target="x") == ["your choice", "guessed", stated]


def test_values_in_periods_that_are_not_over_are_projections():
    now = pd.Period(date.today(), "Q")
    panel = panel_of(LEVEL, start=now - 80)
    data = prepare(panel, famar.Settings())
    assert data.panel.periods[-1] == now - 1
    assert doubts(data)[0].code == "runs_into_the_future"
    kept = prepare(panel, famar.Settings(include_projections=True))
    assert kept.panel.periods[-1] == now + 15
    assert doubts(kept)[0].code == "period_not_over"


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("GDP growth q/q", "% on the previous quarter, aggregated from quarters"),
        ("GDP growth", "% growth over an unknown span, aggregated from quarters"),
        ("GDP growth y/y", "% on the previous year"),
    ],
)
def test_the_mean_of_quarterly_growth_is_not_called_annual_growth(name, unit):
    text = panel_of(GROWTH * (4 if "y/y" in name else 1), name).to_tidy().to_csv(index=False)
    data = prepare(to_panel(read(text, frequency="A")), famar.Settings())
    assert data.unit_of(name) == unit
    assert len(doubts(data)) == ("aggregated" in unit)


def beside(name, values, other, its_values):
    both = np.stack([values, its_values], axis=2)
    return replace(panel_of(values), values=both, indicators=(name, other))


def test_a_country_with_only_unadjusted_gdp_is_pointed_to_it():
    panel = beside("Real GDP, SA", with_france(LEVEL, LEVEL * np.nan), "Real GDP, NSA", LEVEL)
    (doubt,) = doubts(prepare(panel, famar.Settings()))
    assert (doubt.code, doubt.series) == ("target_held_elsewhere", (("FRA", "Real GDP, SA"),))
    assert doubt.answers[0].changes["target"] == "Real GDP, NSA"


def test_gdp_beside_real_gdp_per_head_may_be_nominal():
    (doubt,) = doubts(prepare(beside("gdp", LEVEL, "rgdpmad", LEVEL), famar.Settings()))
    assert doubt.code == "real_one_beside"


def test_growth_comes_from_national_prices_rather_than_changing_parities():
    text = beside("rgdpe", LEVEL, "rgdpna", LEVEL).to_tidy().to_csv(index=False)
    assert prepare(to_panel(read(text)), famar.Settings()).chosen.label == "rgdpna"


def test_growth_written_as_a_factor_is_no_level():
    data = prepared(1 + GROWTH / 100)
    assert (data.target_meaning.form, data.transforms) == ("relative", {"real_gdp": "none"})
    assert prepared(LEVEL / 1.08e5).target_meaning.form == "level"


def test_zeros_before_a_country_begins_do_not_deny_gdp():
    late = LEVEL.copy()
    late[:20, 2] = 0
    panel = replace(panel_of(LEVEL), values=np.dstack([late, LEVEL]), indicators=("GDP", "x1"))
    assert prepare(panel, famar.Settings()).chosen.label == "GDP"


def test_gdp_that_swings_with_the_dollar_may_include_inflation():
    changes = np.random.default_rng(2).normal(1.8, 5, (96, 3))
    data = prepared(1e5 * np.exp(changes.cumsum(axis=0) / 100), "GDP")
    assert "growth_like_nominal" in codes(doubts(data))


SEASONS = np.tile([0.85, 0.95, 1.0, 1.2], 24)[:, None]


def test_seasons_do_not_hide_a_break():
    unadjusted = LEVEL * SEASONS
    assert not doubts(prepared(unadjusted))
    unadjusted[40:] *= 1.3
    assert doubts(prepared(unadjusted))[0].code == "level_break"


def test_a_short_seasonal_sample_is_offered_a_window_that_finds_the_pattern():
    short = (LEVEL * SEASONS)[:26]
    assert doubts(prepared(short))[0].answers[0].changes == {"window": 20}
    assert not doubts(prepared(short, window=20))


@pytest.mark.parametrize(("window", "is_lifted"), [(22, True), (24, False), (18, False)])
def test_a_window_that_holds_a_rebound_without_its_slump_is_warned_of(window, is_lifted):
    growth = GROWTH.copy()
    growth[-23:-20, 2] = -12, 8, 4
    data = prepared(1e5 * np.exp(growth.cumsum(axis=0) / 100), window=window)
    found = [d for d in review.doubts(data, famar.Settings()) if d.code == "rebound_without_slump"]
    assert [(d.series, d.answers[0].changes) for d in found] == is_lifted * [
        ((("FRA", "real_gdp"),), {"window": 30})
    ]


@pytest.mark.parametrize(
    ("sizes", "trend"),
    [((2, 9, 900), 0.0), ((0.002, 0.009, 0.9), 0.1)],
    ids=["billions", "trillions"],
)
def test_a_stray_zero_does_not_turn_small_economies_into_growth(sizes, trend):
    steps = trend + 0.06 * np.random.default_rng(1).normal(size=(24, 3))
    values = sizes * np.exp(steps.cumsum(axis=0))
    values[:2, 0] = 0
    years = pd.period_range("1996", periods=24, freq="Y")
    data = prepare(famar.Panel(values[:, :, None], COUNTRIES, ("gdp",), years), famar.Settings())
    assert (data.target_meaning.form, data.transforms["gdp"]) == ("level", "log_diff")
    assert not any("logarithm:" in str(doubt) for doubt in review.doubts(data, famar.Settings()))


@pytest.mark.parametrize(("inflation", "is_warned"), [(0, False), (2.5, True)])
def test_four_years_are_enough_to_suspect_nominal_gdp(inflation, is_warned):
    data = prepared(1e5 * np.exp((GROWTH[:18] + inflation).cumsum(axis=0) / 100), "gdp")
    assert ("growth_like_nominal" in codes(doubts(data))) == is_warned
