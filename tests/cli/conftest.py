import shlex
import sys

import pytest

from famar.cli import main
from tests.panels import level_panel, tidy_csv, with_gaps


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds data.csv; gives its status and output."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data.csv").write_bytes(tidy_csv(with_gaps(level_panel())))

    def run(line):
        monkeypatch.setattr(sys, "argv", shlex.split(line))
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run
