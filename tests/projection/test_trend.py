"""Where an outlook settles, on simulated growth whose trend is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import famar
from famar.projection import inspection, under
from famar.projection.trend import in_collapse
from famar.report import countries
from famar.report import outlook as summary
from famar.report.figures.fan import fan_chart
from tests.panels import changed, growth_panel, level_panel
from tests.projection.looks import codes, quietly, rows_of, with_target


def yearly(usa, seed=0):
    """Years of growth: the others' is 2%, and all have some noise."""
    panel = level_panel(periods=len(usa))
    growth = 2 + 0.5 * np.random.default_rng(seed).normal(size=(len(usa), 5))
    growth[:, 0] += np.asarray(usa) - 2
    panel = replace(panel, periods=pd.period_range("1970", periods=len(usa), freq="Y"))
    return with_target(100 * np.cumprod(1 + growth / 100, axis=0), panel)


SLOWING = yearly([10] * 35 + [8, 7, 7, 6, 6, 5, 5, 5, 5, 5])


def test_a_slowing_economy_does_not_return_to_its_old_pace():
    path = rows_of(quietly(SLOWING, horizon=5).table())["forecast"].to_numpy()
    assert (path[2:] > 3).all() and (path[2:] < 5.5).all()
    assert np.abs(np.diff(path[2:], 2)).max() < 0.3


def test_the_backtest_keeps_the_regressions_forecast():
    ahead = quietly(SLOWING, horizon=5)
    assert rows_of(ahead.estimates.backtests[4].forecasts)["forecast"].iloc[-1] > 7


def test_a_collapse_and_its_rebound_leave_the_trend_alone():
    calm, crash = [2.0] * 45, [2.0] * 41 + [-12, 10, 7, 2]
    trends = [inspection.trend(quietly(yearly(each)), 0)[-1] for each in (calm, crash)]
    assert trends[1] == pytest.approx(trends[0], abs=0.3)


def test_a_rebound_ends_once_the_loss_is_made_good():
    growth = np.array([2.0, -10, 9, 8, 8, 2])
    marked = in_collapse(growth[:, None], np.array([2.0]), np.array([1.0]), 1)
    assert marked[:, 0].tolist() == [False, True, True, True, False, False]


def test_a_past_trend_owes_nothing_to_later_years():
    whole, cut = (
        quietly(p).estimates.quarterly for p in (SLOWING, SLOWING.take(periods=slice(38)))
    )
    np.testing.assert_allclose(whole.trend[:, : cut.trend.shape[1]], cut.trend)


def test_the_users_trend_is_reached_shown_and_can_be_taken_back():
    model = quietly(SLOWING, horizon=5)
    own = under(model, replace(model.settings, trend={"USA": 1}))
    assert rows_of(own.table())["forecast"].iloc[-1] == pytest.approx(1, abs=0.2)
    pd.testing.assert_frame_equal(*(rows_of(each.table(), "DEU") for each in (model, own)))
    assert "your own trend of 1.0% a year" in summary.drivers(own, 0)
    (line,) = (trace for trace in fan_chart(own, 0, "growth").data if trace.name == "Your trend")
    np.testing.assert_allclose(line.y, 1)
    pd.testing.assert_frame_equal(under(own, model.settings).table(), model.table())


def test_a_trend_beyond_belief_is_refused():
    with pytest.raises(famar.FamarError, match="% a year"):
        quietly(SLOWING, trend={"USA": 400})


def test_gdp_far_below_its_peak_is_said_not_to_catch_up():
    assert "no_catching_up" in codes(quietly(yearly([2.0] * 43 + [-25, 4])))
    assert "no_catching_up" not in codes(quietly(SLOWING))


def test_growth_on_a_year_earlier_gives_the_years_average():
    panel = growth_panel(periods=62)
    panel = with_target(panel.values[..., 0] + 5, panel)
    ahead = quietly(panel, target_form="yoy", transform="none", horizon=6)
    quarters = np.r_[panel.values[-2:, 0, 0], rows_of(ahead.table())["forecast"]]
    np.testing.assert_allclose(rows_of(ahead.annual)["forecast"], quarters.reshape(2, 4).mean(1))
    assert list(countries.all_countries(ahead))[1:3] == ["2015", "80% band, 2015"]
    assert "arry-over" not in countries.about_all_countries(ahead)
    assert not any("arry-over" in line for line in summary.headlines(ahead, 0)[0].details)


@pytest.mark.parametrize("name", ["unemployment_rate", "unemployment"])
def test_a_falling_rate_stays_above_zero_and_its_drift_fades(name):
    panel = level_panel()
    rate = np.linspace(12, 0.6, 60)[:, None] + 0.15 * np.random.default_rng(0).normal(size=(60, 5))
    panel = changed(panel, np.s_[:, :, 3], rate.clip(0.4))
    panel = replace(panel, indicators=(*panel.indicators[:3], name))
    ahead = quietly(panel, horizon=8, target=name, transforms={name: "diff"})
    table = ahead.table("level")
    assert table["lower95"].notna().any() and (table[["forecast", "lower95"]].min() > 0).all()
    assert abs(rows_of(ahead.table("modelled"))["forecast"].iloc[-1]) < 0.03
