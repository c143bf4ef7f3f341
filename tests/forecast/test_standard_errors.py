import numpy as np
import pytest
from scipy.signal import lfilter

import famar
from benchmarks.coverage import DESIGNS, coverage
from famar.forecast.explanation import allowance, circular_blocks
from famar.report.figures.factor_maps import impacts_figure
from tests.panels import fitted, growth_panel


@pytest.mark.parametrize("design", ["plain", "uneven, heavy tails"])
def test_standard_errors_cover_about_95_percent(design):
    shares = coverage(DESIGNS[design], window=68, replications=20)
    assert all(0.91 < share < 0.985 for share in shares.values()), shares


@pytest.mark.parametrize("persistence", [0, 0.5])
def test_the_allowance_gives_95_percent_for_a_plain_mean(persistence):
    """No part of FAMAR is involved, so the allowance cannot have been fitted to it."""
    rng = np.random.default_rng(0)
    series = lfilter([1], [1, -persistence], rng.normal(size=(4000, 90)))
    means = [series[:, circular_blocks(90, rng, long=True)].mean(axis=1) for _ in range(200)]
    errors = np.std(means, axis=0, ddof=1) * allowance(1 / 3)
    assert 0.94 < np.mean(np.abs(series.mean(axis=1)) < 1.96 * errors) < 0.97


def test_the_heatmap_mutes_what_the_table_cannot_tell_from_zero():
    explained = famar.explain(famar.backtest(famar.bundled_panel("simulated")))
    table = explained.impacts(errors=True)
    noise = table["impact"].abs() <= 1.96 * table["standard_error"]
    figure = impacts_figure(explained.own_impacts, "", mute=True)
    muted = np.ravel([cells.z for cells in figure.data]) == 0
    assert noise.any() and not noise.all()
    np.testing.assert_array_equal(muted, noise)


@pytest.mark.parametrize("preset", ["recommended", "paper"])
def test_errors_are_in_the_targets_units_and_survive_gaps(preset):
    panel = growth_panel(signal=1.5)
    values = panel.values.copy()
    values[-12:-8, 1, 0] = np.nan
    settings = famar.Settings(
        preset=preset, window=32, rank=(2, 2), lambda_ratio=0.5, transform="none", models=["famar"]
    )
    errors = []
    for scale in (1, 100):
        rescaled = famar.Panel(scale * values, panel.countries, panel.indicators, panel.periods)
        impacts = famar.explain(fitted(rescaled, settings)).impacts(errors=True)
        errors.append(impacts["standard_error"] / scale)
    assert (errors[0] > 0).all()
    np.testing.assert_allclose(*errors, rtol=1e-3)
