from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from sklearn.decomposition import PCA
from sklearn.linear_model import Ridge

import famar
from famar.errors import FamarNote
from famar.forecast import benchmarks, make_plan
from famar.forecast.backtest import run_backtest
from famar.projection import run_round
from tests.panels import GROWTH, changed, fitted, growth_panel


def run(panel, **settings):
    return fitted(panel, famar.Settings(**{"transform": "none"} | settings))


def run_with_warnings(panel, **settings):
    return famar.backtest(panel, famar.Settings(**GROWTH | settings))


def test_105_periods_and_a_window_of_68_give_36_forecasts():
    result = run(famar.bundled_panel("simulated"), preset="paper", models=["mean"])
    assert (result.settings.window, result.settings.pretrain) == (68, 32)
    assert set(result.forecasts.groupby("country").size()) == {36}
    assert ",".join(result.forecasts.columns) == (
        "country,origin,period,horizon,model,forecast,actual,lower80,upper80,"
        "lower50,upper50,lower95,upper95,below_zero,mean"
    )


@pytest.mark.parametrize("horizon", [1, 3])
def test_the_paper_preset_matches_a_direct_calculation(horizon):
    panel = growth_panel(periods=80)
    result = run(
        panel, preset="paper", horizon=horizon, rank=(2, 2), countries=["DEU"], lambda_ratio=1
    )
    first = result.forecasts.groupby("model").first()
    origin = 67 + horizon
    X, y = panel.values[[*range(68), origin]], panel.values[32 + horizon : origin + 1, 1, 0]
    Z = (X - X[32:68].mean(axis=0)) / X[32:68].std(axis=0)
    early = Z[:32] - Z[:32].mean(axis=0)
    W1 = np.linalg.eigh(np.einsum("tij,tkj->ik", early, early))[1][:, -2:]
    W2 = np.linalg.eigh(np.einsum("tij,tik->jk", early, early))[1][:, -2:]
    table, own = Z.reshape(69, -1), Z[:, 1, 0]

    def ols(regressors):
        design = sm.add_constant(regressors)
        return sm.OLS(y, design[32:68]).fit().params @ design[-1]

    expected = {
        "mean": y.mean(),
        "ar1": ols(own),
        "famar": ols((W1.T @ Z @ W2).reshape(69, -1)),
        "diffusion": ols(np.c_[PCA(3).fit(table[32:68]).transform(table), own]),
        "ridge": Ridge(3 * 20).fit(table[32:68], y).predict(table[-1:])[0],
    }
    assert first["forecast"][list(expected)].to_dict() == pytest.approx(expected)
    assert first.loc["mean", "origin"] == str(panel.periods[origin])
    assert first.loc["mean", "actual"] == panel.values[origin + horizon, 1, 0]


def test_mean_and_actuals_are_never_clipped_or_filled():
    panel = changed(changed(growth_panel(), np.s_[35, 0, 0], 500), np.s_[40, 0, 0], np.nan)
    rows = run(panel, window=20, models=["mean"]).forecasts.query("country == 'USA'")
    rows, target = rows.set_index("period"), panel.values[:, 0, 0]
    assert rows.loc[str(panel.periods[35]), "actual"] == 500
    assert np.isnan(rows.loc[str(panel.periods[40]), "actual"])
    assert rows.loc[str(panel.periods[45]), "forecast"] == pytest.approx(np.nanmean(target[25:45]))


def test_an_expanding_window_keeps_every_pair():
    panel = growth_panel()
    last = run(panel, window=20, window_type="expanding", models=["mean"]).forecasts.iloc[-1]
    assert last["forecast"] == pytest.approx(panel.values[1:-1, -1, 0].mean())


def test_b_comes_alive_where_the_idiosyncratic_part_carries_signal():
    def gain(signal):
        panel = growth_panel(periods=130, countries=8, indicators=6, signal=signal)
        r2 = run(panel, window=68, models=["famar", "factors_only"]).summary().mean()
        return r2["famar"] - r2["factors_only"]

    assert gain(1.0) > 0.15
    assert abs(gain(0.0)) < 0.03


def test_a_period_that_is_extreme_everywhere_does_not_steer_the_next_forecast():
    panel = growth_panel()
    crash = changed(panel, np.s_[45], panel.values[45] - 60)
    after = run(crash, window=30).forecasts.query(f"origin == '{panel.periods[45]}'")
    assert after.query("model != 'mean'")["forecast"].abs().max(skipna=False) < 3


def test_gaps_are_filled_from_the_series_that_move_with_them():
    panel = growth_panel(periods=80, countries=8, indicators=6)
    errors, spreads = [], []
    for end in range(60, 80):
        ragged = changed(panel, np.s_[end, 0], np.nan).take(periods=slice(end + 1))
        settings = famar.Settings(window=end - 1, models=["famar"], **GROWTH)
        errors += [run_round(ragged, settings).filled["estimate"] - panel.values[end, 0]]
        spreads += [panel.values[:end, 0].mean(axis=0) - panel.values[end, 0]]
    assert np.square(errors).mean() < 0.6 * np.square(spreads).mean()


def test_bands_start_after_twelve_known_errors():
    rows = run(growth_panel(), window=20, horizon=2, models=["famar"]).forecasts
    assert rows.query("country == 'USA'")["lower80"].isna().tolist() == [True] * 13 + [False] * 24


def test_the_80_band_covers_about_80_percent():
    rows = run(
        growth_panel(periods=250, countries=8), window=40, models=["famar"]
    ).forecasts.dropna()
    assert 0.76 < rows["actual"].between(rows["lower80"], rows["upper80"]).mean() < 0.85


def test_the_dynamic_factor_model_runs_on_request():
    panel = growth_panel(periods=44, countries=3, indicators=3)
    rows = run(panel, window=40, models=["dfm", "diffusion"]).forecasts
    dfm, diffusion = (rows.query(f"model == '{name}'")["forecast"] for name in ("dfm", "diffusion"))
    assert np.corrcoef(dfm, diffusion)[0, 1] > 0.7


def test_a_failed_fit_is_reported_and_not_replaced(monkeypatch):
    def fail(window, target):
        raise np.linalg.LinAlgError("singular")

    monkeypatch.setitem(benchmarks.BENCHMARKS, "ridge", fail)
    with pytest.warns(famar.FamarWarning, match="150 fits of Ridge failed.*singular"):
        result = run_with_warnings(growth_panel(), models=["ridge"])
    assert result.forecasts["forecast"].isna().all()
    assert result.scores["r2"].isna().all() and set(result.scores["failed"]) == {29}


def test_a_numerical_error_becomes_a_note(monkeypatch):
    def fail(window, target):
        raise benchmarks.NumericalError("no series varies")

    monkeypatch.setitem(benchmarks.BENCHMARKS, "ridge", fail)
    with pytest.warns(FamarNote, match="150 fits of Ridge failed.*no series varies"):
        run_with_warnings(growth_panel(), models=["ridge"])


@pytest.mark.parametrize("model", ["ridge", "famar"])
def test_a_programming_error_in_a_model_is_raised(model, monkeypatch):
    def mistaken(*arguments):
        return np.ones(2) + np.ones(3)

    monkeypatch.setitem(benchmarks.BENCHMARKS, "ridge", mistaken)
    monkeypatch.setattr("famar.forecast.fitting.solve_many", mistaken)
    with pytest.raises(ValueError, match="could not be broadcast"):
        run(growth_panel(), models=[model])


def test_the_reference_solver_gives_the_same_forecasts():
    """A gap of 1e-4 of the null objective moves a forecast by about 1% of the target's spread."""
    options = {"window": 56, "lambda_ratio": 0.5, "models": ["famar"], "rank": (2, 2)}
    fast, slow = (run(growth_panel(), solver=s, **options) for s in ("fast", "reference"))
    assert (fast.forecasts["forecast"] - slow.forecasts["forecast"]).abs().max(skipna=False) > 0
    np.testing.assert_allclose(fast.forecasts["forecast"], slow.forecasts["forecast"], atol=0.02)


def test_supplied_weights_replace_the_projection():
    panel = growth_panel()
    signs = [(1, 1), (1, -1), (1, 1), (1, -1), (1, 1)]
    supplied = run(
        panel,
        country_weights=dict(zip(panel.countries, signs, strict=True)),
        indicator_weights=dict(zip(panel.indicators, signs, strict=False)),
    )
    assert supplied.forecasts.equals(run(panel, projection="hadamard", rank=(2, 2)).forecasts)
    assert not supplied.forecasts.equals(run(panel, rank=(2, 2)).forecasts)


AWKWARD = {
    "constant series": lambda p: changed(p, np.s_[:, 1, 2], 0.1),
    "constant indicator": lambda p: changed(p, np.s_[:, :, 1:3], 7),
    "mostly constant series": lambda p: changed(p, np.s_[::10, 1, 2], 3.0),
    "duplicated series": lambda p: changed(p, np.s_[:, :, 1:], p.values[:, :, :1]),
    "duplicated countries": lambda p: changed(p, np.s_[:, 1:], p.values[:, :1]),
    "one country": lambda p: p.take(["USA"]),
    "one indicator": lambda p: p.take(None, ["gdp"]),
    "one series": lambda p: p.take(["USA"], ["gdp"]),
    "target with gaps": lambda p: changed(p, np.s_[25:29, 0, 0], np.nan),
    "empty period": lambda p: changed(p, np.s_[40], np.nan),
    "huge units": lambda p: replace(p, values=p.values * 1e30),
}


@pytest.mark.parametrize("preset", ["recommended", "paper"])
@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_panels_give_sound_results(kind, preset):
    panel = AWKWARD[kind](growth_panel(periods=62))
    models = ["famar", "ar1", "diffusion", "ridge"]
    result = run(panel, preset=preset, window=54, models=models)
    assert result.forecasts["forecast"].abs().max(skipna=False) < 3 * np.nanmax(abs(panel.values))
    assert np.isfinite(result.scores["r2"]).all()
    explained = famar.explain(result)
    totals = explained.contributions().groupby("country", sort=False)["contribution"].sum()
    np.testing.assert_allclose(totals, explained.fit.forecast)


def test_a_constant_target_is_forecast_as_itself_and_has_no_r2():
    result = run(changed(growth_panel(), np.s_[:, 0, 0], 0.1))
    np.testing.assert_allclose(result.forecasts.query("country == 'USA'")["forecast"], 0.1)
    assert result.summary().loc["USA"].isna().all() and result.summary().loc["DEU"].notna().all()


def test_a_country_that_starts_late_is_named():
    with pytest.warns(famar.FamarWarning, match="too few values of the target for DEU"):
        rows = run_with_warnings(changed(growth_panel(), np.s_[:40, 1], np.nan)).forecasts
    assert rows.query("country == 'DEU'")["origin"].min() == "2012Q2"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"window": 59}, "needs 61 periods.*has 60.*58 or less"),
        ({"preset": "paper", "window": 68}, "window of 68"),
        ({"rank": (6, 2)}, "5 countries.*Lower it to 5,2"),
        ({"preset": "paper", "window": 30, "rank": (4, 4)}, "needs 18.*leaves 16"),
        ({"pretrain": 29}, "from 2 to 26"),
        ({"target": "oil"}, "(?s)no series named oil.*gdp.*exports"),
        ({"countries": ["Peru"]}, "no country named Peru"),
        ({"start": "2030"}, "between 2000Q1 and 2014Q4"),
        ({"end": "2001Q2"}, "longer sample"),
        ({"country_weights": {"USA": [1]}}, "no row for DEU"),
    ],
)
def test_impossible_settings_say_what_to_change(settings, words):
    with pytest.raises(famar.FamarError, match=words):
        run(growth_panel(), **settings)


def test_infinities_are_refused_with_their_place():
    with pytest.raises(famar.FamarError, match="exports of DEU is infinite in 2000Q4"):
        changed(growth_panel(), np.s_[3, 1, 1], np.inf)


@pytest.mark.parametrize("horizon", [1, 2, 3])
def test_a_model_fitted_earlier_is_reused_and_changes_no_forecast(horizon):
    panel = famar.bundled_panel("oecd")
    alone, beside = (
        make_plan(panel, famar.Settings(window=100, horizon=horizon, models=models))
        for models in (["famar"], ["famar", "factors_only", "ridge"])
    )
    earlier = run_backtest(alone)
    reusing = run_backtest(beside, earlier=[earlier])
    assert reusing.track("famar") is earlier.track("famar")
    assert reusing.forecasts.equals(run_backtest(beside).forecasts)
