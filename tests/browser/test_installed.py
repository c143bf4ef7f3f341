import os
import subprocess
import sys
import zipfile

import pytest

from famar.resources import ROOT
from tests.browser.driver import Visitor, server

pytestmark = pytest.mark.browser


def test_the_wheel_works_outside_the_checkout(browser, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    # Interpreted, since a second copy of the solver would have to be compiled again.
    env = {"PYTHONPATH": str(tmp_path / "site"), "NUMBA_DISABLE_JIT": "1"}

    def python(*words):
        command = [sys.executable, *words]
        return subprocess.check_output(command, cwd=tmp_path, env=os.environ | env, text=True)

    assert "site" in python("-c", "from famar.resources import ROOT; print(ROOT.parts[-3])")
    assert "DEU" in python("-m", "famar", "backtest", "--window", "122", "--out", "results")
    assert "carry_over" in python("-m", "famar", "forecast", "--models", "famar")
    assert "USA" in python("-m", "famar", "nowcast")
    with server(env=env, cwd=tmp_path) as (url, _):
        visitor = Visitor(browser, url).open("Factors", "?window=122")
        assert visitor.errors() == [] and visitor.charts().count() == 4
        # The bundled configuration hides Streamlit's own list of pages.
        assert visitor.page.get_by_test_id("stSidebarNav").count() == 0
        visitor.close()
