from dataclasses import replace

import numpy as np
import pandas as pd
import pycountry

import famar
from famar.panel.assumptions import assumptions
from famar.panel.preparation import prepare, recorded
from famar.report.diagnostics import sentence, topic
from tests.panels import changed, growth_panel, level_panel


def said(panel, **chosen):
    settings = famar.Settings(**chosen)
    return {topic(line): sentence(line) for line in assumptions(prepare(panel, settings), settings)}


def download(countries=249, indicators=30):
    """In alphabetical order, so that the United States comes late."""
    codes = sorted({c.alpha_3 for c in list(pycountry.countries)[: countries - 1]} | {"USA"})
    values = np.random.default_rng(0).normal(size=(40, len(codes), indicators))
    names = ["gdp", *(f"x{k}" for k in range(1, indicators))]
    return famar.Panel(values, codes, names, pd.period_range("1980", periods=40, freq="Y"))


def test_the_usable_block_leaves_out_the_sparse_and_says_why():
    countries = ("USA", "DEU", "FRA", "JPN", "ITA", "OECD")
    panel = replace(growth_panel(countries=6), countries=countries)
    for hole in (np.s_[:15, 1:], np.s_[:50, 4], np.s_[::2, :, 3], np.s_[-1, 1:3]):
        panel = changed(panel, hole, np.nan)
    settings = famar.Settings(block="usable")
    data = prepare(panel, settings)
    stored = recorded(settings, data)
    assert stored.panel_countries == ("USA", "DEU", "FRA", "JPN")
    assert stored.panel_indicators == ("gdp", "exports", "cpi")
    assert (stored.start, stored.end) == ("2003Q4", "2014Q4")
    reasons = {omission.name: omission.reason for omission in data.omissions}
    assert set(reasons) == {"OECD", "ITA", "jobs", "2000Q1 to 2003Q3"}
    assert "group" in reasons["OECD"] and "too few values" in reasons["ITA"]
    assert prepare(data.levels, stored).levels.digest == data.levels.digest


def test_a_cut_keeps_the_largest_economies_even_with_shorter_series():
    panel = download()
    panel = changed(panel, np.s_[:20, panel.countries.index("USA")], np.nan)
    for block, count in (("auto", 200), ("usable", 40)):
        kept = prepare(panel, famar.Settings(block=block)).levels.countries
        assert len(kept) == count and {"USA", "CHN", "DEU", "IND"} <= set(kept)
    assert said(panel)["Left out"] == (
        "20 indicators to stay within 2,000 series; 48 countries to stay within 2,000 series."
    )


def test_what_the_user_names_is_never_cut():
    panel = download()
    assert "TUV" not in prepare(panel, famar.Settings()).levels.countries
    assert "TUV" in prepare(panel, famar.Settings(countries=["TUV"])).levels.countries
    for chosen in ({"panel_countries": panel.countries}, {"block": "whole"}):
        assert prepare(panel, famar.Settings(**chosen)).levels.countries == panel.countries


def test_a_predictor_that_runs_past_the_target_does_not_move_the_end():
    lines = said(changed(level_panel(), np.s_[-6:, :, 0], np.nan))
    assert lines["Last actual"] == "2013Q2."
    assert lines["Left out"] == "2013Q3 to 2014Q4 for lack of the target."


def test_ragged_and_stale_ends_are_told_apart():
    panel = changed(changed(level_panel(), np.s_[-1:, 1, 0], np.nan), np.s_[-9:, 2, 0], np.nan)
    assert said(panel)["Last actual"] == (
        "2014Q4 for USA, JPN, ITA; 2014Q3 for DEU; too long ago to forecast from for FRA (2012Q3)."
    )
