import numpy as np
import pandas as pd
import pytest

from famar.reading.grouping import renumbered, rises_strictly, sorting_order

SHUFFLED = np.random.default_rng(0).integers(50, size=30_000)


@pytest.mark.parametrize(
    "key",
    [SHUFFLED, np.sort(SHUFFLED)[::-1], np.r_[SHUFFLED, 70, 60, 70], SHUFFLED - 9, SHUFFLED[:9]],
)
def test_renumbering_matches_pandas(key):
    for ours, theirs in zip(renumbered(key), pd.factorize(key), strict=True):
        np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize("shape", ["sorted", "shuffled", "repeated", "runs", "sparse"])
def test_the_short_cuts_agree_with_sorting_and_hashing(shape):
    generator = np.random.default_rng(0)
    key = {
        "sorted": np.arange(20_000),
        "shuffled": generator.permutation(30_000)[:20_000],
        "repeated": generator.integers(0, 15_000, 20_000),
        "runs": np.repeat(generator.integers(0, 99, 500), 40),
        "sparse": generator.integers(0, 10**9, 20_000),
    }[shape]
    assert np.array_equal(sorting_order(key), np.argsort(key, kind="stable"))
    for own, plain in zip(renumbered(key), pd.factorize(key), strict=True):
        assert np.array_equal(own, plain)


@pytest.mark.parametrize("at", [5, 29_999])
def test_one_repeated_or_falling_row_ends_a_strict_rise(at):
    rows = np.indices((30, 10, 100)).reshape(3, -1)
    assert rises_strictly(*rows)
    assert not rises_strictly(*np.insert(rows, at, rows[:, at], axis=1))
    rows[0, at] -= 1
    assert not rises_strictly(*rows)
