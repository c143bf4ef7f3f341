"""Running again into a run's folder loses nothing."""

import shutil
from pathlib import Path

import pytest

QUICK = "--window 30 --rank 2,2 --models mean"
BACKTEST = {"forecasts.csv", "scores.csv", "r2.tex", "settings.toml", "tidy-data.csv"}


def files_in(folder):
    return {p.name: p.read_bytes() for p in Path(folder).glob("[!.]*") if p.is_file()}


@pytest.fixture(params=["with a manifest", "without"])
def earlier(request, run):
    assert run(f"famar backtest data.csv {QUICK} --out r")[0] == 0
    if request.param == "without":
        Path("r/.famar-results.json").unlink()
    return files_in("r")


def test_a_run_that_cuts_its_own_data_keeps_a_copy_that_reopens(run, earlier):
    status, _, notes = run("famar backtest --settings r/settings.toml --start 2003 --out r")
    assert status == 0 and f"tidy-data.csv in {Path('r/kept-1')}" in notes
    assert b"2002Q4" in earlier["tidy-data.csv"] and b"2002Q4" not in files_in("r")["tidy-data.csv"]
    assert run("famar backtest --settings r/kept-1/settings.toml --out again")[0] == 0
    assert files_in("again") == earlier


def test_the_same_run_again_changes_nothing(run, earlier):
    assert run("famar backtest --settings r/settings.toml --out r")[0] == 0
    assert files_in("r") == earlier and not Path("r/kept-1").exists()


@pytest.mark.parametrize("command", ["forecast", "explain"])
def test_another_command_leaves_one_run_and_the_users_files(run, earlier, command):
    Path("r/summary.csv").write_text("my,own\n")
    line = f"famar {command} data.csv --window 40 --rank 2,2 --countries DEU"
    assert run(f"{line} --out r")[0] == run(f"{line} --out fresh")[0] == 0
    assert files_in("r") == files_in("fresh") | {"summary.csv": b"my,own\n"}
    assert "settings.toml" in files_in("r") and "scores.csv" not in files_in("r")


def test_an_edited_export_survives(run, earlier):
    edited = earlier["scores.csv"] + b"my remark\n"
    Path("r/scores.csv").write_bytes(edited)
    assert run("famar forecast data.csv --window 40 --rank 2,2 --out r")[0] == 0
    assert files_in("r/kept-1")["scores.csv"] == edited


def test_the_users_settings_are_kept_with_the_data_that_they_name(run):
    own = b'# Why 30\nwindow = 30\nmodels = ["mean"]\n[data]\nfile = "data.csv"\nsha256 = ""\n'
    Path("settings.toml").write_bytes(own)
    data = Path("data.csv").read_bytes()
    assert run("famar backtest --settings settings.toml --out .")[0] == 0
    assert files_in("kept-1") == {"settings.toml": own, "data.csv": data}
    assert files_in(".").keys() == BACKTEST | {"data.csv"}


@pytest.mark.parametrize("command", ["report --ahead 1", "sweep --over rank"])
def test_every_result_is_recognised_without_its_manifest(run, command):
    assert run(f"famar {command} data.csv --window 40 --rank 2,2 --countries DEU --out r")[0] == 0
    before = files_in("r")
    Path("r/.famar-results.json").unlink()
    assert run(f"famar backtest data.csv {QUICK} --start 2001 --out r")[0] == 0
    assert files_in("r").keys() == BACKTEST and files_in("r/kept-1") == before


def test_a_round_is_kept_whole_or_left_alone(run):
    forecast = "famar forecast data.csv --window 40 --rank 2,2 --models famar"
    assert run(f"{forecast} --end 2014Q2 --out r")[0] == 0
    first = files_in("r")
    assert run(f"{forecast} --end 2014Q2 --out r")[0] == 0 and not Path("r/kept-1").exists()
    assert run(f"{forecast} --out r")[0] == 0 and files_in("r/kept-1") == first
    assert run("famar compare r/kept-1 r --out changes")[0] == 0

    shutil.copytree("r/kept-1", "third")
    status, _, message = run("famar compare r/kept-1 r --out third")
    assert status == 2 and "holds a round" in message and files_in("third") == first

    shutil.make_archive("old", "zip", ".", "third")
    status, _, message = run("famar forecast data.csv old.zip")
    assert status == 2 and "(--settings)" in message and "famar compare" in message
