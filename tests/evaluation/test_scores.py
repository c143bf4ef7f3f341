import pytest

import famar
from tests.panels import fitted, growth_panel


@pytest.fixture(scope="module")
def result():
    return fitted(growth_panel(start="2010Q1"), famar.Settings(window=24, transform="none"))


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({}, lambda period: period > ""),
        ({"start": "2018", "end": "2021Q2"}, lambda period: period.between("2018Q1", "2021Q2")),
        ({"without_2020_21": True}, lambda period: ~period.between("2020Q1", "2021Q4")),
    ],
)
def test_scores_follow_from_the_forecasts(result, options, kept):
    rows = result.forecasts.query("country == 'DEU'")
    wide = rows[kept(rows["period"])].pivot(
        index=["period", "origin", "actual"], columns="model", values="forecast"
    )
    actual = wide.index.get_level_values("actual").to_numpy()
    panel = result.plan.panel
    last = panel.values[
        panel.periods.astype(str).get_indexer(wide.index.get_level_values("origin")), 1, 0
    ]
    squares = (wide.sub(actual, axis=0) ** 2).mean()
    expected = {
        "r2": 1 - squares["famar"] / squares["mean"],
        "rmse": squares["famar"] ** 0.5,
        "mae": abs(wide["famar"] - actual).mean(),
        "relative_rmse": (squares["famar"] / squares["ar1"]) ** 0.5,
        "direction_hits": ((wide["famar"] > last) == (actual > last)).mean(),
        "n": len(wide),
    }
    scores = result.score(**options).set_index(["country", "model"]).loc["DEU", "famar"]
    assert scores[list(expected)].to_dict() == pytest.approx(expected)


def test_scores_without_dates_are_undefined(result):
    scores = result.score(start="2090")
    assert len(scores) == len(result.scores) and scores["r2"].isna().all()
