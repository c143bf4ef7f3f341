"""What must not change a forecast: later data, order, units, or which countries are shown."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import famar
from tests.panels import changed, growth_panel, level_panel, with_gaps

pytestmark = pytest.mark.filterwarnings("ignore::famar.errors.FamarWarning")

RECOMMENDED = {"window": 24, "rank": (2, 2)}
PAPER = {"preset": "paper", "window": 34, "rank": (2, 2)}
KEY = ["country", "model", "origin"]


def forecasts(panel, **settings):
    return famar.backtest(panel, famar.Settings(**settings)).forecasts.set_index(KEY).sort_index()


@pytest.mark.parametrize(
    "settings",
    [
        RECOMMENDED,
        RECOMMENDED | {"horizon": 4},
        RECOMMENDED | {"rank": "auto", "window_type": "expanding", "penalty": "lasso"},
        PAPER | {"countries": ["USA", "DEU"]},
        PAPER | {"horizon": 4, "models": ["famar", "ar1"], "countries": ["FRA"]},
    ],
)
def test_later_data_change_no_forecast_band_or_choice(settings):
    panel, cut = with_gaps(level_panel(periods=80, signal=1.5)), 68
    rng = np.random.default_rng(1)
    nonsense = 1e4 * rng.normal(size=panel.values[cut + 1 :].shape)
    nonsense[rng.random(nonsense.shape) < 0.2] = np.nan
    true, overwritten = (
        famar.backtest(data, famar.Settings(**settings))
        for data in (panel, changed(panel, slice(cut + 1, None), nonsense))
    )
    origin = str(panel.periods[cut])
    known, again = (
        result.forecasts.query(f"origin <= '{origin}'")
        .drop(columns="actual")
        .reset_index(drop=True)
        for result in (true, overwritten)
    )
    assert origin in set(known["origin"]) and known["lower80"].notna().any()
    pd.testing.assert_frame_equal(known, again, check_exact=True)
    assert true.settings == overwritten.settings
    rows = true.plan.origin_periods <= panel.periods[cut]
    ratios = [result.track("famar").ratio[rows] for result in (true, overwritten)]
    np.testing.assert_array_equal(*ratios)
    assert settings.get("rank") == "auto" or "horizon" in settings or ratios[0].min() < 1
    assert not true.forecasts["forecast"].equals(overwritten.forecasts["forecast"])


def test_without_a_trend_the_outlook_from_a_shortened_panel_is_the_backtests_forecast():
    panel = with_gaps(level_panel(periods=70))
    settings = famar.Settings(horizon=4, far_ahead="keep", **RECOMMENDED)
    then = famar.outlook(panel, replace(settings, end="2014Q4")).forecasts.query("horizon == 4")
    now = famar.backtest(panel, settings).forecasts.query("origin == '2014Q4'")
    columns = ["forecast", "lower80", "upper80"]
    assert then["lower80"].notna().any()
    pd.testing.assert_frame_equal(
        then.set_index(KEY).sort_index()[columns], now.set_index(KEY).sort_index()[columns]
    )


@pytest.fixture(scope="module", params=[RECOMMENDED, PAPER], ids=["recommended", "paper"])
def case(request):
    panel = with_gaps(growth_panel(periods=50, signal=1.5))
    settings = request.param | {"transform": "none"}
    return panel, settings, forecasts(panel, **settings)


def assert_same(actual, expected):
    assert actual.index.equals(expected.index)
    assert expected["forecast"].notna().mean() > 0.9  # NaN would equal NaN below
    np.testing.assert_allclose(actual["forecast"], expected["forecast"], atol=1e-4)


def test_order_does_not_matter(case):
    panel, settings, expected = case
    shuffled = panel.take(panel.countries[::-1], [panel.indicators[j] for j in (2, 0, 3, 1)])
    assert_same(forecasts(shuffled, **settings), expected)


def test_a_predictors_units_do_not_matter(case):
    panel, settings, expected = case
    units = np.ones((5, 4))
    units[:, 1], units[2, 3] = -1e9, 1e-6
    assert_same(forecasts(replace(panel, values=panel.values * units), **settings), expected)


def test_rescaling_one_target_rescales_its_forecast_alone(case):
    panel, settings, expected = case
    scaled = forecasts(changed(panel, np.s_[:, 0, 0], 1000 * panel.values[:, 0, 0]), **settings)
    scaled.loc["USA", "forecast"] = scaled.loc["USA", "forecast"].to_numpy() / 1000
    assert_same(scaled, expected)


def test_the_countries_and_models_shown_do_not_matter(case):
    panel, settings, expected = case
    alone = forecasts(panel, countries=["France"], models=["famar"], **settings)
    pd.testing.assert_frame_equal(alone, expected.loc[["FRA"], ["famar"], :], rtol=1e-12)
