import numpy as np
import pytest
from scipy import stats

from famar.evaluation.bands import BAND_COLUMNS, coverage, predictive

EVERYONE = np.ones(8, bool)


def simulated_errors(origins=80):
    return np.random.default_rng(0).standard_t(5, (origins, 8))


def bands(errors, horizon=1, pool=EVERYONE, skewed=True):
    return predictive(np.zeros(errors.shape), errors, np.ones(errors.shape), horizon, pool, skewed)


@pytest.mark.parametrize("skewed", [False, True])
@pytest.mark.parametrize("level", [50, 80, 95])
def test_probabilities_and_bounds_come_from_one_distribution(level, skewed):
    latest = bands(simulated_errors(), skewed=skewed)[-1]
    lower, upper = latest.bounds(level)
    np.testing.assert_allclose(latest.below(lower), 0.5 - level / 200)
    np.testing.assert_allclose(latest.below(upper), 0.5 + level / 200)
    assert (-lower > 1.1 * upper).all() == skewed


def test_errors_of_one_size_give_students_t():
    latest = bands(np.full((30, 8), 2.0), skewed=False)[-1]
    np.testing.assert_allclose(latest.bounds(95)[1], stats.t.ppf(0.975, 4, scale=2))
    np.testing.assert_allclose(latest.below(-1), stats.t.cdf(-1, 4, scale=2))


@pytest.mark.parametrize("horizon", [1, 4])
def test_only_errors_that_have_arrived_count(horizon):
    errors = simulated_errors()
    later = errors.copy()
    later[50:] *= 30
    same = (bands(errors, horizon).spread == bands(later, horizon).spread).all(axis=1)
    assert same[horizon : 50 + horizon].all() and not same[50 + horizon]


def test_bands_open_in_a_crisis_and_close_after_it():
    errors = simulated_errors()
    calm = bands(errors).spread
    errors[50] = -20
    ratio = (bands(errors).spread / calm).mean(axis=1)
    assert ratio[51] > 5 and ratio[58:].max() < 1.2


def test_one_countrys_accident_leaves_the_others_nearly_alone():
    errors = simulated_errors()
    calm = bands(errors).spread
    errors[50, 0] = -200
    ratio = (bands(errors).spread / calm)[51]
    assert ratio[0] > 10 and ratio[1:].max() < 5


def test_a_country_outside_the_pool_has_bands_but_moves_no_others():
    errors, pool = simulated_errors(), np.arange(8) > 0
    wilder = errors * np.where(pool, 1, 9)
    before, after = bands(errors, pool=pool)[-1].spread, bands(wilder, pool=pool)[-1].spread
    assert after[0] > 2 * before[0] and (after[1:] == before[1:]).all()


@pytest.mark.parametrize("pool", [EVERYONE, ~EVERYONE])
def test_bands_hold_about_their_share_when_volatility_drifts(pool):
    errors = simulated_errors(600) * np.exp(np.sin(np.arange(600) / 20))[:, None]
    shares = [coverage(errors, *bands(errors, pool=pool).bounds(n))[0] for n in (50, 80, 95)]
    np.testing.assert_allclose(shares, [0.5, 0.8, 0.95], atol=0.04)


def test_columns_wait_for_enough_errors():
    columns = bands(simulated_errors()).columns(0.0)
    first = [np.isnan(columns[name][:, 0]).sum() for name in BAND_COLUMNS]
    assert first == [12, 12, 12, 12, 20, 20, 12]
    assert np.isnan(bands(simulated_errors()).columns(None)["below_zero"]).all()


def test_a_target_that_stood_still_does_not_open_the_other_bands():
    errors, scale = simulated_errors(), np.ones((80, 8))
    scale[:60, 0] = 1e-6
    spread = predictive(np.zeros(errors.shape), errors, scale, 1, EVERYONE).spread[-1]
    np.testing.assert_allclose(spread, bands(errors, skewed=False).spread[-1], rtol=0.25)
