import numpy as np
import pytest

from famar.simulation import designs
from famar.simulation.designs import Loadings, Shape
from famar.simulation.studies import STUDIES


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def loadings(rng):
    return Loadings.drawn(Shape(0, 30, 20, 2, 3), rng)


def test_the_second_number_of_each_normal_is_its_variance(rng):
    loadings = Loadings.drawn(Shape(0, 3000, 4, 2, 2), rng)
    sample = loadings.sample(300, rng)
    assert (loadings.R.mean(), loadings.R.var()) == pytest.approx((2, 4), rel=0.06)
    assert (sample.F.var(), sample.U.var()) == pytest.approx((1, 0.04), rel=0.1)


def test_related_a_is_half_of_what_b_implies(loadings, rng):
    truth = designs.related(loadings, rng)
    sample = loadings.sample(2000, rng)
    assert np.linalg.matrix_rank(truth.B) == 2
    np.testing.assert_allclose(
        truth.signal(sample), np.tensordot((sample.X + sample.U) / 2, truth.B), atol=1e-8
    )
    assert (truth.response(sample, rng) - truth.signal(sample)).std() == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize(
    ("design", "size"), [(designs.unrelated, 1000), (designs.unrelated_growing, 30 * 20)]
)
def test_unrelated_a_has_equal_mean_and_spread(design, size, loadings, rng):
    A = np.array([design(loadings, rng).A for _ in range(200)])
    assert (A.mean(), A.std()) == pytest.approx((size, size), rel=0.1)


def test_the_sparse_design_is_a_regression_on_x(loadings, rng):
    truth, sample = designs.sparse(loadings, rng), loadings.sample(5, rng)
    assert np.count_nonzero(truth.B) == designs.SPARSE_CELLS
    np.testing.assert_allclose(truth.signal(sample), np.tensordot(sample.X, truth.B))


@pytest.mark.parametrize(
    ("name", "largest", "points", "replications"),
    [
        ("normality", Shape(1000, 20, 30, 3, 2, 500, 1000), 1, 10_000),
        ("setting-1", Shape(1000, 100, 100, 2, 2, 500, 1000), 9, 100),
        ("setting-2", Shape(5000, 80, 50, 2, 4, 500, 1000), 10, 100),
        ("unrelated-3", Shape(4000, 70, 50, 2, 4, 500, 1000), 8, 100),
    ],
)
def test_defaults_are_the_papers_sizes(name, largest, points, replications):
    size = STUDIES[name].paper
    assert size.shapes[max(size.shapes)] == largest
    assert (len(size.shapes), size.replications) == (points, replications)
