from dataclasses import replace

import numpy as np
import pytest

import famar
from famar.report.figures.timeline import gain_curve
from famar.report.verdict import verdict
from tests.panels import growth_panel


def run(panel, **settings):
    return famar.backtest(
        panel, famar.Settings(**{"transform": "none", "models": ["famar"]} | settings)
    )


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


def test_a_short_sample_cannot_tell():
    assert "too short to tell" in verdict(run(growth_panel(signal=1.5), window=45)).headline


def test_the_gain_curve_ends_at_r2():
    result = run(growth_panel())
    curve = gain_curve(result.errors("famar"), result.errors("mean"))
    assert curve[-1] == pytest.approx(result.scores["r2"].mean())
