"""Judgement moves the centre and keeps the risk; a path with a multiplier acts as a cause."""

from dataclasses import replace

import numpy as np
import pytest

import famar
from famar.projection import inspection, under
from famar.reading.publishers.facts import Facts
from famar.report import countries
from famar.report import outlook as summary
from famar.report.scenarios import compared
from tests.panels import changed
from tests.projection.looks import codes, quietly, rows_of, together

PANEL = together()
RATES = 4 + np.random.default_rng(1).normal(0, 0.4, PANEL.values.shape[:2])
WITH_A_RATE = replace(
    changed(PANEL, np.s_[:, :, 3], RATES),
    indicators=("gdp", "exports", "cpi", "policy_rate"),
    facts={"policy_rate": Facts(concept="interest_rate")},
)


@pytest.fixture(scope="module")
def model():
    return quietly(WITH_A_RATE, horizon=8, groups={"Two": "USA:1,DEU:1"})


def given(model, **work):
    return under(model, replace(model.settings, **work))


def level_effect(ahead, model, country="USA"):
    """In logarithms × 100, by quarter."""
    new, old = (rows_of(each.table("level"), country)["forecast"] for each in (ahead, model))
    return 100 * np.log(new / old).to_numpy()


def test_judgement_moves_the_centre_and_keeps_the_width(model):
    ahead = given(model, judge={"USA:gdp": "-0.2,-0.2"})
    before, after = (rows_of(each.table("modelled")).head(2) for each in (model, ahead))
    np.testing.assert_allclose(after["forecast"], 100 * np.log(0.998))
    for bound in ("lower80", "upper95"):
        np.testing.assert_allclose(
            after[bound] - after["forecast"], before[bound] - before["forecast"]
        )
    chances = [rows_of(each.risks)["two_falls"].item() for each in (model, ahead)]
    assert chances[0] < chances[1] < 0.95


def test_a_year_follows_from_judged_quarters_by_arithmetic(model):
    ahead = given(model, judge={"USA:gdp": "-0.1,-0.1,0,0,0,0,0,0"})
    expected = 100 * (0.999**2 / np.mean([0.999, *[0.999**2] * 3]) - 1)
    assert rows_of(ahead.annual)["forecast"].iloc[1] == pytest.approx(expected)


@pytest.mark.parametrize(("setting", "has_band"), [("judge", True), ("assume", False)])
def test_a_years_figure_is_met(model, setting, has_band):
    row = rows_of(given(model, **{setting: {"USA:gdp": "2021:0.3"}}).annual).iloc[1]
    assert row["forecast"] == pytest.approx(0.3, abs=1e-6)
    assert (row["upper80"] - row["lower80"] > 0.5) == has_band


def test_levels_give_what_the_same_growth_gives(model):
    last = PANEL.values[-1, 0, 1]
    levels = given(model, assume={"USA:exports": f"level:{0.98 * last},{0.98 * 1.01 * last}"})
    growth = given(model, assume={"USA:exports": "-2,1"})
    np.testing.assert_allclose(levels.table()["forecast"], growth.table()["forecast"], atol=1e-6)


def test_judgement_is_marked_in_its_groups_row_and_on_its_cards(model):
    ahead = given(model, judge={"USA:gdp": "0.1"})
    marked = (
        countries.all_countries(ahead).set_index("country")["2020Q1"].str.endswith("(judgement)")
    )
    assert list(marked.index[marked]) == ["Two", "USA"]
    assert "With your judgement." in summary.headlines(ahead, 0)[0].details[-1]


@pytest.mark.parametrize("setting", ["judge", "assume"])
def test_a_published_path_is_spent_and_leaves_no_mark(model, setting):
    ahead = given(model, **{setting: {"USA:gdp": "2019Q4:0.1"}})
    assert not ahead.given_paths and not compared(ahead)
    assert summary.headlines(ahead, 0) == summary.headlines(model, 0)
    assert summary.drivers(ahead, 0) == summary.drivers(model, 0)


def raised(model, points):
    baseline = inspection.open_series(model, ("USA", "policy_rate")).baseline
    return ",".join(str(v + points) for k, v in baseline.items() if "Q" in k)


def test_a_rate_rise_lowers_gdp_by_its_multiplier(model):
    path = {"USA:policy_rate": raised(model, 1)}
    ahead = given(model, assume=path)
    np.testing.assert_allclose(level_effect(ahead, model), -0.12 * np.arange(8), atol=1e-6)
    assert "cause" in codes(ahead) and level_effect(ahead, model, "DEU")[-1] < 0
    own = given(model, assume=path, multipliers={"policy_rate": -0.35})
    assert level_effect(own, model)[-1] == pytest.approx(-0.35)
    assert "cause" not in codes(given(model, assume=path, multipliers={"policy_rate": "none"}))


def test_typed_gdp_stands_against_a_cause(model):
    ahead = given(model, assume={"USA:policy_rate": raised(model, 1), "USA:gdp": ",,0.7"})
    assert rows_of(ahead.table())["forecast"].iloc[2] == pytest.approx(0.7)


def test_a_series_of_the_world_reaches_every_country():
    values = np.full((80, 6, 5), np.nan)
    values[:, :5, :4] = PANEL.values
    values[:, 5, 4] = 60 * np.exp(np.random.default_rng(2).normal(0.01, 0.08, 80).cumsum())
    panel = famar.Panel(
        values, (*PANEL.countries, "World"), (*PANEL.indicators, "oil"), PANEL.periods
    )
    model = quietly(panel, horizon=8, transforms={"oil": "log_diff"})
    baseline = inspection.open_series(model, ("World", "oil"), True).baseline
    dearer = "level:" + ",".join(str(1.1 * value) for value in baseline.values())
    ahead = given(model, assume={"World:oil": dearer}, multipliers={"oil": -0.2})
    for country in PANEL.countries:
        assert level_effect(ahead, model, country)[-1] == pytest.approx(-0.2)


def test_a_sign_that_an_economist_would_reject_is_warned_of():
    growth = np.diff(np.log(PANEL.values[..., 0]), axis=0, prepend=np.log(100))
    panel = changed(WITH_A_RATE, np.s_[:, :, 3], 4 + 100 * growth)
    model = quietly(panel, multipliers={"policy_rate": "none"})
    assert "wrong_sign" in codes(given(model, assume={"USA:policy_rate": "5.5,5.5"}))


def test_a_level_typed_as_zero_is_remarked_on(model):
    assert "typed_zero" in codes(given(model, assume={"USA:policy_rate": "0"}))
    with pytest.raises(famar.FamarError, match="For no change"):
        given(model, assume={"USA:exports": "level:0"})
