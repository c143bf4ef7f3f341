"""A value gives the same outlook whether it is assumed or published."""

import numpy as np
import pandas as pd
import pytest

from famar.projection import FROM_RELEASES
from famar.report.outlook import drivers
from tests.panels import changed
from tests.projection.looks import codes, quietly, rows_of, together

FIGURES = ["forecast", "lower80", "upper80"]


def rounds(seed, with_target):
    """The outlook when some of the next quarter's values are assumed, and when they are out."""
    rng, whole = np.random.default_rng(seed), together(81, seed)
    out = rng.random(whole.values.shape[1:]) < 0.3
    out[:, 0], out[2, 1] = False, True
    out[0, 0] = with_target
    growth = 100 * (whole.values[-1] / whole.values[-2] - 1)
    paths = {
        f"{whole.countries[c]}:{whole.indicators[j]}": [growth[c, j]] for c, j in np.argwhere(out)
    }
    assumed = quietly(whole.take(periods=slice(80)), window=40, assume=paths)
    return assumed, quietly(changed(whole, np.s_[-1, ~out], np.nan), window=40)


@pytest.mark.parametrize("seed", range(6))
def test_other_indicators_count_the_same_once_they_are_published(seed):
    assumed, published = rounds(seed, with_target=False)
    for ours, theirs in ((assumed.table(), published.table()), (assumed.annual, published.annual)):
        np.testing.assert_allclose(ours[FIGURES], theirs[FIGURES], atol=1e-6)
    assert assumed.table().eval("forecast - baseline").abs().max() > 0.05


@pytest.mark.parametrize("seed", range(6))
def test_a_neighbours_target_counts_the_same_but_for_re_estimation(seed):
    ours, theirs = (
        each.table().query("country != 'USA' and horizon == 1") for each in rounds(seed, True)
    )
    effect = np.abs(ours["forecast"] - ours["baseline"]).max()
    gap = np.abs(ours["forecast"].to_numpy() - theirs["forecast"].to_numpy()).max()
    assert gap < max(0.25 * effect, 0.02)


@pytest.fixture(scope="module")
def slump():
    """Germany is a quarter behind, in which the others' GDP fell by 1.5% more."""
    whole = together()
    panel = changed(whole, np.s_[-1, :, 0], 0.985 * whole.values[-1, :, 0])
    return changed(panel, np.s_[-1, 1], np.nan)


def test_the_move_is_named_and_adds_up(slump):
    ahead = quietly(slump, window=40)
    parts = rows_of(ahead.contributions(), "DEU").query("horizon == 1").set_index("part")
    assert parts["contribution"][FROM_RELEASES] < -1
    assert parts["contribution"].sum() == pytest.approx(
        rows_of(ahead.forecasts, "DEU")["forecast"].iloc[0]
    )
    (said,) = (each for each in ahead.diagnostics if each.code == "later_releases")
    assert list(said.facts["moves"]) == ["DEU"] and "already out" in drivers(ahead, 1)


def test_nothing_after_the_end_that_was_asked_for_counts(slump):
    early = changed(slump, np.s_[-1, :, 0], np.nan)
    cut, short = (
        quietly(early, window=40, end="2019Q3"),
        quietly(slump.take(periods=slice(79)), window=40),
    )
    pd.testing.assert_frame_equal(cut.table(), short.table())
    assert "later_releases" not in codes(cut)


def test_one_series_accident_moves_a_late_country_little():
    late = changed(together(), np.s_[-1, 1], np.nan)
    boom = changed(late, np.s_[-1, 4, 0], 1.25 * late.values[-1, 4, 0])
    usual, moved = (
        rows_of(quietly(p, window=40).table(), "DEU")["forecast"].iloc[0] for p in (late, boom)
    )
    assert 0 < abs(moved - usual) < 0.5


def test_a_collapse_counts_in_full_but_does_not_go_on():
    whole = together()
    panel = changed(changed(whole, np.s_[-1], 0.85 * whole.values[-1]), np.s_[-1, 1], np.nan)
    first, second, _ = rows_of(quietly(panel, window=40).table(), "DEU")["forecast"]
    assert first < -10 and second > -2
