import numpy as np
import pytest
from scipy import stats

from famar.evaluation import DRAWS, Predictive, joint_ranks, sample_bands

BOTH = np.array([True, True])


def low_together(ranks, first, second):
    return ((ranks[first] < 0.3 * DRAWS) & (ranks[second] < 0.2 * DRAWS)).mean()


def bivariate_t(correlation):
    shape = [[1, correlation], [correlation, 1]]
    return stats.multivariate_t(shape=shape, df=2, seed=0).cdf(stats.t.ppf([0.3, 0.2], 2))


@pytest.mark.parametrize("correlation", [0, 0.5, 0.9])
def test_two_steps_agree_with_the_bivariate_t(correlation):
    shape = 0.25 * np.array([[1, correlation], [correlation, 1]])
    errors = np.random.default_rng(1).multivariate_normal([0, 0], shape, (3000, 2))
    ranks = joint_ranks(np.moveaxis(errors, 2, 0), np.array([2999, 2999]), 0, BOTH, DRAWS)
    assert low_together(ranks, (0, 0), (1, 0)) == pytest.approx(bivariate_t(correlation), abs=0.015)


def test_uncorrelated_steps_still_have_their_large_errors_together():
    """This is what tells Student's copula from the Gaussian one, which would give 0.01."""
    errors = 0.5 * np.random.default_rng(1).normal(size=(2, 3000, 2))
    ranks = joint_ranks(errors, np.array([2999, 2999]), 0, BOTH, DRAWS)
    in_a_tail = np.abs(ranks[:, 0] / DRAWS - 0.5) > 0.45
    corner = stats.multivariate_t(shape=np.eye(2), df=2, seed=0).cdf([stats.t.ppf(0.05, 2)] * 2)
    assert 4 * corner > 0.03 and in_a_tail.all(axis=0).mean() == pytest.approx(
        4 * corner, abs=0.012
    )


def test_countries_with_different_origins_err_together_in_the_same_period():
    rng = np.random.default_rng(0)
    common = 0.5 * rng.normal(size=(60, 1))
    errors = np.stack([np.tile(common, 2), rng.normal(size=(60, 2))])
    ranks = joint_ranks(errors, np.array([59, 58]), -7, BOTH, DRAWS)
    assert stats.spearmanr(ranks[0, 0], ranks[1, 1])[0] > 0.85
    assert abs(stats.spearmanr(ranks[0, 0], ranks[0, 1])[0]) < 0.15


@pytest.mark.parametrize("skewed", [False, True])
def test_the_draws_of_one_step_give_its_own_bands(skewed):
    known, horizons = np.array([30, 15, 5]), np.array([1.0, 3, 3])
    bands = Predictive(np.array([0.5, -0.2, 0]), np.array([1.0, 2, 1]), known, skewed, horizons)
    ranks = np.random.default_rng(0).permuted(np.tile(np.arange(DRAWS), (3, 1)), axis=1)
    found = sample_bands(bands.forecast[:, None] + bands.errors_at(ranks), known, 0.0)
    for name, expected in bands.columns(0.0).items():
        np.testing.assert_allclose(
            found[name], expected, atol=1e-3 if name == "below_zero" else 1e-9
        )
