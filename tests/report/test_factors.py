from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import famar
from famar.forecast.explanation import average_impacts, explain_row
from famar.forecast.factor_names import named_factors
from famar.projection import inspection
from famar.report.exports import report_files
from famar.report.factors import strongest_impact, unused_names, what_moves_together
from famar.report.figures.factor_maps import impacts_figure, loadings_figure
from famar.report.figures.style import plain
from famar.report.tables import digits_for, number
from famar.settings import from_toml
from tests.panels import growth_panel

pytestmark = pytest.mark.filterwarnings("ignore::famar.FamarWarning")  # the panels are not GDP

NAMES = ["Italy", "Spain", "Germany", "France", "Japan"]
SETTINGS = famar.Settings(transform="none", rank=(2, 2), horizon=1, models=["famar"])


def empty_panel(indicators=("GDP",)):
    periods = pd.period_range("2000", periods=1, freq="Y")
    return famar.Panel(np.ones((1, 5, len(indicators))), NAMES, indicators, periods)


def labels(columns, given):
    factors = named_factors(empty_panel(), np.array(columns).T, np.ones((1, 1)), given)[0]
    return [factor.label for factor in factors]


@pytest.fixture(scope="module")
def explained():
    return famar.explain(famar.backtest(growth_panel(signal=1.5), SETTINGS))


@pytest.mark.parametrize(
    ("loadings", "name", "sentence"),
    [
        ([0.59, 0.58, 0.55, 0.1, 0], "Euro area", "Italy, Spain and Germany move together (C1)."),
        (
            [0.5, 0.5, 0.5, 0.4, 0.3],
            "Euro area (mainly)",
            "Italy, Spain, Germany and others move together (C1).",
        ),
        ([0.7, 0, 0, 0, 0.6], "Italy and Japan", "Italy and Japan move together (C1)."),
        ([0.7, -0.6, 0, 0, 0], "Italy against Spain", "Italy moves against Spain (C1)."),
        ([0, 0.1, 0, 0, 0.99], "Japan", "Japan has a factor of its own (C1)."),
    ],
)
def test_a_factor_is_told_by_its_leading_members(loadings, name, sentence):
    rotated = SimpleNamespace(R=np.array(loadings)[:, None], C=np.ones((1, 1)))
    planted = SimpleNamespace(plan=SimpleNamespace(panel=empty_panel()), rotated=rotated)
    assert labels([loadings], {}) == [f"C1: {name}"]
    assert what_moves_together(planted) == (sentence, "Only GDP is in the panel.")


@pytest.mark.parametrize(
    ("members", "name"),
    [
        (("goods_exports", "Imports"), "Trade"),
        (("GDP deflator", "cpi_energy"), "Prices"),
        (("gdp", "industrial_production"), "Activity"),
        (("gdp", "GDP deflator"), "gdp and GDP deflator"),
    ],
)
def test_indicators_are_named_by_a_theme_that_they_share(members, name):
    factors = named_factors(empty_panel(members), np.ones((5, 1)), np.ones((2, 1)), {})[1]
    assert factors[0].name == name


def test_a_users_name_follows_its_members_and_lands_on_no_other_factor():
    south, japan = [0.7, 0.7, 0, 0, 0], [0, 0, 0, 0, 1]
    given = {"Italy,Spain": "South"}
    assert labels([south, japan], given) == ["C1: South", "C2: Japan"]
    assert labels([japan, south], given) == ["C1: Japan", "C2: South"]
    for other in ([0.7, -0.7, 0, 0, 0], [1, 0, 0, 0, 0], [0.5, 0.5, 0.5, 0.5, 0]):
        assert labels([other], given) == labels([other], {})


def test_names_reach_the_report_and_its_settings(explained):
    given = {explained.named_factors[0][1].key: "Periphery", "Atlantis": "Sunk"}
    panel, settings = growth_panel(signal=1.5), replace(SETTINGS, factor_names=given)
    ahead = famar.outlook(panel, settings)
    files = report_files(famar.backtest(panel, settings), ahead, "mine")
    assert b"C2: Periphery" in files["report.html"] and b"C2: Periphery" in files["impacts.csv"]
    assert from_toml(files["settings.toml"])[0].factor_names == given
    assert "“Sunk”" in unused_names(inspection.explanation(ahead))


def test_the_strongest_impact_is_that_of_the_table_and_only_an_estimate(explained):
    impacts = explained.impacts().groupby(["country_factor", "indicator_factor"])["standardised"]
    strongest = impacts.apply(lambda own: own.abs().mean()).idxmax()
    own, sentence = impacts.get_group(strongest), strongest_impact(explained.own_impacts)
    assert all(f"“{name}" in sentence for name in strongest) and "could be zero" in sentence
    digits = digits_for(own.to_numpy())
    assert number(own.min(), digits) in sentence and number(own.max(), digits) in sentence


def test_the_sentence_says_when_every_cell_is_noise(explained):
    tiny = replace(explained.own_impacts, standardised=explained.own_impacts.standardised / 1e3)
    assert strongest_impact(tiny, tested=True).startswith("No impact in this window can be told")


def test_standardised_impacts_are_in_the_targets_own_deviations():
    panel = growth_panel(signal=1.5)
    settings = replace(SETTINGS, preset="paper", window=32, pretrain=0)
    table = famar.explain(famar.backtest(panel, settings)).impacts()
    sd = pd.Series(panel.values[-32:, :, 0].std(axis=0), panel.countries)
    np.testing.assert_allclose(table["impact"] / table["country"].map(sd), table["standardised"])


def test_the_average_is_that_of_windows_matched_by_order_and_sign_where_factors_are_stable():
    result = famar.backtest(famar.bundled_panel("simulated"), famar.Settings(models=["famar"]))
    latest, rows = famar.explain(result), range(len(result.plan.origins))
    matched = np.mean([explain_row(result, row, latest.rotated).A for row in rows], axis=0)
    average = average_impacts(result, latest).points
    assert np.linalg.norm(average - matched) < 0.1 * np.linalg.norm(matched)


def test_figures_of_200_countries_say_what_they_draw():
    values = np.random.default_rng(0).normal(size=(30, 200, 3))
    periods = pd.period_range("1990", periods=30, freq="Y")
    panel = famar.Panel(values, [f"Area {k}" for k in range(200)], ["gdp", "a", "b"], periods)
    wide = famar.explain(famar.backtest(panel, replace(SETTINGS, window=26, lambda_ratio=1)))
    figures = loadings_figure(wide, "mine"), impacts_figure(wide.own_impacts, "mine")
    for figure, said in zip(figures, ("the 30 of 200", "24 of 200 countries"), strict=True):
        words = " ".join(note.text for note in figure.layout.annotations).replace("<br>", " ")
        assert said in words and "Source: mine" in words and "Window 1993 to 2019" in words
        assert {trace.coloraxis for trace in figure.data} == {"coloraxis"}


@pytest.mark.parametrize("lines", [None, 1, 2])
def test_a_label_is_never_cut_or_broken_inside_a_word(lines):
    label = "Netherlands, goods_exports and a great many more words after them"
    parts = plain(label, 8, lines).split("<br>")
    assert " ".join(parts) == label and len(parts) <= (lines or len(parts))
