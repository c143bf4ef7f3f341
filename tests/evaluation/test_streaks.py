import numpy as np
import pytest
from scipy import stats

from famar.evaluation.streaks import chance_of_two_running


@pytest.mark.parametrize("correlation", [0, 0.5, 0.9])
def test_two_periods_agree_with_the_bivariate_t(correlation):
    shape = [[1, correlation], [correlation, 1]]
    errors = np.random.default_rng(1).multivariate_normal([0, 0], shape, 5000).T
    expected = stats.multivariate_t(shape=shape, df=4, seed=0).cdf(stats.t.ppf([0.3, 0.2], 4))
    found = chance_of_two_running(np.array([[0.3], [0.2]]), errors)
    assert found == pytest.approx([expected], abs=0.01)


def test_only_neighbours_count_and_an_unknown_chance_stays_unknown():
    chances = np.array([[1, 0, 1, 0], [0, 0, 1, 1], [1, 1, np.nan, 1]]).T
    np.testing.assert_array_equal(chance_of_two_running(chances, np.zeros((4, 0))), [0, 1, np.nan])
