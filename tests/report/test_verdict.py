from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import famar
from famar.report.figures.timeline import gain_curve
from famar.report.verdict import verdict, what_would_help
from tests.panels import fitted, growth_panel


def run(panel, **settings):
    return fitted(panel, famar.Settings(**{"transform": "none", "models": ["famar"]} | settings))


def test_a_clear_win_is_called_one():
    result = run(growth_panel(periods=130, signal=1.5))
    judged = verdict(result)
    assert judged.outcome == "better"
    assert (
        f"{result.scores['r2'].mean():.3f}" in judged.details
        and "Without 2020–21" in judged.details
    )


def test_a_loss_is_said_plainly():
    noise = replace(growth_panel(), values=np.random.default_rng(0).normal(size=(60, 5, 4)))
    assert verdict(run(noise, lambda_ratio=0.05)).headline == "FAMAR does not beat AR(1) here."


@pytest.mark.parametrize(
    ("ours", "ar1", "words", "has_advice"),
    [
        (0.132, 0.131, "is level with AR(1).", False),
        (0.131, 0.132, "is level with AR(1).", False),
        (0.150, 0.131, "beats AR(1)", False),
        (0.001, 0.002, "level with AR(1), and no better than the plain mean", True),
        (-0.01, -0.10, "ahead of AR(1), but no better than the plain mean", True),
    ],
)
def test_a_lead_needs_a_margin_and_no_skill_gets_advice(monkeypatch, ours, ar1, words, has_advice):
    result = run(growth_panel(periods=130, signal=1.5))
    r2 = pd.DataFrame({"famar": [ours], "ar1": [ar1]})
    monkeypatch.setattr(type(result), "r2_table", lambda *_, **__: r2)
    judged = verdict(result)
    assert words in judged.headline
    assert (
        ("monthly series" in judged.details) == ("more countries" in judged.details) == has_advice
    )


def test_the_advice_names_only_what_is_lacking():
    panel = famar.bundled_panel("pwt")
    assert what_would_help(panel).startswith("A nowcast of quarterly GDP")
    assert "more countries" not in what_would_help(panel)
    assert "nowcast" not in what_would_help(panel, is_nowcast=True)


def test_a_short_sample_cannot_tell():
    assert "too short to tell" in verdict(run(growth_panel(signal=1.5), window=45)).headline


def test_the_gain_curve_ends_at_r2():
    result = run(growth_panel())
    curve = gain_curve(result.errors("famar"), result.errors("mean"))
    assert curve[-1] == pytest.approx(result.scores["r2"].mean())
