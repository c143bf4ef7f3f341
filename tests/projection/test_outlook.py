import numpy as np
import pandas as pd
import pytest

import famar
from famar.projection import inspection
from tests.panels import changed, growth_panel, level_panel, with_gaps
from tests.projection import looks
from tests.projection.looks import quietly, with_target


def look(panel, *notes, **settings):
    return looks.look(panel, *notes, **{"lambda_ratio": 0.5} | settings)


def usa(table, column="forecast"):
    return table.loc[table["country"] == "USA", column].to_numpy()


@pytest.fixture(scope="module")
def ahead():
    return look(level_panel())


@pytest.mark.parametrize("by", ["factor", "country", "indicator"])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"preset": "paper", "window": 50, "lambda_ratio": None},
        {"averaging": "none"},
        {"lambda_ratio": None, "horizon": 3},
    ],
)
def test_contributions_add_up(by, settings):
    notes = ["already out", *["starts in a rebound"] * (settings.get("window") == 50)]
    ahead = look(with_gaps(level_panel()), *notes, **{"horizon": 2} | settings)
    totals = ahead.contributions(by).groupby(["horizon", "country"], sort=False)["contribution"]
    np.testing.assert_allclose(totals.sum(), ahead.forecasts["forecast"], rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("transform", "undo"),
    [
        ("diff", lambda x: np.diff(x)),
        ("log_diff", lambda x: 100 * np.diff(np.log(x))),
        ("log_diff2", lambda x: 100 * np.diff(np.log(x), 2)),
        ("yoy", lambda x: 100 * np.log(x[4:] / x[:-4])),
    ],
)
def test_levels_undo_the_transform(transform, undo):
    panel = level_panel()
    ahead = look(panel, transform=transform, horizon=6)
    path = np.r_[panel.values[:, 0, 0], usa(ahead.table("level"))]
    np.testing.assert_allclose(undo(path)[-6:], usa(ahead.forecasts), equal_nan=False)
    np.testing.assert_allclose(
        usa(ahead.table("modelled"), "lower80"), usa(ahead.forecasts, "lower80")
    )


def test_growth_views_agree_with_the_levels(ahead):
    path = np.r_[level_panel().values[:, 0, 0], usa(ahead.table("level"))]
    assert np.isfinite(path).all()
    np.testing.assert_allclose(usa(ahead.table("growth")), 100 * (path[-3:] / path[-4:-1] - 1))
    np.testing.assert_allclose(
        usa(ahead.table("annualised")), 100 * ((path[-3:] / path[-4:-1]) ** 4 - 1)
    )
    np.testing.assert_allclose(usa(ahead.table("yoy")), 100 * (path[-3:] / path[-7:-4] - 1))
    assert list(usa(ahead.table(), "period")) == ["2015Q1", "2015Q2", "2015Q3"]


def test_bands_nest_and_level_bands_widen(ahead):
    bounds = ["lower95", "lower80", "lower50", "forecast", "upper50", "upper80", "upper95"]
    table = ahead.table("level")
    assert (np.diff(table[bounds], axis=1) > 0).all()
    assert (np.diff(usa(table, "upper80") - usa(table, "lower80")) > 0).all()


def test_coverage_counts_the_backtests_bands(ahead):
    rows = inspection.first_backtest(ahead).forecasts.dropna(subset=["lower80", "actual"])
    achieved = ahead.coverage("modelled").set_index(["horizon", "level"]).loc[1, 80]
    assert achieved["n"] == len(rows)
    assert achieved["coverage"] == rows["actual"].between(rows["lower80"], rows["upper80"]).mean()


def test_too_few_errors_leave_the_band_empty():
    table = look(level_panel(), window=43, horizon=1).table()
    assert table["lower80"].notna().all() and table["lower95"].isna().all()


def test_a_ragged_end_is_filled_and_named():
    ahead = look(changed(level_panel(), np.s_[-1, 0, :2], np.nan), start_from="last_period")
    assert ahead.filled[["country", "indicator"]].to_numpy().tolist() == [
        ["USA", "gdp"],
        ["USA", "exports"],
    ]
    growth = ahead.filled["estimate"][0] + usa(ahead.forecasts)[0]
    expected = level_panel().values[-2, 0, 0] * np.exp(growth / 100)
    assert usa(ahead.table("level"))[0] == pytest.approx(expected)


def test_a_view_that_the_transform_lacks_is_refused():
    with pytest.raises(famar.FamarError, match="allows the views modelled"):
        look(growth_panel(), "--target-form", transform="none").table("level")


def test_a_shock_must_leave_something(ahead):
    with pytest.raises(famar.FamarError, match="above −100%"):
        ahead.scenario({("USA", "exports"): -100})


@pytest.mark.parametrize("view", ["growth", "yoy", "level", "modelled"])
def test_the_public_draws_give_the_tables_bands(ahead, view):
    draws = ahead.draws(view).groupby(["country", "period"], sort=False)["value"]
    bands = draws.quantile([0.1, 0.9], interpolation="nearest").unstack().to_numpy()
    table = ahead.table(view)
    width = (table["upper80"] - table["lower80"]).to_numpy()[:, None]
    assert (draws.size() == 1999).all()
    assert (np.abs(bands - table[["lower80", "upper80"]].to_numpy()) < 0.02 * width).all()


def test_a_draw_is_one_future_of_every_period(ahead):
    growth, level = (
        ahead.draws(view)
        .query("country == 'USA'")
        .pivot(index="draw", columns="horizon", values="value")
        for view in ("growth", "level")
    )
    np.testing.assert_allclose(level[3] / level[2], 1 + growth[3] / 100)


def test_an_undifferenced_rate_has_a_level():
    rate = with_target(5 + growth_panel().values[:, :, 0], form="rate")
    ahead = quietly(rate, transforms={"gdp": "none"})
    pd.testing.assert_frame_equal(ahead.table("level"), ahead.table("modelled"))
