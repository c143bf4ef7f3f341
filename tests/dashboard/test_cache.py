import numpy as np
import pytest

from famar.dashboard.cache import BoundedCache
from tests.panels import changed, growth_panel


def kept(cache, keys):
    return [key for key in keys if cache.get(key, lambda: None, 10**9) is not None]


def test_the_least_recently_used_entry_goes_first():
    cache = BoundedCache(most_entries=2, most_bytes=100)
    for key in "abac":
        cache.get(key, lambda: "value", 1)
    assert kept(cache, "abc") == ["a", "c"]


def test_bytes_are_bounded():
    cache = BoundedCache(most_entries=9, most_bytes=100)
    for key, size in (("a", 60), ("b", 30), ("c", 30), ("d", 101)):
        cache.get(key, lambda: "value", size)
    assert kept(cache, "abcd") == ["b", "c"]


def test_results_go_with_any_upload_that_they_may_come_from():
    origins = iter([set(), {"mine"}, {"yours"}, {"mine", "yours"}, *[set()] * 4])
    cache = BoundedCache(most_entries=9, most_bytes=100, origins=lambda: next(origins))
    for key in "abcd":
        cache.get(key, lambda: "value", 1)
    assert not cache.keep_only({"mine", "yours"}) and cache.keep_only({"yours"})
    assert kept(cache, "abcd") == ["a", "c"]


def test_any_changed_cell_changes_the_digest():
    panel = growth_panel(periods=5000, countries=8)
    cells = np.random.default_rng(0).integers(panel.values.shape, size=(20, 3))
    assert len({panel.digest, *(changed(panel, tuple(cell), 0).digest for cell in cells)}) == 21


def test_relatives_are_found_by_the_start_of_their_keys():
    cache = BoundedCache(most_entries=9, most_bytes=100)
    for key in (("run", "a", 1), ("run", "b", 1), "run", ("run", "a", 2)):
        cache.get(key, lambda key=key: key[-1], 1)
    assert cache.starting_with(("run", "a")) == [1, 2]


def test_an_interrupted_build_keeps_what_it_had_finished():
    cache, sizes = BoundedCache(most_entries=9, most_bytes=100), dict.fromkeys("abc", 1)

    def interrupted(keys):
        yield "first"
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cache.get_all(sizes, interrupted)
    assert cache.get_all(sizes, lambda keys: keys) == ["first", "b", "c"]
