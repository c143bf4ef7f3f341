import numpy as np
import pandas as pd
import pytest

from famar.reading.grouping import renumbered

SHUFFLED = np.random.default_rng(0).integers(50, size=30_000)


@pytest.mark.parametrize(
    "key",
    [SHUFFLED, np.sort(SHUFFLED)[::-1], np.r_[SHUFFLED, 70, 60, 70], SHUFFLED - 9, SHUFFLED[:9]],
)
def test_renumbering_matches_pandas(key):
    for ours, theirs in zip(renumbered(key), pd.factorize(key), strict=True):
        np.testing.assert_array_equal(ours, theirs)
