"""Seasonal patterns and groups of countries, from the panel to the scores."""

from dataclasses import replace

import numpy as np
import pytest

import famar
from famar.report.r2_table import R2Table
from tests.panels import changed, growth_panel, with_gaps

pytestmark = pytest.mark.filterwarnings("ignore::famar.FamarWarning")
SEASONS = np.resize([-12.0, 5, 1, 6], 100)


def run(panel, **settings):
    return famar.backtest(panel, famar.Settings(window=40, transform="none", **settings))


def unadjusted(panel):
    return changed(panel, np.s_[:, 1, 0], panel.values[:, 1, 0] + SEASONS)


@pytest.mark.parametrize("horizon", [1, 2])
def test_a_seasonal_swing_is_forecast_but_is_no_skill(horizon):
    panel = growth_panel(periods=100)
    plain, treated = run(panel, horizon=horizon), run(unadjusted(panel), horizon=horizon)
    np.testing.assert_array_equal(
        treated.first_releases[:-horizon, 1], unadjusted(panel).values[39 + 2 * horizon :, 1, 0]
    )
    before, after = (
        r.scores.query("country == 'DEU'").set_index("model") for r in (plain, treated)
    )
    assert (after["rmse"] < 1.25 * before["rmse"]).all()
    assert (after["r2"] < before["r2"] + 0.1).all()
    assert (after["direction_hits"] < 0.85).all()
    assert "removed in each window from gdp (DEU)" in treated.assumptions[-1]


def test_seasons_left_in_pass_for_skill():
    kept = run(unadjusted(growth_panel(periods=100)), seasons="keep", horizon=4)
    assert kept.summary().loc["DEU", "ar1"] > 0.5 and "left in" in kept.assumptions[-1]


def test_later_seasons_do_not_touch_earlier_forecasts():
    panel = unadjusted(growth_panel(periods=100))
    other = changed(panel, np.s_[70:], panel.values[70:] * 3 - SEASONS[70:, None, None])
    first, second = (run(p).track("famar").forecast for p in (panel, other))
    np.testing.assert_array_equal(first[:30], second[:30])
    assert not np.allclose(first[30], second[30])


def with_world(panel, name="World"):
    world = np.nanmean(panel.values, axis=1, keepdims=True)
    values = np.concatenate([panel.values, world], axis=1)
    return replace(panel, values=values, countries=(*panel.countries, name))


def test_a_group_is_forecast_and_changes_nothing_for_its_members():
    panel = with_gaps(growth_panel(countries=4))
    alone, beside = run(panel), run(with_world(panel))
    for model in ("famar", "ar1", "diffusion", "ridge"):
        forecasts = beside.track(model).forecast
        np.testing.assert_allclose(forecasts[:, :4], alone.track(model).forecast, atol=1e-8)
        assert np.isfinite(forecasts[:, 4]).all()
    averages = (R2Table(r).rows["famar"].iloc[-1] for r in (alone, beside))
    assert next(averages) == pytest.approx(next(averages))


def test_a_group_without_its_members_is_like_a_country():
    panel = with_world(growth_panel(countries=1), "Euro area")
    assert run(panel).plan.members.all()
    assert run(with_world(growth_panel()), aggregates="together").plan.members.all()
