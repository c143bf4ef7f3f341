from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from famar.evaluation.bands import coverage
from famar.projection.levels import average_growth
from famar.projection.sample_paths import past_sample_paths
from tests.panels import changed, level_panel
from tests.projection.looks import look, rows_of, with_target, yearly_growth

GDP = level_panel().values[:, :, 0]
GROWTH = np.r_[np.full((1, 5), np.nan), GDP[1:] / GDP[:-1]]
UNLIKE_GDP = "does not behave like real GDP"  # where quarterly growth is read at another span


@pytest.mark.parametrize("periods", [57, 58, 59, 60])
def test_years_equal_a_hand_calculation_from_the_levels(periods):
    panel = level_panel(periods=periods)
    notes = ["may include inflation"] if periods == 59 else []
    ahead, published = look(panel, *notes, horizon=8), panel.values[:, 0, 0]
    annual, first = rows_of(ahead.annual), (panel.periods[-1] + 1).year
    by_hand = yearly_growth(
        np.r_[published, rows_of(ahead.table("level"))["forecast"]], panel.periods
    )
    flat = yearly_growth(np.r_[published, [published[-1]] * 8], panel.periods)
    assert list(annual["year"]) == [first, first + 1]
    np.testing.assert_allclose(annual["forecast"], by_hand[annual["year"]])
    np.testing.assert_allclose(annual["carry_over"], flat[annual["year"]], atol=1e-12)
    pd.testing.assert_frame_equal(look(panel, *notes, horizon=1).annual, ahead.annual)


def test_on_annual_data_the_years_are_the_forecasts():
    panel = replace(level_panel(), periods=pd.period_range("1950", periods=60, freq="Y"))
    ahead = look(panel, UNLIKE_GDP, horizon=2)
    columns = ["forecast", "lower80", "upper95", "below_zero"]
    np.testing.assert_allclose(ahead.annual[columns], ahead.table("growth")[columns])
    assert list(rows_of(ahead.annual)["year"]) == [2010, 2011]
    assert (ahead.annual["carry_over"] == 0).all() and ahead.risks["two_falls"].isna().all()


def test_without_a_trend_months_beyond_the_model_take_the_windows_mean_growth():
    panel = replace(
        level_panel(periods=110), periods=pd.period_range("2000-01", periods=110, freq="M")
    )
    ahead, published = (
        look(panel, UNLIKE_GDP, horizon=8, window=40, far_ahead="keep"),
        panel.values[:, 0, 0],
    )
    fitted = rows_of(ahead.table("level"))["forecast"].to_numpy()
    beyond = fitted[-1] * (published[-1] / published[-41]) ** (np.arange(1, 15) / 40)
    by_hand = yearly_growth(np.r_[published, fitted, beyond], panel.periods)
    np.testing.assert_allclose(rows_of(ahead.annual)["forecast"], by_hand[[2009, 2010]])
    assert "reaches 8 months ahead" in " ".join(ahead.notes)
    assert ahead.risks["two_falls"].between(0, 1).all()


def test_a_short_sample_has_years_but_no_bands():
    ahead = look(level_panel(periods=28), horizon=1)
    assert ahead.annual["forecast"].notna().all() and ahead.annual["lower50"].isna().all()
    assert "reaches 3 quarters ahead" in " ".join(ahead.notes)


@pytest.mark.parametrize(
    ("values", "facts"),
    [(np.log(GDP), {"form": "log"}), (100 * np.log(GDP), {"form": "log"})],
)
def test_a_logged_target_gives_what_its_level_gives(values, facts):
    logged, level = look(with_target(values, **facts)), look(level_panel())
    pd.testing.assert_frame_equal(logged.annual, level.annual)
    pd.testing.assert_frame_equal(logged.table(), level.table())


@pytest.mark.parametrize(("span", "power"), [("period", 1), ("annualised", 4)])
def test_a_level_is_rebuilt_from_growth(span, power):
    ahead = look(with_target(100 * (GROWTH**power - 1), form="growth", span=span), horizon=8)
    modelled = rows_of(ahead.forecasts)["forecast"].to_numpy()
    path = np.r_[GDP[:, 0], GDP[-1, 0] * np.cumprod((1 + modelled / 100) ** (1 / power))]
    by_hand = yearly_growth(path, level_panel().periods)
    np.testing.assert_allclose(rows_of(ahead.annual)["forecast"], by_hand[[2015, 2016]])
    np.testing.assert_allclose(rows_of(ahead.table())["forecast"], modelled)
    np.testing.assert_allclose(
        rows_of(ahead.table("level"))["forecast"], 100 * path[60:] / path[59]
    )


@pytest.mark.parametrize(
    ("facts", "notes", "words", "has_falls"),
    [
        ({"form": "growth"}, ["for certain"], "--target-form", True),
        ({"form": "rate"}, [], "is a rate", False),
    ],
)
def test_a_target_without_a_level_gets_a_sentence(facts, notes, words, has_falls):
    ahead = look(with_target(100 * (GROWTH - 1), **facts), *notes)
    assert ahead.annual.empty and words in " ".join(ahead.notes)
    assert not [view for view in ahead.views.values() if "previous quarter" in view.unit]
    assert ahead.table()["below_zero"].notna().all() == has_falls


def test_a_years_band_holds_its_share_of_past_years():
    ahead = look(level_panel(periods=240, start="1950Q1"), window=40, horizon=1)
    estimates, year = ahead.estimates, average_growth(4)
    samples = (past_sample_paths(estimates, "published", row) for row in estimates.plan.origins)
    bands = [sample.figure(year, 8, None) for sample in samples]
    bounds = (np.array([each[end] for each in bands]) for end in ("lower80", "upper80"))
    outcomes = year(estimates.paths.actual["published"][: estimates.paths.now + 9])
    assert coverage(outcomes, *bounds)[0] == pytest.approx(0.8, abs=0.08)


def test_no_later_value_moves_a_past_year():
    panel = level_panel(periods=80)
    then = look(panel, "starts in a rebound", end="2016Q2", horizon=8)
    broken = changed(panel, np.s_[66:], 1.5 * panel.values[66:])
    later = look(broken, "has a break", horizon=8)
    futures = [past_sample_paths(each.estimates, "published", 64).values for each in (then, later)]
    assert np.isfinite(futures[0]).all()
    np.testing.assert_allclose(*futures)


def test_a_years_band_is_one_that_its_quarters_allow_just_after_a_crash():
    panel = level_panel(periods=62)
    ahead = look(
        changed(panel, np.s_[-1], 0.85 * panel.values[-1]),
        "last value jumps",
        "no catching up",
        horizon=6,
    )
    widths = ahead.table().eval("upper80 - lower80").to_numpy().reshape(5, 6)
    parts = widths * [0.5, 0.75, 1, 0.75, 0.5, 0.25]  # each quarter's weight in next year
    year = ahead.annual.query("year == 2016").eval("upper80 - lower80").to_numpy()
    assert widths[:, 0].min() > 10
    assert (0.8 * np.linalg.norm(parts, axis=1) < year).all() and (year < parts.sum(axis=1)).all()


def test_two_falls_lie_between_the_bounds_that_each_quarter_sets():
    ahead = look(level_panel(), horizon=4)
    falls = ahead.table()["below_zero"].to_numpy().reshape(5, 4)
    both = ahead.risks["two_falls"].to_numpy()
    assert ((falls[:, 1:] * falls[:, :-1]).max(axis=1) < both).all()
    assert (both < np.minimum(falls[:, 1:], falls[:, :-1]).sum(axis=1)).all()
    np.testing.assert_allclose(ahead.risks["below_zero"], falls[:, 0])


@pytest.mark.parametrize(("back", "is_noted"), [(3, True), (4, True), (5, False)])
def test_a_gap_in_the_base_year_is_named(back, is_noted):
    gdp, periods = GDP.copy(), level_panel().periods
    assert periods[-1].quarter == 4
    gdp[-back, 0] = np.nan
    notes = " ".join(look(with_target(gdp, form="level")).notes)
    assert (f"no value for USA ({periods[-back]})" in notes) is is_noted


def test_only_the_notes_say_that_a_target_has_no_years():
    ahead = look(with_target(400 * (GROWTH - 1), form="rate"))
    assert ahead.annual.empty and "no calendar-year figures" in " ".join(ahead.notes)


def test_two_falls_count_only_where_one_follows_the_other():
    ahead = look(level_panel(), horizon=4)
    draws = ahead.draws().pivot(index=["country", "draw"], columns="horizon", values="value") < 0
    signs = draws.apply(lambda falls: "".join("-+"[not fall] for fall in falls), axis=1)
    running, any_two = (
        found.groupby("country").mean()[ahead.risks["country"]]
        for found in (signs.str.contains("--"), signs.str.count("-") >= 2)
    )
    np.testing.assert_allclose(ahead.risks["two_falls"], running)
    assert (any_two > running + 0.01).all()
