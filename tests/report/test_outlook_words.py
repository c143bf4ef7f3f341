import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from famar.projection import inspection
from famar.report import countries
from famar.report import outlook as summary
from famar.report.tables import number
from tests.panels import changed, level_panel
from tests.projection.looks import look, rows_of, with_target


def test_the_headlines_and_the_table_show_the_outlooks_own_figures():
    ahead = look(changed(level_panel(periods=58), np.s_[-1, 1, 0], np.nan), "already out")
    cards, annual = summary.headlines(ahead, 1), rows_of(ahead.annual, "DEU")
    assert [card.label for card in cards] == [
        "Growth in 2014",
        "Growth in 2015",
        "Chance of a fall in 2014Q2",
    ]
    assert [card.value for card in cards[:2]] == [f"{number(x, 1)}%" for x in annual["forecast"]]
    table = countries.all_countries(ahead).set_index("country")
    assert list(table.index) == ["USA", "DEU", "JPN", "FRA", "ITA"]
    assert table.loc["DEU", ["Data to", "2015"]].tolist() == ["2014Q1", cards[1].value[:-1]]


def test_a_forecast_with_no_skill_is_called_that():
    noise = np.random.default_rng(0).normal(0.5, 1, (120, 5))
    panel = with_target(
        100 * np.exp(noise.cumsum(0) / 100), level_panel(periods=120, start="1990Q1")
    )
    ahead = look(panel, window=40)
    assert "no better than the mean" in summary.trust(ahead, 0)
    assert "no better than the mean" in " ".join(summary.remarks(ahead))
    assert "less squared error" in summary.trust(
        look(level_panel(periods=120, start="1990Q1"), window=40), 0
    )


def test_the_drivers_name_the_indicator_that_moved():
    panel = level_panel(periods=120, start="1990Q1", signal=2)
    panel = changed(panel, np.s_[-1, 0, 3], 0.9 * panel.values[-1, 0, 3])
    named = replace(panel, indicator_names={"jobs": "Employment"})
    assert "mainly through Employment (−" in summary.drivers(
        look(named, "far outside", window=60, lambda_ratio=0.1), 0
    )


def test_the_drivers_add_up_to_the_figure_that_is_shown():
    fast = level_panel().values[:, :, 0] ** 4 * 1.1 ** np.arange(60)[:, None]
    ahead = look(with_target(np.log(fast), form="log"), "taken for a logarithm")
    figures = re.findall(r"[+−]?\d+\.\d+", summary.drivers(ahead, 0))
    baseline, move = (float(text.replace("−", "-")) for text in figures[:2])
    assert baseline + move == pytest.approx(ahead.table()["forecast"][0], abs=0.011)


def test_an_empty_band_is_put_down_to_its_own_cause():
    panel = changed(level_panel(periods=120, start="1990Q1"), np.s_[:, 1:3, 0], 500)
    notes = "not behave like real GDP", "no band and no chance"
    ahead = look(
        panel, *notes, "Flat is", "Mixed is", groups={"Flat": "DEU:1,FRA:1", "Mixed": "USA:1,DEU:1"}
    )
    empty = ahead.table().loc[lambda rows: rows["lower95"].isna(), "country"]
    assert inspection.constant_targets(ahead) == tuple(empty.unique()) == ("DEU", "FRA", "Flat")
    assert "target is constant" in summary.headlines(ahead, 1)[0].details[0]
    assert "too few" not in " ".join(summary.remarks(ahead))
    short = look(panel, *notes, window=110)
    assert "Too few" in summary.headlines(short, 0)[0].details[0]
    assert "too few" in " ".join(summary.remarks(short))


def test_countries_that_end_in_different_years_each_show_two():
    ahead = look(changed(level_panel(), np.s_[-1, 1, 0], np.nan), "already out")
    table = countries.all_countries(ahead).set_index("country")
    assert list(table.loc[["USA", "DEU"], "First year"]) == ["2015", "2014"]
    assert not (table == "–").any(axis=None)
    numbers = countries.sortable(ahead).set_index("country")["Growth, second year"]
    assert numbers["DEU"] == ahead.annual.query("country == 'DEU'")["forecast"].iloc[1]


def test_old_data_are_called_old():
    assert "end in 2014Q4, " in summary.age_of_the_data(look(level_panel()), 0)
    start = str(pd.Period.now("Q") - 61)
    assert summary.age_of_the_data(look(level_panel(start=start)), 0) == ""


def test_an_assumed_value_is_marked_in_the_headlines_and_the_table():
    given = look(level_panel()).given({("USA", "gdp"): [-0.5]})
    cards = summary.headlines(given, 0)
    assert (
        "With assumed values" in cards[0].details[-1] and "Assumed: −0.50%" in cards[2].details[0]
    )
    marked = countries.all_countries(given).set_index("country")["2015Q1"].str.contains("assumed")
    assert list(marked.index[marked]) == ["USA"]
