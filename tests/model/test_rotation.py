import numpy as np
import pytest
from statsmodels.multivariate.factor_rotation import rotate_factors

import famar
from famar.model.rotation import rotate
from tests.model.problems import factor_panel, inner


def criterion(loadings):
    return (loadings**2).var(axis=0).sum()


@pytest.mark.parametrize("seed", range(6))
def test_varimax_is_at_least_as_simple_as_statsmodels(seed):
    loadings = np.random.default_rng(seed).normal(size=(12, 4))
    rotated, rotation = famar.varimax(loadings)
    np.testing.assert_allclose(rotation.T @ rotation, np.eye(4), atol=1e-12)
    np.testing.assert_allclose(rotated, loadings @ rotation)
    assert criterion(rotated) >= criterion(rotate_factors(loadings, "varimax")[0]) - 1e-9


@pytest.mark.parametrize("scale", [1, 1e-8])
def test_varimax_leaves_the_saddle_at_any_scale(scale):
    rotated, _ = famar.varimax(scale * np.array([[0.7, 0.7], [0.7, -0.7]]))
    np.testing.assert_allclose(np.sort(rotated / scale), [[0, 0.7 * 2**0.5]] * 2, atol=1e-9)


def test_varimax_undoes_a_rotation_of_groups():
    groups = np.repeat(np.eye(3), [5, 4, 3], axis=0)
    mixing = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    np.testing.assert_allclose(famar.varimax(groups @ mixing)[0], groups, atol=1e-6)


def test_rotation_and_alignment_change_no_prediction():
    _, F, _, R, C = factor_panel(50, 9, 7, (3, 2))
    A = np.random.default_rng(1).normal(size=(3, 2))
    first = rotate(R, C, F)
    variances = first.factors(F).var(axis=0)
    assert (np.diff(variances.sum(axis=1)) < 0).all()
    for rotated in (first, first.aligned_to(rotate(-R[::-1], C[::-1], F))):
        np.testing.assert_allclose(inner(rotated.coefficients(A), rotated.factors(F)), inner(A, F))
        np.testing.assert_allclose(rotated.R @ rotated.factors(F) @ rotated.C.T, R @ F @ C.T)


def test_alignment_restores_order_and_sign():
    _, F, _, R, C = factor_panel(50, 9, 7, (3, 2))
    reference = rotate(R, C, F)
    shuffled = reference._changed(np.eye(3)[:, [2, 0, 1]] * [1, -1, 1], -np.eye(2))
    np.testing.assert_allclose(shuffled.aligned_to(reference).R, reference.R)
    np.testing.assert_allclose(shuffled.aligned_to(reference).C, reference.C)
