import numpy as np
import pytest

from famar.model.arrays import flat
from famar.simulation import designs
from famar.simulation.designs import Loadings, Shape
from famar.simulation.tuning import Problem, tune


@pytest.fixture(scope="module")
def on_x_alone():
    """A plain matrix regression, and the forecast errors of its fits on new data."""
    rng = np.random.default_rng(0)
    loadings = Loadings.drawn(Shape(400, 12, 12, 2, 2), rng)
    truth = designs.related(loadings, rng)
    sample, new = loadings.sample(400, rng), loadings.sample(2000, rng)
    problem = Problem(np.zeros((400, 0)), sample.X, truth.response(sample, rng), "nuclear")
    new_y = truth.response(new, rng)
    return problem, lambda fits: np.sqrt(((flat(fits.B) @ flat(new.X).T - new_y) ** 2).mean(axis=1))


@pytest.mark.parametrize(("start", "folds"), [(0.2, 1), (0.2, 5), (0.002, 1), (2.0, 1)])
def test_the_rival_gets_close_to_its_best_lambda_in_hindsight(on_x_alone, start, folds):
    problem, errors = on_x_alone
    regression = problem.regression()
    everywhere = regression.solve(np.geomspace(100, 1e-3, 30), tol=1e-4 / regression.null_objective)
    tuned = tune(problem, folds, start)
    assert tuned.interior and tuned.converged
    assert errors(tuned.fit)[0] < 1.04 * errors(everywhere).min()


def test_the_usual_path_would_be_unfair_to_the_rival(on_x_alone):
    problem, errors = on_x_alone
    regression = problem.regression()
    usual = regression.solve(regression.lam_max * np.geomspace(1, 0.01, 20))
    assert errors(usual).min() > 3 * errors(tune(problem, 1, 0.2).fit)[0]


def test_a_search_that_ends_on_its_edge_says_so():
    rng = np.random.default_rng(0)
    U = rng.standard_normal((100, 3, 3))
    without_noise = Problem(np.zeros((100, 0)), U, 1e9 * U[:, 0, 0], "lasso")
    assert not tune(without_noise, 1).interior
