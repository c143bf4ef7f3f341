"""α-PCA, against the eigendecomposition of its matrices as the paper writes them."""

import numpy as np
import pytest

from famar.model.projections import alpha_pca


def direct(X, alpha):
    """Of the row matrix, largest first, with the signs that make each vector's sum positive."""
    mean = X.mean(axis=0)
    spread = np.mean([(x - mean) @ (x - mean).T for x in X], axis=0)
    values, vectors = np.linalg.eigh((spread + (1 + alpha) * mean @ mean.T) / mean.size)
    return values[::-1], (vectors * np.sign(vectors.sum(axis=0)))[:, ::-1]


@pytest.mark.parametrize("alpha", [-1, 0, 2.5])
@pytest.mark.parametrize("shape", [(1, 60), (60, 1), (3, 60), (60, 3), (1, 12), (13, 1), (5, 4)])
def test_each_side_of_each_sample_has_the_direct_spectrum(shape, alpha):
    samples = np.random.default_rng(0).normal(1, size=(2, 12, *shape))
    for side, tables in zip(alpha_pca(samples, alpha), (samples, samples.mT), strict=True):
        for k, X in enumerate(tables):
            (values, vectors), (p, other) = direct(X, alpha), X.shape[1:]
            rank = min(p, (12 - (alpha == -1)) * other)
            assert side[k].numerical_rank == rank
            np.testing.assert_allclose(side[k].values, values, atol=1e-12)
            np.testing.assert_allclose(side[k].projection(p), p**0.5 * vectors[:, :rank], atol=1e-8)


def test_a_wide_sample_never_meets_a_matrix_of_its_long_side():
    X = np.random.default_rng(0).normal(size=(10, 1, 500))
    assert alpha_pca(X)[1].vectors.shape == alpha_pca(X.mT)[0].vectors.shape == (500, 10)


def test_wide_samples_that_barely_move_still_have_a_projection():
    rng = np.random.default_rng(0)
    loadings = rng.uniform(size=(1, 40))
    samples = np.stack([np.ones((8, 1, 40)), rng.normal(size=(8, 1, 1)) * loadings])
    columns = alpha_pca(samples)[1]
    assert np.isfinite(columns.vectors).all() and list(columns.numerical_rank) == [1, 1]
    still, moving = columns.projection(3)
    np.testing.assert_allclose(still.T @ still, 40)
    np.testing.assert_allclose(moving, loadings.T / np.sqrt(np.mean(loadings**2)))
