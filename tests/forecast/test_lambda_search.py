from dataclasses import replace

import numpy as np
import pandas as pd

import famar
from famar.forecast import fitting, make_plan
from famar.forecast.backtest import run_backtest
from famar.forecast.lambda_search import RATIOS, TRIAL_COUNTRIES, LambdaSearch, Track

ACTUAL = np.random.default_rng(0).normal(size=(30, 5))


def searched(accuracy):
    """`accuracy` is the share of the outcome that each ratio foresees. Gives those fitted too."""
    search, fitted = LambdaSearch("famar", 30, horizon=1), []
    while search.wanted:
        fitted += search.wanted
        tracks = [Track(accuracy[r] * ACTUAL, np.full(ACTUAL.shape, r)) for r in search.wanted]
        search.advance(tracks, ACTUAL, np.ones(ACTUAL.shape))
    return search.chosen().ratio[:, 0], fitted


def test_lambda_falls_while_each_step_does_better_and_only_once_that_is_known():
    chosen, fitted = searched(dict(zip(RATIOS, (0, 0.5, 0.9, 0.2, 1), strict=True)))
    assert (chosen[:8] == 1).all() and (chosen[8:] == 0.4).all()
    assert fitted == [1, 0.7, 0.4, 0.2]


def test_no_smaller_lambda_is_fitted_where_the_first_step_fails():
    chosen, fitted = searched(dict(zip(RATIOS, (0.5, 0, 1, 1, 1), strict=True)))
    assert (chosen == 1).all() and fitted == [1, 0.7]


WIDE = famar.Settings(window=24, rank=(1, 1), transform="none", models=("matrix_regression",))


def wide_panel(countries=30):
    """A persistent factor, which B has to pick up in a model without factors."""
    rng = np.random.default_rng(0)
    factor = 2 * np.sin(np.arange(60) / 3)
    values = factor[:, None, None] + rng.normal(size=(60, countries, 3))
    labels = tuple(f"Country {k}" for k in range(countries))
    periods = pd.period_range("1950", periods=60, freq="Y")
    return famar.Panel(values, labels, ("gdp", "a", "b"), periods)


def track(panel, **changes):
    return run_backtest(make_plan(panel, replace(WIDE, **changes))).track("matrix_regression")


def test_a_sample_tries_lambda_and_all_are_fitted_only_where_it_is_chosen(monkeypatch):
    solve, sizes = fitting.solve_many, []

    def counted(G, U, y, weights, ridge, ratios, cells, *rest):
        sizes.append((y.shape[1], len(cells)))
        return solve(G, U, y, weights, ridge, ratios, cells, *rest)

    monkeypatch.setattr(fitting, "solve_many", counted)
    found = track(wide_panel())
    assert {countries for countries, _ in sizes} == {TRIAL_COUNTRIES, 30}
    assert sum(fits for countries, fits in sizes if countries == 30) == (found.ratio < 1).sum() > 0
    for ratio in np.unique(found.ratio):
        chose = found.ratio == ratio
        fixed = track(wide_panel(), lambda_ratio=ratio)
        np.testing.assert_allclose(found.forecast[chose], fixed.forecast[chose], equal_nan=False)
    sizes.clear()
    track(wide_panel(), lambda_trial="all")
    assert {countries for countries, _ in sizes} == {30}


def test_the_sample_ignores_the_future_the_order_the_units_and_who_is_shown():
    panel = wide_panel()
    whole = track(panel).forecast
    later = panel.values.copy()
    later[45:] = np.random.default_rng(1).normal(size=later[45:].shape)
    np.testing.assert_allclose(track(replace(panel, values=later)).forecast[:21], whole[:21])
    other = replace(panel, values=(panel.values * np.arange(1, 31)[:, None])[:, ::-1])
    np.testing.assert_allclose(track(other).forecast[:, ::-1] / np.arange(1, 31), whole, atol=1e-6)
    np.testing.assert_array_equal(track(panel, countries=("Country 3",)).forecast, whole)


def test_a_narrow_panel_is_tried_whole():
    panel = wide_panel(TRIAL_COUNTRIES)
    np.testing.assert_array_equal(track(panel).forecast, track(panel, lambda_trial="all").forecast)
