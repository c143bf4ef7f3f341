import numpy as np
import pytest

from famar.reading.lookup import looked_up


@pytest.mark.parametrize("shape", [(0,), (70_000,), (0, 3), (3, 0), (900, 77), (2, 40_000)])
@pytest.mark.parametrize("order", ["C", "F"])
def test_looking_up_matches_indexing(shape, order):
    generator = np.random.default_rng(0)
    table, codes = generator.random(50), np.asarray(generator.integers(50, size=shape), order=order)
    np.testing.assert_array_equal(looked_up(table, codes), table[codes])
