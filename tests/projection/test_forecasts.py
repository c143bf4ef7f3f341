import numpy as np
import pandas as pd
import pytest

import famar
from famar.settings.toml_file import from_toml
from tests.panels import changed, level_panel
from tests.projection.looks import look, rows_of
from tests.warned import warned_of

# Germany is two quarters behind, and Japan stopped years ago.
RAGGED = changed(changed(level_panel(), np.s_[-2:, 1, 0], np.nan), np.s_[-20:, 3, 0], np.nan)


@pytest.fixture(scope="module")
def ahead():
    return look(RAGGED, "No forecast for JPN", "already out")


def test_each_country_starts_after_its_own_last_value(ahead):
    first = ahead.table().query("horizon == 1").set_index("country")["period"]
    assert first.to_dict() == {"USA": "2015Q1", "DEU": "2014Q3", "FRA": "2015Q1", "ITA": "2015Q1"}
    then = look(RAGGED, "No forecast for JPN", end="2014Q2")
    regression = [
        rows_of(each.contributions(), "DEU").query("part != 'Later releases'")["contribution"]
        for each in (ahead, then)
    ]
    np.testing.assert_allclose(*(parts.sum() for parts in regression))


def test_a_stale_country_gets_a_note_with_its_last_date(ahead):
    assert "No forecast for JPN (last value in 2009Q4)" in " ".join(ahead.notes)
    assert "JPN" not in {*ahead.annual["country"], *ahead.contributions()["country"]}
    with pytest.raises(famar.FamarError, match="2009Q4"):
        look(RAGGED, countries=["JPN"])


def test_a_scenario_starts_from_the_same_forecasts(ahead):
    scenario = ahead.scenario({("USA", "exports"): -1})
    columns = ["country", "period", "forecast"]
    pd.testing.assert_frame_equal(scenario.table[columns], ahead.forecasts[columns])
    assert (scenario.table["change"] != 0).all()


def test_a_run_stored_in_format_1_starts_from_the_last_period_and_is_not_shrunk():
    stored = b'format_version = 1\nwindow = 24\nhorizon = 3\nmodels = ["famar"]\nrank = [2, 2]'
    settings = from_toml(stored)[0]
    with warned_of("No forecast for JPN"):
        forecasts = famar.outlook(RAGGED, settings).forecasts
    assert set(forecasts["origin"]) == {"2014Q4"} and len(forecasts) == 15
    assert settings.far_ahead == "keep"


def test_old_windows_are_not_mentioned():
    late = changed(level_panel(), np.s_[:30, 1, 0], np.nan)
    with warned_of("were not made"):
        assert "were not made" in " ".join(famar.backtest(late, famar.Settings(window=24)).notes)
    assert look(late).notes == ()


def test_a_forecast_far_outside_the_past_is_warned_of():
    wild = changed(level_panel(), np.s_[-1, :, 1], 3 * level_panel().values[-1, :, 1])
    ahead = look(wild, "far outside", "starts in a rebound", preset="paper", window=50)
    assert "far outside" in " ".join(ahead.notes)


@pytest.mark.parametrize(("horizon", "kept"), [(1, 1), (2, 0.75), (5, 0.5)])
def test_far_forecasts_shrink_towards_the_mean(horizon, kept):
    def distances(**more):
        settings = famar.Settings(
            horizon=horizon, lambda_ratio=0.5, models=["famar", "mean"], **more
        )
        table = famar.backtest(level_panel(), settings).forecasts
        ours, mean = table["forecast"].to_numpy().reshape(2, -1)
        return ours - mean

    np.testing.assert_allclose(distances(), kept * distances(far_ahead="keep"))
    np.testing.assert_allclose(
        distances(transform="yoy"), distances(transform="yoy", far_ahead="keep")
    )
