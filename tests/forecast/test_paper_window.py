"""The preset `paper` shortens its window only where the paper's own cannot be tested."""

from dataclasses import replace

import pytest

import famar
from famar.forecast import make_plan
from tests.panels import growth_panel

PAPER = famar.Settings(preset="paper", models=("famar",), countries=("USA",))


@pytest.mark.parametrize(
    ("periods", "scored", "window", "rank"),
    [
        (70, True, 68, (4, 3)),
        (69, False, 34, (3, 2)),
        (69, True, 34, (3, 2)),
        (68, False, 34, (3, 2)),
        (30, True, 15, (2, 1)),
    ],
)
def test_the_window_and_rank_give_way_only_where_they_must(periods, scored, window, rank):
    plan = make_plan(growth_panel(periods=periods), PAPER, scored)
    assert (plan.window, plan.settings.rank) == (window, rank)


def test_a_short_panel_runs_as_with_that_window_given_and_says_so():
    panel = famar.bundled_panel("pwt")
    with pytest.warns(famar.FamarWarning, match="so the window is 35"):
        fitted = famar.backtest(panel, PAPER)
    given = famar.backtest(panel, replace(PAPER, window=35, rank=(3, 2)))
    assert fitted.forecasts.equals(given.forecasts) and given.notes == ()
