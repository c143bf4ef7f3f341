import re

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from famar.cli.simulate import simulate
from famar.errors import FamarError, FamarWarning
from famar.simulation import runner
from famar.simulation.studies import STUDIES

commands = typer.Typer()
commands.command()(simulate)


def invoke(out, *options):
    small = ["--quick", "--jobs", "1", "--replications", "3", "--points", "10,22"]
    arguments = ["factors-1", "--out", str(out), *small, *options]
    return CliRunner().invoke(commands, arguments, catch_exceptions=False)


def test_it_writes_marked_tables_and_a_page_that_needs_no_network(tmp_path):
    out = tmp_path / "new" / "folder"
    done = invoke(out, "--seed", "7")
    assert done.exit_code == 0
    assert "Simulated data" in done.stdout and "average of the loadings help?" in done.stdout
    assert "6 of 6 replications done" in done.stderr

    expected = runner.run_study("factors-1", size="quick", replications=3, points=[10, 22], seed=7)
    pd.testing.assert_frame_equal(pd.read_csv(out / "replications.csv"), expected.table)
    assert set(pd.read_csv(out / "summary.csv")["data"]) == {"simulated"}
    page = (out / "figures.html").read_text(encoding="utf-8")
    assert "plotly.js v" in page and not re.search(r"<(script|link)[^>]* (src|href)=", page)
    assert page.count('id="figure-') == 2


def test_an_interruption_says_how_to_resume(tmp_path, monkeypatch):
    replicate = runner._replicate

    def interrupted(identity, key):
        if key[1] == 3:
            raise KeyboardInterrupt
        return replicate(identity, key)

    with monkeypatch.context() as patch:
        patch.setattr(runner, "_replicate", interrupted)
        stopped = invoke(tmp_path)
    assert stopped.exit_code == 130 and "again to resume" in stopped.stderr
    assert invoke(tmp_path).stderr.startswith("4 of 6 replications done")


def test_points_must_be_numbers(tmp_path):
    with pytest.raises(FamarError, match="whole numbers such as"):
        invoke(tmp_path, "--points", "10-22")


def test_a_file_is_not_a_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(FamarError, match="Choose a folder"):
        invoke(tmp_path / "file")


def test_results_that_cannot_be_written_are_not_lost(tmp_path):
    (tmp_path / "summary.csv").mkdir()
    with pytest.raises(FamarError, match="replications are kept"):
        invoke(tmp_path)
    (tmp_path / "summary.csv").rmdir()
    assert invoke(tmp_path).stderr.startswith("6 of 6")


def test_the_help_names_every_study():
    text = CliRunner().invoke(commands, ["--help"]).stdout
    assert [name for name in STUDIES if name not in text] == []


def test_an_edited_summary_is_kept_when_the_study_grows(tmp_path):
    invoke(tmp_path)
    (tmp_path / "summary.csv").write_text("mine")
    with pytest.warns(FamarWarning, match="summary.csv in"):
        invoke(tmp_path, "--replications", "4")
    assert [path.read_text() for path in (tmp_path / "kept-1").iterdir()] == ["mine"]
    assert set(pd.read_csv(tmp_path / "summary.csv")["replications"]) == {4}
