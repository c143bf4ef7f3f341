from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import famar
from famar.report.exports import outlook_tables
from famar.report.scenarios import effect_table
from tests.panels import changed, level_panel
from tests.projection.looks import look, rows_of, with_target, yearly_growth

RECESSION = {("USA", "gdp"): [0, -0.5, 0.2]}


def together(periods=80, seed=0):
    """Simulated levels whose growth has one persistent common part."""
    rng, panel = np.random.default_rng(seed), level_panel(periods=periods)
    common = np.convolve(rng.normal(size=periods + 2), [0.4, 0.3, 0.2], "valid")
    growth = 0.6 + common[:, None, None] + 0.3 * rng.normal(size=panel.values.shape)
    return replace(panel, values=100 * np.exp(growth.cumsum(axis=0) / 100))


@pytest.fixture(scope="module")
def ahead():
    return look(together(), "Two is USA, DEU", horizon=8, window=40, groups={"Two": "USA:3,DEU:1"})


@pytest.mark.parametrize("transform", ["log_diff", "yoy", "log_diff2", "log"])
def test_own_gdp_is_what_was_typed_in_every_draw(transform):
    ahead = look(together(), window=40, horizon=4, transforms={"gdp": transform})
    rows = rows_of(ahead.given({("USA", "gdp"): [0, None, -0.5]}).table("growth"))
    assert list(rows["assumed"]) == [True, False, True, False]
    assert rows[rows["assumed"]][["lower95", "forecast", "upper95"]].to_numpy().tolist() == [
        [0] * 3,
        [-0.5] * 3,
    ]
    assert list(rows["below_zero"].iloc[[0, 2]]) == [0, 1]
    assert (rows.eval("upper80 - lower80").iloc[[1, 3]] > 0.01).all()


def test_a_seasonal_target_is_typed_seasonally_adjusted():
    smooth = together()
    raw = with_target(
        smooth.values[:, :, 0] * np.resize([0.9, 1, 1.05, 1.1], 80)[:, None], smooth, form="level"
    )
    tables = [look(panel, window=40).given(RECESSION).table("growth") for panel in (raw, smooth)]
    assert list(rows_of(tables[0])["forecast"]) == [0, -0.5, 0.2]
    np.testing.assert_allclose(tables[0]["forecast"], tables[1]["forecast"], atol=0.25)


def test_everything_else_responds_and_bands_narrow(ahead):
    given = ahead.given(RECESSION)
    before, after = (o.table().query("country != 'USA' and horizon <= 3") for o in (ahead, given))
    assert (after["forecast"] < before["forecast"]).all() and not after["assumed"].any()
    np.testing.assert_allclose(after["baseline"], before["forecast"])
    assert (after.eval("upper80 - lower80") < 0.9 * before.eval("upper80 - lower80")).all()
    assert (given.annual["forecast"] < given.annual["baseline"]).all()
    assert (given.risks["two_falls"] > ahead.risks["two_falls"])[1:5].all()
    assert "baseline" not in ahead.table() and "associations" in " ".join(given.notes)


def test_the_years_and_the_contributions_add_up_to_the_conditional_path(ahead):
    given, panel = ahead.given(RECESSION), together()
    levels = np.r_[panel.values[:, 1, 0], rows_of(given.table("level"), "DEU")["forecast"]]
    by_hand = yearly_growth(levels, panel.periods)[[2020, 2021]]
    np.testing.assert_allclose(rows_of(given.annual, "DEU")["forecast"], by_hand)
    totals = given.contributions().groupby(["horizon", "country"], sort=False)["contribution"].sum()
    np.testing.assert_allclose(totals, given.forecasts["forecast"], atol=1e-9)


@pytest.mark.parametrize("transform", ["log_diff", "diff", "yoy", "none"])
def test_assuming_the_baseline_moves_nothing_and_less_lowers_growth(transform):
    ahead = look(together(), window=40, transforms={"exports": transform})
    series = ahead.expectations.of("DEU", "exports")
    same = ahead.given({("DEU", "exports"): series.baseline[:3]}).table()
    np.testing.assert_allclose(same["forecast"], same["baseline"], atol=1e-9)
    if transform != "none":
        lower = rows_of(ahead.given({("DEU", "exports"): series.baseline[:1] - 1}).table(), "DEU")
        assert lower["forecast"].iloc[0] < lower["baseline"].iloc[0] - 0.05
    if transform == "diff":
        assert series.baseline[0] == pytest.approx(together().values[-1, 1, 1], rel=0.02)


def test_a_path_does_not_move_the_periods_before_it_is_unknown():
    ragged = changed(together(), np.s_[-2:, 1, 0], np.nan)
    rows = rows_of(look(ragged, window=40).given(RECESSION).table(), "DEU")
    assert list((rows["forecast"] - rows["baseline"]).abs() > 1e-6) == [False, False, True]


def test_later_data_do_not_reach_an_outlook_that_ends_earlier():
    panel = together()
    tables = [
        look(each, end="2017Q4", window=40).given({("DEU", "cpi"): [2]}).table()
        for each in (panel, panel.take(periods=slice(72)))
    ]
    pd.testing.assert_frame_equal(*tables)


@pytest.mark.parametrize(
    ("paths", "words"),
    [
        ({("USA", "tea"): [1]}, "no indicator named tea"),
        ({("Atlantis", "gdp"): [1]}, "no country named Atlantis"),
        ({("USA", "gdp"): [0] * 9}, "runs to 2022Q1, and the outlook reaches 2021Q4"),
        ({("USA", "gdp"): [-100]}, "above −100"),
        ({("USA", "gdp"): [160]}, "Check its unit, which is: % on the previous quarter"),
        ({("USA", "gdp"): ["a"]}, "must be numbers"),
        ({("USA", "gdp"): [np.inf]}, "must be numbers"),
        ({("USA", "gdp"): "2020-01:1"}, "periods are like 2020Q1"),
    ],
)
def test_a_faulty_path_is_refused(ahead, paths, words):
    with pytest.raises(famar.FamarError, match=words):
        ahead.given(paths)


def test_a_published_period_and_an_unheard_of_value_are_warned_of(ahead):
    with pytest.warns(famar.FamarWarning, match="already published for 2019Q4"):
        given = ahead.given({("USA", "gdp"): "2019Q4:5,-0.5"})
    assert given.settings.assume == {"USA:gdp": "2020Q1:-0.5"}
    with pytest.warns(famar.FamarWarning, match="-6 in 2020Q1 lies far outside the past"):
        ahead.given({("USA", "gdp"): [-6]})


def test_named_scenarios_and_shocks_stand_beside_the_baseline(ahead):
    named = {"Slump/USA:gdp": "0,-0.5,0.2", "Boom/United States:exports": [2]}
    both = ahead.under(replace(ahead.settings, scenarios=named, shocks={"USA:exports": -1}))
    assert both.stored_scenarios["scenarios"] == {
        "Slump/USA:gdp": "2020Q1:0,-0.5,0.2",
        "Boom/USA:exports": "2020Q1:2",
    }
    tables = outlook_tables(both, "modelled")
    assert "baseline" not in tables["outlook"] and len(tables["assumed"]) == 4
    by_name = dict(list(tables["scenarios"].groupby("scenario")))
    np.testing.assert_allclose(
        by_name["Slump"].query("view == 'year'")["forecast"],
        ahead.given(RECESSION).annual["forecast"],
    )
    shocked = by_name["Shocks"].query("view == 'modelled'").sort_values("period", kind="stable")
    np.testing.assert_allclose(
        shocked["effect"], ahead.scenario({("USA", "exports"): -1}).table["change"], atol=1e-9
    )
    assert rows_of(effect_table(both, both.scenarios)[0])["“Slump”"].iloc[0].endswith("assumed")
