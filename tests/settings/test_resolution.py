"""What was asked for stays apart from what a run filled in."""

import pickle
from dataclasses import replace

import pytest

import famar
from famar.settings import DECLARED, Settings, as_asked, for_fit, from_toml, overruled, to_toml
from tests.panels import level_panel

ASKED = Settings(models=["ar1"], end="2012", transforms={"cpi": "yoy"})


@pytest.fixture(scope="module")
def stored():
    return from_toml(to_toml(famar.backtest(level_panel(), ASKED).settings).encode())[0]


def test_the_request_survives_the_file_and_a_second_run(stored):
    assert (stored.window, stored.end, len(stored.transforms)) == (26, "2012Q4", 4)
    assert as_asked(stored) == ASKED == as_asked(famar.backtest(level_panel(), stored).settings)


def test_a_later_change_is_part_of_the_request(stored):
    edited = replace(stored, window=30, transforms={**stored.transforms, "jobs": "diff"})
    assert as_asked(edited) == replace(ASKED, window=30, transforms={"cpi": "yoy", "jobs": "diff"})
    assert as_asked(overruled(stored, {"window": 26})).window == 26


def test_resolved_settings_are_settings_that_reproduce_themselves(stored):
    again = famar.backtest(level_panel(), stored).settings
    assert isinstance(again, famar.Settings)
    assert len({stored, again, pickle.loads(pickle.dumps(stored))}) == 1


@pytest.mark.filterwarnings("ignore::famar.FamarWarning")
def test_settings_that_compare_equal_give_equal_numbers():
    """A nowcast takes a window that was typed, and passes over one that a forecast filled in."""
    panel = famar.bundled_panel("us")
    filled_in = famar.backtest(panel, Settings(start="2000", models=["ar1"])).settings
    typed = Settings(**{name: getattr(filled_in, name) for name in DECLARED})
    reopened = from_toml(to_toml(filled_in).encode())[0]
    first, second, third = (
        famar.nowcast(panel, each).nowcasts["forecast"][0] for each in (filled_in, typed, reopened)
    )
    assert abs(first - second) > 0.01 and filled_in != typed
    assert first == third and filled_in == reopened


def test_a_default_that_is_changed_and_changed_back_is_the_users(stored):
    assert as_asked(replace(replace(stored, window=30), window=26)) == replace(ASKED, window=26)
    assert replace(replace(stored, horizon=3), horizon=1) == stored


def test_a_fit_depends_on_nothing_that_is_applied_after_it(stored):
    later = replace(
        stored,
        groups={"G7": "G7"},
        factor_names={"USA,DEU": "Core"},
        assume={"USA:gdp": "0"},
        scenarios={"Slump/USA:gdp": "-1"},
        shocks={"USA:gdp": -1},
        factor_shocks={"1,1": -1},
    )
    assert for_fit(later) == stored != for_fit(replace(later, countries=["USA"]))
