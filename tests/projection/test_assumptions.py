from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import famar
from famar.projection import inspection, under
from famar.report.exports import outlook_tables
from famar.report.scenarios import compared, effect_table
from tests.panels import changed
from tests.projection.looks import (
    codes,
    look,
    quietly,
    rows_of,
    together,
    with_target,
    yearly_growth,
)

RECESSION = {("USA", "gdp"): [0, -0.5, 0.2]}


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
    assert "baseline" not in ahead.table() and "associations" in codes(given)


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
    series = inspection.open_series(ahead, ("DEU", "exports"))
    baseline = np.array(list(series.baseline.values()))
    same = ahead.given({("DEU", "exports"): baseline[:3]}).table()
    np.testing.assert_allclose(same["forecast"], same["baseline"], atol=1e-9)
    if transform != "none":
        lower = rows_of(ahead.given({("DEU", "exports"): baseline[:1] - 1}).table(), "DEU")
        assert lower["forecast"].iloc[0] < lower["baseline"].iloc[0] - 0.05
    if transform == "diff":
        assert baseline[0] == pytest.approx(together().values[-1, 1, 1], rel=0.02)


def test_a_path_hardly_moves_a_late_countrys_earlier_periods():
    ragged = changed(together(), np.s_[-2:, 1, 0], np.nan)
    rows = rows_of(quietly(ragged, window=40).given(RECESSION).table(), "DEU")
    before, _, during = (rows["forecast"] - rows["baseline"]).abs()
    assert before < 0.1 * during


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
    both = under(ahead, replace(ahead.settings, scenarios=named, shocks={"USA:exports": -1}))
    assert both.settings.scenarios == {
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


def test_a_series_has_one_forecast_as_the_target_and_in_a_scenario(ahead):
    as_target = look(together(), horizon=8, window=40, target="exports")
    np.testing.assert_allclose(
        [
            v
            for k, v in inspection.open_series(ahead, ("DEU", "exports")).baseline.items()
            if "Q" in k
        ],
        rows_of(as_target.table("growth"), "DEU")["forecast"],
    )


@pytest.mark.parametrize("name", ["Shocks", "Assumed", "2025/26 slump", "Risk: a/b"])
def test_no_name_of_a_scenario_is_reserved(ahead, name):
    work = {"scenarios": {f"{name}/USA:gdp": "-1"}, "assume": {"DEU:gdp": "0"}}
    found = compared(under(ahead, replace(ahead.settings, shocks={"USA:cpi": 1}, **work)))
    assert len(found) == 3 and rows_of(found[name].table())["forecast"].iloc[0] == -1


def test_a_slash_in_a_countrys_name_is_not_taken_for_the_scenarios():
    panel = replace(together(), countries=("Macao/China", "China", "FRA", "JPN", "ITA"))
    ahead = quietly(panel, window=40, scenarios={"Boom/Macao/China:gdp": "1"})
    assert list(ahead.scenarios["Boom"].assumed.table["country"]) == ["Macao/China"]


def test_a_shock_moves_the_level_for_good(ahead):
    shocked = under(ahead, replace(ahead.settings, shocks={"USA:gdp": -1})).scenarios["Shocks"]
    panel, growth = together(), rows_of(shocked.table())["forecast"].to_numpy()
    last = 0.99 * panel.values[-1, 0, 0]
    levels = np.r_[panel.values[:-1, 0, 0], last, last * np.cumprod(1 + growth / 100)]
    np.testing.assert_allclose(rows_of(shocked.table("level"))["forecast"], levels[-8:])
    flat = np.r_[levels[:80], [last] * 8]
    for column, path in (("forecast", levels), ("carry_over", flat)):
        by_hand = yearly_growth(path, panel.periods)[[2020, 2021]]
        np.testing.assert_allclose(rows_of(shocked.annual)[column], by_hand, atol=1e-9)


def test_a_factor_shock_revises_each_series_by_its_loadings(ahead):
    explained, work = inspection.explanation(ahead), {"factor_shocks": {"1,2": -2}}
    shocked = under(ahead, replace(ahead.settings, **work)).scenarios["Shocks"]
    first = [each.table("level").query("horizon == 1")["forecast"] for each in (shocked, ahead)]
    growth = [each.table("modelled").query("horizon == 1")["forecast"] for each in (shocked, ahead)]
    revision = 100 * np.log(first[0] / first[1]) - (growth[0] - growth[1])
    loadings = explained.rotated.R[:, 0] * explained.rotated.C[0, 1]
    expected = -2 * explained.factor_sd[0, 1] * loadings * explained.window.x_scale[:, 0]
    assert np.abs(expected).max() > 1e-3
    np.testing.assert_allclose(revision, expected, atol=1e-7)


def test_a_group_follows_its_path_in_its_centre_and_its_draws(ahead):
    given = ahead.given({("Two", "gdp"): [-1, None, 0.5]})
    rows = rows_of(given.table(), "Two").iloc[[0, 2]]
    assert list(rows["forecast"]) == [-1, 0.5] and rows["assumed"].all()
    assert (rows.eval("upper80 - lower80") < 0.01).all()
    members = given.table().query("horizon == 1 and country in ('USA', 'DEU')")
    assert members["forecast"].between(-1.3, -0.5).all()
    assert (members.eval("upper80 - lower80") > 0.05).all()


def test_a_group_and_all_its_members_must_agree(ahead):
    members = {("USA", "gdp"): [0], ("DEU", "gdp"): [0]}
    assert rows_of(ahead.given(members | {("Two", "gdp"): [0]}).table(), "Two")["assumed"].any()
    with pytest.raises(famar.FamarError, match="contradict"):
        ahead.given(members | {("Two", "gdp"): [-1]})
    with pytest.raises(famar.FamarError, match="only its target"):
        ahead.given({("Two", "exports"): [1]})
