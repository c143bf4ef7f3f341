"""The sweep, the sidebar and what the downloaded tables cover, without a browser."""

import io
import json

import pandas as pd
import pytest

from tests.dashboard.test_pages import errors, offered, opened  # noqa: F401
from tests.panels import level_panel, tidy_csv


@pytest.fixture
def downloaded(offered):  # noqa: F811
    return lambda name: pd.read_csv(io.BytesIO(offered[name]()))


def outlines(app):
    return json.loads(app.get("plotly_chart")[-1].proto.spec)["layout"].get("shapes", [])


def sweep_button(app):
    return next((button for button in app.button if "the sweep" in button.label), None)


def test_a_sweep_survives_other_axes_and_marks_the_run_in_force(downloaded):
    app = opened("Tuning", tidy_csv(level_panel()), window=21)
    app.selectbox(key="sweep").set_value("window").run()
    sweep_button(app).click().run()
    assert outlines(app) == []
    app.selectbox(key="sweep").set_value("rank").run()
    assert sweep_button(app) is not None
    app.selectbox(key="sweep").set_value("window").run()
    assert sweep_button(app) is None

    cells = downloaded("sweep.csv")
    for column, has_other_dates in ((1, True), (5, False)):
        app.slider(key="window").set_value(int(cells["window"][column])).run()
        [outline] = outlines(app)
        assert (outline["x0"] + outline["x1"]) / 2 == pytest.approx(column)
        said = next(text.value for text in app.markdown if "outlined" in text.value)
        assert ("top of the page" in said) == has_other_dates
    assert downloaded("runs.csv")["Average R²"][0] == pytest.approx(cells["r2"][5])
    assert list(cells)[:4] == ["window", "r2", "scored_from", "scored_to"]


@pytest.mark.parametrize(("calm", "dates"), [(True, 53), (False, 61)])
def test_the_runs_say_which_dates_they_cover(calm, dates, downloaded):
    opened("Tuning", query={"without_2020_21": str(calm), "countries": "USA"})
    run = downloaded("runs.csv").iloc[0]
    assert list(run.index[:4]) == ["run", "settings", "Average R²", "R² United States"]
    assert list(run.iloc[4:8]) == ["2011Q2", "2026Q2", dates, not calm]


@pytest.mark.parametrize("study", ["factors-1", "normality", "sparse", "setting-1"])
def test_a_study_is_shown_in_words_and_its_file_says_what_it_covers(study, downloaded):
    query = {"view.study": study, "view.seed": "3", f"view.replications-{study}": "2"}
    app = opened("Simulation", query=query)
    table = app.expander[0].get("html")[0].proto.body
    assert errors(app) == [] and "Error in the" in table and "_" not in table and "[" not in table
    covered = downloaded("simulation.csv")[["study", "seed", "replications"]].drop_duplicates()
    assert covered.to_numpy().tolist() == [[study, 3, 2]]


@pytest.mark.parametrize("rank", [None, "auto", (4, 3)])
def test_the_sidebar_counts_the_factors_of_own_weights(rank):
    panel = level_panel()
    weights = {country: [1, k] for k, country in enumerate(panel.countries)}
    app = opened("Tuning", tidy_csv(panel), country_weights=weights, rank=rank)
    box = app.selectbox(key="rank-Country")
    assert errors(app) == [] and (box.value, box.disabled) == (2, True)


@pytest.mark.parametrize("name", ["Overview", "Backtest", "Tuning", "Impacts"])
def test_the_preset_paper_fits_a_short_panel_and_says_so(name):
    app = opened(name, tidy_csv(level_panel()), preset="paper")
    assert errors(app) == [] and app.slider(key="window").value == 30
    assert "Shortened from the paper's 68" in app.sidebar.caption[0].value
