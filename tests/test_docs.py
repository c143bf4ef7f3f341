"""The manual's examples run, and its links and lists are current."""

import re
import shlex
import sys
from dataclasses import fields, replace

import pytest

import famar
from famar.cli import main
from famar.resources import ROOT
from famar.settings.toml_file import from_toml
from tests.panels import level_panel

PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    found = re.findall(rf"```{language}\n(.*?)```", text(name), re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("code", blocks("docs/python.md", "python"), ids=["panels", "arrays"])
def test_python_examples_run(code, capsys):
    exec(code, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("name", ["docs/tutorial.md", "docs/settings.md"])
def test_command_examples_run(name, tmp_path, monkeypatch):
    names = ("Gross domestic product", "Exports", "Imports", "Investment")
    download = replace(level_panel(), indicators=names).to_tidy()
    download.columns = ["REF_AREA", "TRANSACTION", "TIME_PERIOD", "OBS_VALUE"]
    download.assign(FREQ="Q", UNIT_MULT=6).to_csv(tmp_path / "oecd.csv", index=False)
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(name, "sh")).splitlines():
        monkeypatch.setattr(sys, "argv", shlex.split(line))
        with pytest.raises(SystemExit) as stopped:
            main()
        assert stopped.value.code == 0, line


def test_the_settings_example_opens():
    settings, _ = from_toml(blocks("docs/settings.md", "toml")[0].encode())
    assert (
        famar.backtest(famar.bundled_panel(), replace(settings, models=["mean"])).settings.window
        == 60
    )


def test_every_setting_and_public_name_is_documented():
    assert all(f"`{field.name}`" in text("docs/settings.md") for field in fields(famar.Settings))
    assert all(getattr(famar, name) and name in text("docs/python.md") for name in famar.__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
