import io
import re

import pandas as pd
import pytest

import famar
from famar.report.exports import report_files
from famar.report.r2_table import R2Table
from tests.panels import growth_panel


@pytest.fixture(scope="module")
def panel():
    return growth_panel(periods=70, start="2007Q1")  # to 2024Q2


@pytest.fixture(scope="module")
def result(panel):
    return famar.backtest(panel, famar.Settings(window=30, models=["famar", "ar1"]))


def recomputed(forecasts):
    squares = forecasts.assign(
        ours=(forecasts["actual"] - forecasts["forecast"]) ** 2,
        theirs=(forecasts["actual"] - forecasts["mean"]) ** 2,
    )
    sums = squares.groupby("country", sort=False)[["ours", "theirs"]].sum()
    return list(1 - sums["ours"] / sums["theirs"])


def test_the_scores_follow_from_the_forecasts_though_the_mean_is_no_model(result):
    forecasts = result.forecasts.query("model == 'famar' and period >= '2016'")
    calm = forecasts[~forecasts["period"].str.match("202[01]")]
    rows = R2Table(result, start="2016", without_2020_21=True).rows
    assert list(rows["famar"][:-1]) == pytest.approx(recomputed(calm))
    assert list(rows["famar_in_full"][:-1]) == pytest.approx(recomputed(forecasts))
    assert rows["famar"].iloc[-1] == pytest.approx(sum(recomputed(calm)) / 5)


@pytest.mark.parametrize(
    ("choice", "words", "column"),
    [
        ({}, "from 2014Q4 to 2024Q2, including 2020–21", "included"),
        ({"without_2020_21": True}, "from 2014Q4 to 2024Q2, leaving out 2020–21", "left out"),
        ({"end": "2018"}, "to 2018Q4, none of them in 2020–21", "not in the sample"),
    ],
)
def test_each_form_says_what_it_covers(result, choice, words, column):
    table = R2Table(result, **choice)
    assert words in table.caption and "quarterly model" in table.caption
    assert words.replace("–", "--") in table.latex().decode()
    assert set(table.for_csv()["years_2020_21"]) == set(table.scores()["years_2020_21"]) == {column}


def test_a_report_prints_one_score_in_its_page_its_csv_and_its_latex(panel, result):
    files = report_files(result, famar.outlook(panel, result.settings), "")
    csv = pd.read_csv(io.BytesIO(files["r2.csv"]), index_col="country")["famar"]["USA"]
    latex = re.search(r"USA & \$(\S+)\$", files["r2.tex"].decode())[1]
    page = files["report.html"].decode().partition("Out-of-sample R², without 2020–21")[2]
    shown = re.search(r"USA</td><td[^>]*>([^<]+)<", page)[1]
    expected = result.score(without_2020_21=True).set_index(["country", "model"])["r2"]
    assert csv == pytest.approx(expected["USA", "famar"])
    assert latex == shown.replace("−", "-") == f"{csv:.3f}"
