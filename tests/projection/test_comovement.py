import numpy as np
import pytest
from statsmodels.tsa.api import VAR

from famar.projection.comovement import PooledVar, Terms

COUNTRIES, INDICATORS, STEPS = 3, 2, 4
IN_FULL = np.ones(STEPS)


def fitted(z):
    return PooledVar(z, np.ones(z.shape[1:], bool), np.ones(z.shape[1], bool))


def stacked_covariance(var, shared):
    """Of every series in every step, the slow way, from the VAR's own parts."""
    size = COUNTRIES * INDICATORS
    own, abroad = np.split(var._slopes, 2)
    common, deviation = (root.T @ root for root in var._roots)
    covariance = np.zeros((STEPS * size, STEPS * size))
    for slopes, errors, between, shares in (
        (own + abroad, common, np.ones((COUNTRIES, COUNTRIES)), shared),
        (own, deviation, var._between, shared),
        (own, common + deviation, np.eye(COUNTRIES), 1 - shared),
    ):
        step = np.kron(np.eye(COUNTRIES), slopes.T)
        response = np.linalg.inv(np.eye(STEPS * size) - np.kron(np.eye(STEPS, k=-1), step))
        covariance += response @ np.kron(np.diag(shares), np.kron(between, errors)) @ response.T
    return covariance


def cells(chosen, owner=None):
    step, country, indicator = np.unravel_index(chosen, (STEPS, COUNTRIES, INDICATORS))
    owner = np.arange(len(chosen)) if owner is None else np.array(owner)
    return Terms(owner, country, indicator, np.eye(STEPS)[step])


@pytest.mark.parametrize("shared", [IN_FULL, np.array([0.25, 0.75, 1, 1])])
def test_conditioning_equals_the_gaussian_formula_on_the_stacked_system(shared):
    rng = np.random.default_rng(0)
    z = rng.normal(size=(80, COUNTRIES, INDICATORS)) + rng.normal(size=(80, 1, 1))
    z[1:] += 0.6 * z[:-1]
    var, surprises = fitted(z / z.std()), np.array([1, -2, 0.5])
    given, owner = np.array([1, 7, 9, 15]), [0, 1, 1, 2]  # the second condition is on a sum
    shift, spread = var.update(cells(given, owner), surprises, cells(np.arange(24)), shared)
    whole, sums = stacked_covariance(var, shared), np.eye(3)[owner].T @ np.eye(24)[given]
    gain = whole @ sums.T @ np.linalg.inv(sums @ whole @ sums.T)
    np.testing.assert_allclose(shift.ravel(), gain @ surprises, atol=1e-4)
    left = np.diag(whole - gain @ sums @ whole) / np.diag(whole)
    np.testing.assert_allclose(spread**2, left, atol=1e-4)


def test_it_recovers_how_simulated_countries_move_together():
    rng = np.random.default_rng(0)
    z = np.sqrt(0.6) * rng.normal(size=(4000, 1, 1)) + np.sqrt(0.4) * rng.normal(size=(4000, 30, 1))
    first = cells(np.array([0]))
    shift = fitted(z).update(first, np.ones(1), first, IN_FULL)[0]
    np.testing.assert_allclose(shift[0, 1:, 0].mean(), 0.6, atol=0.12)


def test_one_countrys_responses_are_those_of_statsmodels_var():
    rng, slopes = np.random.default_rng(0), np.array([[0.5, 0.3], [-0.2, 0.4]])
    z = rng.normal(size=(3000, 2))
    for t in range(1, len(z)):
        z[t] += z[t - 1] @ slopes
    z /= z.std(axis=0)
    var, theirs = fitted(z[:, None]), VAR(z).fit(1, trend="n")
    responses = theirs.ma_rep(STEPS)
    # The ridge shrinks ours by a little.
    np.testing.assert_allclose(
        var.response(np.array([[1.0, 0]]), STEPS)[:, 0], responses[1:, :, 0], atol=0.07
    )
    covariance = var.at_home([0, 1], STEPS)
    ours = covariance[:, 0].reshape(2, STEPS).T / covariance[0, 0]
    innovation = theirs.sigma_u[0] / theirs.sigma_u[0, 0]
    np.testing.assert_allclose(ours, responses[:STEPS] @ innovation, atol=0.07)


def test_many_unrelated_indicators_do_not_pin_the_target_down():
    z = np.random.default_rng(0).normal(size=(30, 1, 31))
    first = np.eye(STEPS)[[0] * 30]
    given = Terms(np.arange(30), np.zeros(30, int), np.arange(1, 31), first)
    assert fitted(z).update(given, np.zeros(30), cells(np.array([0])), IN_FULL)[1] > 0.6
