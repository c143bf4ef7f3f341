import numpy as np
import pytest
from sklearn import config_context
from sklearn.base import clone
from sklearn.linear_model import LassoCV, LinearRegression
from sklearn.metrics import r2_score
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    KFold,
    ShuffleSplit,
    TimeSeriesSplit,
)
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils import get_tags
from sklearn.utils.estimator_checks import estimator_checks_generator

import famar
from famar.model.arrays import flat
from famar.model.cross_validation import cross_validate
from tests.model.problems import factor_panel, inner


def stacked(X):
    """Each row of a table as a matrix of one column. Anything else is passed on as it is."""
    return X if hasattr(X, "toarray") or np.asarray(X).ndim != 2 else np.asarray(X)[..., None]


class OnTables:
    """scikit-learn's checks make two-dimensional data, and skip whatever takes none."""

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = True
        return tags


class TableFAMAR(OnTables, famar.FAMAR):
    def fit(self, X, y):
        return super().fit(stacked(X), y)

    def predict(self, X, factors=None):
        return super().predict(stacked(X), factors)


class TableFactorModel(OnTables, famar.MatrixFactorModel):
    def fit(self, X, y=None):
        return super().fit(stacked(X))

    def transform(self, X):
        return flat(super().transform(stacked(X)))


# These ask for scikit-learn's own wording or error class. The same input is refused below.
WORDED_FOR_TABLES = {
    "check_n_features_in_after_fitting",
    "check_dtype_object",
    "check_estimators_empty_data_messages",
    "check_fit2d_predict1d",
}
CHECKS = [
    pytest.param(estimator, check, id=f"{type(estimator).__name__}-{check.func.__name__}")
    for model in (TableFAMAR(), TableFactorModel())
    for estimator, check in estimator_checks_generator(model)
    if check.func.__name__ not in WORDED_FOR_TABLES
]


@pytest.mark.parametrize(("estimator", "check"), CHECKS)
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


@pytest.fixture(scope="module")
def sample():
    X, F, U, _, _ = factor_panel(90, 6, 5, noise=0.5)
    return X, F, inner(np.eye(2), F) + 2 * U[:, 1, 2] + np.random.default_rng(1).normal(size=90)


@pytest.mark.parametrize("model", [famar.FAMAR(), famar.MatrixFactorModel()])
def test_input_has_three_dimensions(sample, model):
    X, _, y = sample
    tags = get_tags(model).input_tags
    assert tags.three_d_array and not tags.two_d_array
    fitted = clone(model).fit(X, y)
    apply = getattr(fitted, "predict", None) or fitted.transform
    assert fitted.n_features_in_ == 6
    for bad, words in [
        (X[0], "must have shape"),
        (X[0, 0], "must have shape"),
        (X[:, :4], r"must be \(6, 5\)"),
        (X[:, :0], "empty"),
        (np.full(X.shape, {}), "numbers only"),
        ([X[0], X[1, :3]], "same shape"),
    ]:
        with pytest.raises(famar.FamarError, match=words):
            apply(bad)


def test_the_factor_model_is_a_transformer(sample):
    X, _, y = sample
    model = famar.MatrixFactorModel((2, 2))
    F = clone(model).fit(X[30:], pretrain=X[:30]).transform(X[30:])
    np.testing.assert_array_equal(model.fit_transform(X[30:], pretrain=X[:30]), F)
    assert (
        make_pipeline(model, FunctionTransformer(flat), LinearRegression()).fit(X, y).score(X, y)
        > 0.3
    )


@pytest.mark.parametrize("cv", [None, np.int64(5), KFold(5), list(KFold(5).split(range(90)))])
def test_five_blocks_may_be_asked_for_in_any_way(sample, cv):
    X, _, y = sample
    assert famar.FAMAR(cv=cv).fit(X, y).lam_ == famar.FAMAR().fit(X, y).lam_


@pytest.mark.parametrize("cv", [TimeSeriesSplit(3), ShuffleSplit(3, random_state=0)])
def test_a_splitter_chooses_what_lasso_cv_chooses(cv):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(80, 4, 3))
    y = X[:, 0, 0] + rng.normal(size=80)
    model = famar.FAMAR((0, 0), "lasso", cv=cv, fit_intercept=False).fit(X, y)
    ours = cross_validate(np.zeros((80, 0)), X, y, "lasso", folds=list(cv.split(X)))
    theirs = LassoCV(alphas=ours.lambdas, cv=cv, fit_intercept=False, tol=1e-8).fit(flat(X), y)
    np.testing.assert_allclose(ours.errors, theirs.mse_path_.mean(axis=1), rtol=5e-3)
    assert model.lam_ == pytest.approx(theirs.alpha_)
    np.testing.assert_allclose(model.B_.ravel(), theirs.coef_, atol=1e-3)


def test_splits_count_rows_of_x_even_with_pretraining(sample):
    X, _, y = sample
    rows = np.arange(90)
    groups = rows // 30
    masks = ((groups != group, groups == group) for group in range(3))
    expected = famar.FAMAR(pretrain=30, cv=2).fit(X, y).lam_
    assert famar.FAMAR(pretrain=30, cv=masks).fit(X, y).lam_ == expected
    assert famar.FAMAR(pretrain=30, cv=GroupKFold(3)).fit(X, y, groups=groups).lam_ == expected


@pytest.mark.parametrize("cv", ["five", 2.5, [], [([0, 1], [90])], GroupKFold(), KFold(91)])
def test_a_cv_that_cannot_split_is_named(sample, cv):
    X, _, y = sample
    with pytest.raises(famar.FamarError, match=r"^cv "):
        famar.FAMAR(cv=cv).fit(X, y)


def test_a_search_with_routing_scores_on_the_observed_factors(sample):
    X, F, y = sample
    model = famar.FAMAR(penalty="lasso", lam=0.05)
    expected = [
        r2_score(y[b], clone(model).fit(X[a], y[a], F[a]).predict(X[b], F[b]))
        for a, b in KFold(3).split(X)
    ]
    with config_context(enable_metadata_routing=True):
        search = GridSearchCV(model, {"lam": [1e6, 0.05]}, cv=3).fit(X, y, factors=F)
    assert search.best_score_ == pytest.approx(np.mean(expected))


def test_a_search_without_routing_estimates_the_factors_and_says_so(sample):
    X, F, y = sample
    search = GridSearchCV(famar.FAMAR(penalty="lasso"), {"lam": [1e6, 0.05]}, cv=3)
    with pytest.warns(famar.FamarWarning, match="enable_metadata_routing"):
        search.fit(X, y, factors=F)
        estimated = search.score(X, y)
    assert search.best_params_ == {"lam": 0.05}
    assert estimated == pytest.approx(search.best_estimator_.score(X, y, factors=F), abs=0.03)
