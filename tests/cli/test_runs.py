import socket
import tomllib
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import famar
from famar.settings.text_form import command_line
from famar.settings.toml_file import from_toml
from tests.panels import level_panel, tidy_csv, with_gaps
from tests.warned import warned_of

QUICK = "--window 40 --rank 2,2 --models famar,mean"


def test_backtest_writes_what_the_library_gives(run, tmp_path):
    status, out, _ = run(f"famar backtest data.csv {QUICK} --countries Germany --out a")
    settings = famar.Settings(window=40, rank=(2, 2), models=["famar", "mean"], countries=["DEU"])
    expected = famar.backtest(famar.read_panel("data.csv"), settings)
    assert status == 0 and "too short to tell" in out
    pd.testing.assert_frame_equal(pd.read_csv("a/forecasts.csv"), expected.forecasts)
    assert list(pd.read_csv("a/scores.csv"))[:4] == ["country", "horizon", "model", "r2"]
    stored = tomllib.loads((tmp_path / "a/settings.toml").read_text())
    assert (stored["format_version"], stored["transforms"]["gdp"]) == (4, "log_diff")


def test_stored_settings_reproduce_the_numbers_however_they_are_given(run, tmp_path):
    european = with_gaps(level_panel()).to_tidy().to_csv(index=False, sep=";", decimal=",")
    (tmp_path / "raw.csv").write_text(european)
    cut = "--decimal comma --start 2001 --panel-countries FRA,USA,DEU --transform-of cpi=yoy"
    assert run(f"famar report raw.csv {QUICK} {cut} --ahead 1 --out a")[0] == 0
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for path in (tmp_path / "a").iterdir():
            archive.write(path, path.name)
    settings = "--settings a/settings.toml"
    sources = (
        settings,
        "--settings a.zip",
        f"raw.csv {settings}",
        f"a/tidy-data.csv {settings}",
    )
    for out, source in zip("bcde", sources, strict=True):
        assert run(f"famar backtest {source} --out {out}")[0] == 0
        for name in ("forecasts.csv", "scores.csv"):
            assert (tmp_path / out / name).read_bytes() == (tmp_path / "a" / name).read_bytes()


def test_options_overrule_stored_settings_and_a_stale_end_is_pointed_out(run, tmp_path):
    run(f"famar backtest data.csv {QUICK} --end 2013 --out a")
    _, _, notes = run("famar backtest data.csv --settings a/settings.toml --transform diff --out b")
    assert "add --end 2014Q4" in notes
    assert set(from_toml((tmp_path / "b/settings.toml").read_bytes())[0].transforms.values()) == {
        "diff"
    }


def test_the_suggested_command_line_runs_the_same_settings(run, tmp_path):
    settings = famar.Settings(
        window=40, rank=(2, 1), alpha=-0.5, models=["ar1"], transforms={"cpi": "diff"}, horizon=2
    )
    assert run(command_line("backtest", settings, ["data.csv"]))[0] == 0
    expected = famar.backtest(famar.read_panel("data.csv"), settings).settings
    assert from_toml((tmp_path / "results/settings.toml").read_bytes())[0] == expected


def test_forecast_looks_past_the_end_and_takes_shocks(run):
    shocks = "--shock USA:exports=-3% --factor-shock 1,2=1"
    status, out, notes = run(f"famar forecast data.csv {QUICK} --horizon 2 {shocks} --out a")
    assert status == 0 and "Scenario" in out
    assert "Filled in for 2014Q3, 2014Q4" in notes and "not causes" in notes
    assert set(pd.read_csv("a/forecasts.csv")["period"]) == {"2014Q4", "2015Q1", "2015Q2"}
    settings = famar.Settings(window=40, rank=(2, 2), models=["famar", "mean"], horizon=2)
    with warned_of("already out"):
        ahead = famar.outlook(famar.read_panel("data.csv"), settings)
    expected = ahead.scenario({("USA", "exports"): -3}, {(1, 2): 1}).table
    assert len(expected) == 10 and (expected["change"].abs() > 0).all()
    pd.testing.assert_frame_equal(pd.read_csv("a/scenario.csv"), expected)


def test_explain_gives_standard_errors(run):
    assert run(f"famar explain data.csv {QUICK} --origin 2013Q1 --out a")[0] == 0
    settings = famar.Settings(window=40, rank=(2, 2), models=["famar"])
    result = famar.backtest(famar.read_panel("data.csv"), settings)
    explained = famar.explain(result, "2013Q1")
    expected = explained.impacts(errors=True).assign(**explained.own_impacts.covers)
    assert set(expected["window_to"]) == {"2013Q1"}
    assert len(expected) == 20 and (expected["standard_error"] > 0).all()
    pd.testing.assert_frame_equal(pd.read_csv("a/impacts.csv"), expected)


def test_tidy_makes_the_same_selection(run):
    out = run("famar tidy data.csv --panel-countries Japan --panel-indicators cpi --start 2014Q4")[
        1
    ]
    assert out.splitlines()[1:] == [f"JPN,cpi,2014Q4,{level_panel().values[-1, 3, 2]}"]


def test_simulated_results_stay_marked_when_reproduced(run):
    run("famar backtest --bundled simulated --models mean --out a")
    assert "simulated GDP growth" in run("famar backtest --settings a/settings.toml --out b")[1]
    assert set(pd.read_csv("b/scores.csv")["data"]) == {"simulated"}


def test_results_never_replace_an_input(run, tmp_path):
    content = tidy_csv(level_panel())
    (tmp_path / "scores.csv").write_bytes(content)
    status, _, error = run(f"famar backtest scores.csv {QUICK} --out .")
    assert status == 2 and "would replace your scores.csv" in error
    assert (tmp_path / "scores.csv").read_bytes() == content


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("backtest missing.csv --out a", "missing.csv"),
        ("backtest data.csv --out data.csv", "Cannot make the folder"),
        ("backtest data.csv --rank 4 --out a", "two whole numbers"),
        ("backtest data.csv --window many --out a", "whole number"),
        ("backtest data.csv --window 500 --out a", "Shorten the window"),
        ("backtest data.csv --penalty l0 --out a", "nuclear, lasso"),
        ("backtest --settings data.csv --out a", "not a valid settings file"),
        ("backtest --bundled imf --out a", "oecd, pwt, us, simulated"),
        ("forecast data.csv --shock exports=1", "USA:exports=-3"),
    ],
)
def test_a_mistake_gives_one_message_and_status_2(run, line, words):
    status, out, error = run(f"famar {line}")
    assert (status, out, error.count("Error:")) == (2, "", 1)
    assert words in error.splitlines()[-1]


def test_a_port_in_use_is_named(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, error = run(f"famar app --port {taken.getsockname()[1]}")
    assert status == 2 and "Choose another (--port" in error


def test_a_sweep_scores_its_grid_on_the_longest_windows_dates(run):
    status, out, err = run("famar sweep data.csv --over window,rank --transform log_diff --out a")
    table = pd.read_csv("a/sweep.csv").set_index(["window", "rank"])["r2"]
    settings = famar.Settings(window=40, rank=(2, 2), transform="log_diff", models=["famar"])
    longest = famar.backtest(famar.read_panel("data.csv"), settings)
    assert status == 0 and table[40, 2] == pytest.approx(longest.summary()["famar"].mean())
    assert "same 18 dates" in out and "Choosing from earlier errors only" in out
    assert f"{30 - len(table)} of 30 cells cannot run" in err and (15, 5) not in table
    assert run("famar sweep --settings a/settings.toml --out b")[1] == out
    status, _, err = run("famar sweep data.csv --over penalty --out a")
    assert status == 2 and "rank,window" in err


def test_forecast_prints_and_writes_the_years_with_a_group(run):
    status, out, _ = run(f"famar forecast data.csv {QUICK} --group Two=USA:2,DEU:1 --out a")
    settings = famar.Settings(window=40, rank=(2, 2), groups={"Two": "USA:2,DEU:1"})
    with warned_of("Two is United States, Germany", "already out"):
        expected = famar.outlook(famar.read_panel("data.csv"), settings).annual
    assert status == 0 and "Calendar years" in out and "Two" in set(expected["country"])
    pd.testing.assert_frame_equal(pd.read_csv("a/annual.csv"), expected)
    assert run("famar forecast --settings a/settings.toml")[1] == out


def test_a_scenario_is_stored_with_its_run(run):
    paths = '--assume USA:gdp=0,-0.5 --scenario "Weak trade/DEU:exports=-2" --shock USA:exports=-3'
    status, out, _ = run(f"famar forecast data.csv {QUICK} --horizon 2 {paths} --view yoy --out a")
    assert status == 0 and "Scenario “Weak trade”, % on a year earlier" in out
    assert list(pd.read_csv("a/outlook.csv").columns[-4:]) == [
        "view",
        "below_zero",
        "baseline",
        "assumed",
    ]
    assert run("famar forecast --settings a/settings.toml --view yoy --out b")[0] == 0
    for name in ("outlook.csv", "annual.csv", "scenarios.csv", "scenario.csv", "assumed.csv"):
        assert Path("a", name).read_bytes() == Path("b", name).read_bytes()
    assert run("famar report --settings a/settings.toml --out c")[0] == 0
    assert "Weak trade" in Path("c/report.html").read_text() + Path("c/settings.toml").read_text()
    assert "scenarios" in pd.read_excel("c/workbook.xlsx", sheet_name=None, engine="calamine")


def test_two_rounds_are_compared_and_left_as_they_are(run):
    assert run(f"famar forecast data.csv {QUICK} --end 2014Q2 --out a")[0] == 0
    assert run(f"famar report data.csv {QUICK} --out b")[0] == 0
    assert run(f"famar backtest data.csv {QUICK} --out c")[0] == 0
    before = {path: path.read_bytes() for path in Path().glob("[ab]/*")}
    status, out, _ = run("famar compare a b --out changes")
    columns = ["country", "period", "old", "new", "releases", "revisions", "settings"]
    assert status == 0 and list(pd.read_csv("changes/changes.csv").columns[:7]) == columns
    assert "United States' 2015 is" in out
    for line, words in (
        ("a b --out b", "must stay"),
        ("c b --out d", "outlook.csv"),
        ("data.csv b --out d", "no readable"),
    ):
        status, _, message = run(f"famar compare {line}")
        assert status == 2 and words in message
    assert before == {path: path.read_bytes() for path in Path().glob("[ab]/*")}
