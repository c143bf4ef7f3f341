from dataclasses import replace

import numpy as np
import pytest

import famar
from famar.forecast.plan import make_plan
from famar.tuning import comparison, sweep
from tests.panels import changed, fitted, growth_panel, level_panel

BASE = famar.Settings(transform="none", models=["famar", "mean"], rank=(2, 2))


def runs(panel):
    changes = [{"window": 14, "lambda_ratio": 0.05}, {"window": 30}, {"window": 20}]
    return [fitted(panel, replace(BASE, **change)) for change in changes]


def test_runs_share_the_longest_windows_dates_and_baseline():
    results = runs(growth_panel())
    compared = comparison.compare(results)
    assert list(compared.periods.astype(str)) == list(results[1].forecasts["period"].unique())
    assert compared.baseline == "the mean of the last 30 periods"
    short, long = (
        r.forecasts.query("country == 'DEU'").set_index(["model", "period"]) for r in results[:2]
    )
    baseline, ours = long.loc["mean"], short.loc["famar"].loc[long.loc["mean"].index]
    squares = [((rows["actual"] - rows["forecast"]) ** 2).sum() for rows in (ours, baseline)]
    assert compared.r2[0, 1] == pytest.approx(1 - squares[0] / squares[1])


def test_choosing_uses_earlier_errors_only():
    panel = growth_panel()
    true, overwritten = (
        comparison.compare(runs(p)) for p in (panel, changed(panel, np.s_[50:, :, 0], 40))
    )
    actuals = [p[31:, :, 0] for p in (panel.values, changed(panel, np.s_[50:, :, 0], 40).values)]
    forecasts = [a - c.chosen_errors for a, c in zip(actuals, (true, overwritten), strict=True)]
    np.testing.assert_allclose(forecasts[0][:20], forecasts[1][:20], atol=1e-12)
    np.testing.assert_allclose(true.chosen_errors[:8], true.errors[:, :8].mean(axis=0))
    assert true.chosen_r2 > true.average_r2[0]  # it learns to avoid the overfitted run


def test_sweep_cells_become_settings():
    plan = runs(growth_panel())[1].plan
    assert sweep.changes_for(plan, {"rank": 5, "window": 20}) == {"rank": (5, 4), "window": 20}
    assert sweep.changes_for(plan, {"k1": 3, "k2": 1}) == {"rank": (3, 1)}
    assert sweep.axis_values(plan, "window") == [15, 20, 25, 30, 35, 40]


def test_an_applied_cell_is_the_run_that_was_scored_and_keeps_the_sweep():
    panel, settings = level_panel(), famar.Settings(models=["famar"])
    grid = sweep.plan_sweep(panel, settings, "window")
    applied = {cell: grid.applied(cell, settings) for cell in grid.changes}
    # The shortest window alone would take second differences of prices.
    assert applied[0, 0].transforms == {"cpi": "log_diff"} and not applied[0, 5].transforms
    for cell, plan in grid.waiting().items():
        used = make_plan(panel, applied[cell]).settings
        assert famar.Settings.of(used) == famar.Settings.of(plan.settings)
        assert sweep.plan_sweep(panel, applied[cell], "window").shared == grid.shared


def test_a_sweeps_transforms_see_nothing_that_it_scores(monkeypatch):
    monkeypatch.setattr(
        "famar.panel.preparation.propose_transform",
        lambda name, facts, meaning, values, *_: "diff" if len(values) > 41 else "none",
    )
    grid = sweep.plan_sweep(growth_panel(), famar.Settings(window=55), "window")
    assert max(grid.values[1]) == 40 and set(grid.shared.transforms.values()) == {"none"}
