import numpy as np
import pytest
import statsmodels.api as sm
from scipy import fft, stats

from benchmarks import significance as designs
from famar.evaluation.significance import clark_west, diebold_mariano, mean_above_zero


@pytest.mark.parametrize(("horizon", "waves"), [(1, 14), (4, 8), (8, 4)])
def test_diebold_mariano_is_an_ols_t_test_on_the_slow_waves(horizon, waves):
    """With the fast waves as regressors, the residuals of an OLS are the slow ones."""
    ours, theirs = np.random.default_rng(0).normal(size=(2, 50)) * [[1], [1.3]]
    fast = fft.idct(np.eye(50), norm="ortho")[waves + 1 :]
    t = sm.OLS(theirs**2 - ours**2, sm.add_constant(fast.T)).fit().tvalues[0]
    assert diebold_mariano(ours, theirs, horizon) == pytest.approx(stats.t.sf(t, waves))


@pytest.mark.parametrize("n", [36, 60])
@pytest.mark.parametrize("horizon", [1, 2, 4, 8])
def test_diebold_mariano_has_its_size(horizon, n):
    errors = designs.overlapping(np.random.default_rng(0), 4000, n, horizon)
    assert 0.035 < designs.rejections(diebold_mariano, errors, horizon) < 0.065


@pytest.mark.parametrize(
    ("test", "design", "horizon"),
    [
        (diebold_mariano, designs.persistent, 1),
        (clark_west, designs.nested, 4),
        (clark_west, designs.nested, 8),
    ],
)
def test_size_is_held_with_persistent_errors_and_nested_models(test, design, horizon):
    errors = design(np.random.default_rng(0), 4000, 48, horizon)
    assert 0.03 < designs.rejections(test, errors, horizon) < 0.065


def test_a_better_model_is_found_and_a_worse_one_is_not():
    ours, theirs = designs.less_accurate_rival(np.random.default_rng(0), 500, 60, 1)
    assert designs.rejections(diebold_mariano, (ours, theirs), 1) > 0.7
    assert designs.rejections(diebold_mariano, (theirs, ours), 1) == 0


def test_units_and_missing_dates_do_not_matter():
    gains = np.random.default_rng(0).normal(0.3, size=40)
    padded = np.r_[np.nan, 1e-9 * gains, np.nan]
    assert mean_above_zero(padded, 2) == pytest.approx(mean_above_zero(gains, 2))
    assert np.isnan(mean_above_zero(np.full(40, 0.1), 1))


def test_clark_west_has_about_its_size_where_diebold_mariano_has_not():
    y, x = np.random.default_rng(0).normal(size=(2, 1500, 130))
    xy, xx = (
        np.lib.stride_tricks.sliding_window_view(v, 30, axis=1).sum(axis=2)[:, :-1]
        for v in (x * y, x * x)
    )
    pairs = list(zip(y[:, 30:] - xy / xx * x[:, 30:], y[:, 30:], strict=True))
    assert 0.025 < np.mean([clark_west(*pair, 1) < 0.05 for pair in pairs]) < 0.07
    assert np.mean([diebold_mariano(*pair, 1) < 0.05 for pair in pairs]) < 0.015


def test_identical_forecasts_and_short_samples_have_no_p_value():
    errors = np.arange(20.0)
    assert np.isnan(diebold_mariano(errors, errors, 1))
    assert np.isnan(diebold_mariano(errors[:5], 2 * errors[:5], 1))
