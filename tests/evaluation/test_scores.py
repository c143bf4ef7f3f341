import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import famar
from famar.evaluation.significance import clark_west, diebold_mariano
from tests.panels import growth_panel


@pytest.fixture(scope="module")
def result():
    return famar.backtest(growth_panel(start="2010Q1"), famar.Settings(window=24, transform="none"))


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({}, lambda period: period > ""),
        ({"start": "2018", "end": "2021Q2"}, lambda period: period.between("2018Q1", "2021Q2")),
        ({"without_2020_21": True}, lambda period: ~period.between("2020Q1", "2021Q4")),
    ],
)
def test_scores_follow_from_the_forecasts(result, options, kept):
    rows = result.forecasts.query("country == 'DEU'")
    wide = rows[kept(rows["period"])].pivot(
        index=["period", "origin", "actual"], columns="model", values="forecast"
    )
    actual = wide.index.get_level_values("actual").to_numpy()
    panel = result.plan.panel
    last = panel.values[
        panel.periods.astype(str).get_indexer(wide.index.get_level_values("origin")), 1, 0
    ]
    squares = (wide.sub(actual, axis=0) ** 2).mean()
    expected = {
        "r2": 1 - squares["famar"] / squares["mean"],
        "rmse": squares["famar"] ** 0.5,
        "mae": abs(wide["famar"] - actual).mean(),
        "relative_rmse": (squares["famar"] / squares["ar1"]) ** 0.5,
        "direction_hits": ((wide["famar"] > last) == (actual > last)).mean(),
        "n": len(wide),
    }
    scores = result.score(**options).set_index(["country", "model"]).loc["DEU", "famar"]
    assert scores[list(expected)].to_dict() == pytest.approx(expected)


def test_scores_without_dates_are_undefined(result):
    assert result.score(start="2090")["r2"].isna().all()


@pytest.mark.parametrize("horizon", [1, 4])
def test_diebold_mariano_matches_statsmodels(horizon):
    ours, theirs = np.random.default_rng(0).normal(size=(2, 50)) * [[1], [1.3]]
    hac = {"maxlags": 2 * (horizon - 1), "use_correction": False}
    t = sm.OLS(theirs**2 - ours**2, np.ones(50)).fit(cov_type="HAC", cov_kwds=hac).tvalues[0]
    correction = np.sqrt((51 - 2 * horizon + horizon * (horizon - 1) / 50) / 50)
    assert diebold_mariano(ours, theirs, horizon) == pytest.approx(stats.t.sf(correction * t, 49))


@pytest.mark.parametrize("horizon", [1, 4])
def test_diebold_mariano_has_about_its_size(horizon):
    shocks = np.random.default_rng(0).normal(size=(2000, 2, 59 + horizon))
    errors = np.lib.stride_tricks.sliding_window_view(shocks, horizon, axis=2).sum(axis=3)
    assert 0.035 < np.mean([diebold_mariano(*pair, horizon) < 0.05 for pair in errors]) < 0.08


def test_clark_west_has_about_its_size_where_diebold_mariano_has_not():
    y, x = np.random.default_rng(0).normal(size=(2, 1500, 130))
    xy, xx = (
        np.lib.stride_tricks.sliding_window_view(v, 30, axis=1).sum(axis=2)[:, :-1]
        for v in (x * y, x * x)
    )
    pairs = list(zip(y[:, 30:] - xy / xx * x[:, 30:], y[:, 30:], strict=True))
    assert 0.025 < np.mean([clark_west(*pair, 1) < 0.05 for pair in pairs]) < 0.07
    assert np.mean([diebold_mariano(*pair, 1) < 0.05 for pair in pairs]) < 0.015


def test_identical_forecasts_and_short_samples_have_no_p_value():
    errors = np.arange(20.0)
    assert np.isnan(diebold_mariano(errors, errors, 1))
    assert np.isnan(diebold_mariano(errors[:5], 2 * errors[:5], 1))
