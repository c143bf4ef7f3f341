import numpy as np
import pytest

import famar
from famar.forecast.explanation import selection_shares
from tests.panels import fitted, growth_panel
from tests.warned import warned_of


@pytest.fixture(scope="module")
def planted():
    return famar.backtest(famar.bundled_panel("simulated"), famar.Settings(models=["famar"]))


def groups(explained, side):
    loadings = explained.loadings().query("side == @side")
    strongest = loadings.loc[loadings.groupby("name")["loading"].idxmax()]
    return {factor[:2]: set(members) for factor, members in strongest.groupby("factor")["name"]}


def test_varimax_finds_the_planted_groups(planted):
    explained, panel = famar.explain(planted), planted.plan.panel
    units = [{c for c in panel.countries if c[-2] == letter} for letter in "ABCD"]
    kinds = [set(panel.indicators[a:b]) for a, b in ((0, 3), (3, 6), (6, 8), (8, 10))]
    for side, expected in (("country", units), ("indicator", kinds)):
        assert sorted(map(sorted, groups(explained, side).values())) == sorted(
            map(sorted, expected)
        )
    assert explained.scree().query("suggested")["component"].tolist() == [4, 4]


def test_factors_keep_their_place_and_sign_between_windows(planted):
    latest = famar.explain(planted)
    for origin in ("2004Q1", "2010Q3"):
        earlier = famar.explain(planted, origin)
        assert earlier.origin == origin
        assert groups(earlier, "country") == groups(latest, "country")
        assert groups(earlier, "indicator") == groups(latest, "indicator")


def test_an_explanation_is_of_the_backtests_own_forecast():
    result = fitted(growth_panel(signal=1.5), famar.Settings(window=24, rank=(2, 2)))
    explained = famar.explain(result, "2013Q1")
    made = result.forecasts.query("model == 'famar' and origin == '2013Q1'")["forecast"]
    assert len(explained.idiosyncratic()) > 0
    np.testing.assert_allclose(explained.fit.forecast, made)
    with pytest.raises(famar.FamarError, match="Choose an origin"):
        famar.explain(result, "1990Q1")


def test_selection_finds_the_country_that_matters():
    """Each country's target follows idiosyncratic moves in that same country."""
    panel = growth_panel(periods=100, countries=8, indicators=6, signal=1)
    settings = famar.Settings(window=80, rank=(2, 2), penalty="rows", lambda_ratio=0.6)
    shares = selection_shares(fitted(panel, settings)).query("side == 'country'")
    own = shares["country"] == shares["name"]
    assert shares["share"][own].mean() > 0.8 and shares["share"][~own].mean() < 0.25


def test_a_wide_panel_with_gaps_is_explained_as_it_was_forecast():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(24, 34, 45))
    values[rng.random(values.shape) < 0.03], values[:, 1, 0], values[:, 2] = np.nan, 5, np.nan
    values[-1, 2] = 1
    names = [f"Simulated {k}" for k in range(34)], ["gdp", *map(str, range(44))]
    panel = famar.Panel(values, *names, growth_panel(periods=24).periods)
    settings = famar.Settings(
        transform="none", window=21, rank=(2, 2), lambda_ratio=0.5, models=["famar"]
    )
    with warned_of("too few values", "not behave like real GDP for Simulated 1"):
        result = famar.backtest(panel, settings)
    explained = famar.explain(result)
    assert np.abs(explained.B[0]).max() > 0 and explained.fit.forecast[1] == pytest.approx(5)
    np.testing.assert_allclose(explained.fit.forecast, result.track("famar").forecast[-1])
    assert np.isfinite(explained.fit.forecast).sum() == 33
