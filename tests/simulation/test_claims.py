"""Small seeded versions of the studies: what holds, and what does not."""

from functools import cache

import numpy as np
import pytest

from famar.report.figures.simulation import figures
from famar.simulation.runner import run_study
from famar.simulation.studies import STUDIES

SMALL = {
    "normality": {"replications": 400},
    "factors-1": {"replications": 15},
    "factors-2": {"replications": 10},
    "setting-1": {"replications": 4, "points": [10, 22]},
    "setting-2": {"replications": 3, "points": [150, 1200]},
    "unrelated-1": {"replications": 3, "points": [14]},
    "unrelated-2": {"replications": 3, "points": [18]},
    "unrelated-3": {"replications": 2, "points": [600]},
    "sparse": {"replications": 4, "points": [100, 800]},
}


@cache
def study(name):
    return run_study(name, size="quick", **SMALL[name])


def means(name, measure):
    """Points × methods."""
    summary = study(name).summary().query("measure == @measure")
    return summary.pivot(index="point", columns="method", values="mean")


def slope(errors):
    return np.polyfit(np.log(errors.index), np.log(errors), 1)[0]


def test_loading_errors_are_gaussian_around_the_rotated_truth():
    entries = study("normality").summary()
    assert len(entries) == 12 * 3 + 16 * 2
    assert entries["bias"].abs().max() < 0.2
    assert entries["distance"].max() < 0.1
    assert entries["coverage_95"].mean() == pytest.approx(0.95, abs=0.01)


def test_factor_errors_fall_with_the_panel_but_not_with_the_sample():
    assert slope(means("factors-1", "error_F")["famar"]) == pytest.approx(-1, abs=0.2)
    assert slope(means("factors-2", "error_F")["famar"]) == pytest.approx(0, abs=0.1)
    assert slope(means("factors-1", "error_U")["weighted_average"]) < -0.8


def test_averaging_helps_and_weighting_helps_more():
    errors = means("factors-1", "error_U")
    assert (errors["weighted_average"] < errors["plain_average"]).all()
    assert (errors["plain_average"] < errors["no_average"]).all()


def test_a_is_recovered_in_the_rotated_basis():
    assert means("setting-1", "error_A").max(axis=None) < 0.002
    assert slope(means("setting-2", "error_A")["famar"]) < -0.2


@pytest.mark.parametrize("name", ["setting-1", "setting-2"])
def test_famar_trails_the_oracle_and_ties_with_plain_regression(name):
    errors = means(name, "rmse_y")
    assert (errors["famar"] / errors["oracle"]).between(1.01, 1.5).all()
    assert (errors["famar"] / errors["matrix_regression"]).between(0.93, 1.07).all()
    assert (means(name, "converged") == 1).all(axis=None)


def test_much_of_the_error_in_b_lies_along_the_projections():
    whole, identified = (means("setting-2", m).loc[1200] for m in ("error_B", "error_B_identified"))
    assert whole["famar"] > 2 * whole["oracle"]
    assert identified["famar"] < 0.7 * whole["famar"]


@pytest.mark.parametrize("name", ["unrelated-1", "unrelated-2", "unrelated-3"])
def test_an_unrelated_a_distorts_the_b_of_plain_regression_more(name):
    errors = means(name, "error_B")
    assert (errors["famar"] < errors["matrix_regression"]).all()


def test_the_sparse_cells_are_found_once_the_sample_is_long_enough():
    assert (means("sparse", "cells_found").loc[800] == 1).all()
    assert means("sparse", "exact_support")["famar_any_lambda"].tolist() == [0, 1]
    mistakes = means("sparse", "false_cells").loc[800]
    assert mistakes["famar_scad"] < mistakes["famar"]


@pytest.mark.parametrize("name", STUDIES)
def test_every_study_is_reported_as_simulated(name):
    result = study(name)
    assert set(result.table["data"]) == set(result.summary()["data"]) == {"simulated"}
    assert result.findings() and "nan" not in " ".join(map(str, result.findings()))
    drawn = figures(result)
    assert len(drawn) >= 2
    for _, figure in drawn:
        assert "Simulated data" in [note.text for note in figure.layout.annotations]
        assert any(axis.title.text for axis in figure.select_xaxes())
        assert figure.layout.yaxis.title.text


def test_figures_draw_the_means_of_the_summary():
    _, figure = figures(study("setting-1"))[0]
    line = next(trace for trace in figure.data if trace.name == "FAMAR")
    assert dict(zip(line.x, line.y, strict=True)) == means("setting-1", "rmse_y")["famar"].to_dict()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["normality", "setting-1", "sparse"])
def test_one_replication_is_enough_for_a_report(name):
    result = run_study(name, size="quick", replications=1, points=[min(STUDIES[name].quick.shapes)])
    assert result.summary()["sd"].isna().all()
    assert any("Too few" in finding.answer for finding in result.findings())
    assert bool(figures(result)) == (name != "normality")
