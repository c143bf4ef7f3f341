import numpy as np
import pytest
from scipy.linalg import hadamard
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV

import famar
from famar.model.decomposition import AVERAGINGS, decompose
from famar.model.projections import alpha_pca
from tests.model.problems import factor_panel, inner


def residual_error(p, mean, seed=0, **options):
    X, _, U, _, _ = factor_panel(1500, p, p, mean=mean, seed=seed)
    model = famar.MatrixFactorModel(rank=(2, 2), **options).fit(X[500:], pretrain=X[:500])
    return np.linalg.norm(model.residuals(X[500:]) - U[500:]) / np.linalg.norm(U[500:])


@pytest.mark.parametrize("mean", [2.0, 0.0])
def test_idiosyncratic_part_is_recovered(mean):
    assert residual_error(50, mean) < 0.045


def test_averaging_helps_and_the_plain_scale_is_divided_once():
    plain, none = (residual_error(50, 2.0, averaging=how) for how in ("plain", "none"))
    assert plain < 0.06 < none < 0.08


def test_plain_average_warns_when_loadings_cancel():
    X, _, _, R, _ = factor_panel(200, 8, 8)
    X = (R - R.mean(axis=0)) @ np.linalg.pinv(R) @ X
    with pytest.warns(famar.FamarWarning, match="weighted"):
        famar.MatrixFactorModel((2, 2), averaging="plain").fit(X)


@pytest.mark.parametrize("rank", [(1, 1), (3, 2), (2, 4)])
def test_eigenvalue_ratio_finds_planted_ranks(rank):
    for seed in range(5):
        X = factor_panel(100, 14, 10, rank, mean=0, noise=1, seed=seed)[0]
        assert famar.MatrixFactorModel().fit(X).rank_ == rank


def test_alpha_weights_the_mean():
    X = factor_panel(30, 5, 4)[0] + 3
    second_moment = np.einsum("nij,nkj->ik", X, X) / (30 * 20)
    np.testing.assert_allclose(alpha_pca(X, 0)[0].values, np.linalg.eigvalsh(second_moment)[::-1])
    np.testing.assert_allclose(alpha_pca(X, -1)[1].values, alpha_pca(X + 9, -1)[1].values)


def test_hadamard_and_supplied_projections():
    X = factor_panel(50, 6, 5)[0]
    W1, W2 = hadamard(8)[:6, :3], hadamard(8)[:5, :2]
    built = famar.MatrixFactorModel((3, 2), projection="hadamard").fit(X)
    supplied = famar.MatrixFactorModel(projection=(W1, W2)).fit(X)
    np.testing.assert_allclose(built.transform(X), W1.T @ X @ W2 / 30)
    np.testing.assert_allclose(supplied.residuals(X), built.residuals(X))
    with pytest.raises(famar.FamarError, match="independent"):
        famar.MatrixFactorModel(projection=(np.ones((6, 2)), W2)).fit(X)


@pytest.mark.parametrize("averaging", AVERAGINGS)
def test_coefficients_on_x_give_the_same_fit(averaging):
    X = factor_panel(40, 6, 5)[0]
    rng = np.random.default_rng(1)
    parts = decompose(X, *(side.projection(2) for side in alpha_pca(X)), averaging)
    A, B = rng.normal(size=(2, 2)), rng.normal(size=(6, 5))
    F, U = parts.split(X)
    np.testing.assert_allclose(inner(parts.coefficients_on_x(A, B), X), inner(A, F) + inner(B, U))


def outcome(n=400):
    X, F, U, _, _ = factor_panel(n, 8, 7, noise=0.5)
    rng = np.random.default_rng(1)
    B = np.outer(rng.normal(size=8), rng.normal(size=7))
    return X + 5, F, 7 + inner(4 * np.eye(2), F) + inner(B, U) + 0.3 * rng.normal(size=n)


@pytest.mark.parametrize(
    "options", [{}, {"pretrain": 50}, {"rank": (0, 0)}, {"penalty": "rows"}, {"ridge": 1e-3}]
)
def test_famar_predicts_new_data(options):
    X, _, y = outcome()
    model = famar.FAMAR(**{"rank": (2, 2)} | options).fit(X[:300], y[:300])
    without_b = famar.FAMAR((2, 2), lam=1e9).fit(X[:300], y[:300])
    assert model.score(X[300:], y[300:]) > 0.98 > without_b.score(X[300:], y[300:])


def test_observed_factors_give_a_in_their_own_basis():
    X, F, y = outcome(2000)
    model = famar.FAMAR().fit(X, y, factors=F)
    np.testing.assert_allclose(model.A_, 4 * np.eye(2), atol=0.3)
    assert np.std(model.predict(X, factors=F) - y) < 0.35
    with pytest.raises(famar.FamarError, match="both"):
        model.predict(X)


def test_clone_and_grid_search():
    X, _, y = outcome(120)
    model = famar.FAMAR(rank=(2, 2), penalty="lasso")
    assert clone(model).get_params() == model.get_params()
    search = GridSearchCV(model, {"lam": [1e6, 0.01]}, cv=3).fit(X, y)
    assert search.best_params_ == {"lam": 0.01}


@pytest.mark.parametrize(
    ("options", "words"),
    [({"rank": (9, 2)}, r"\(8, 7\)"), ({"rank": (4, 4)}, "18 observations"), ({"cv": 1}, "folds")],
)
def test_impossible_parameters_are_named(options, words):
    X, _, y = outcome(12)
    with pytest.raises(famar.FamarError, match=words):
        famar.FAMAR(**options).fit(X, y)
