"""Settings on data that lack some of what they name."""

from dataclasses import replace

import pytest

import famar
from famar.projection import about_misfits, without_misfits
from famar.settings import Settings
from tests.panels import level_panel

WHOLE = level_panel(periods=30, countries=3, indicators=3)
A, B, C = WHOLE.countries
LESS = WHOLE.take([A, B], [label for label in WHOLE.indicators if label != "exports"])
FITTING = {
    "panel_countries": [A, B],
    "countries": [A],
    "transforms": {"gdp": "log_diff"},
    "delays": {"gdp": 2},
    "groups": {"Near": f"{A}:1,{B}:1"},
    "assume": {f"{A}:gdp": "0"},
    "judge": {f"{B}:gdp": "0"},
    "trend": {A: 2},
    "multipliers": {"cpi": -0.1},
    "scenarios": {f"Slump/{B}:gdp": "-1"},
    "shocks": {f"{A}:gdp": 1},
}
LACKING = {
    "panel_countries": [C],
    "countries": [C],
    "transforms": {"exports": "diff"},
    "delays": {f"{C}:gdp": 1},
    "groups": {"Far": f"{A}:1,{C}:1"},
    "assume": {f"{A}:exports": "0"},
    "judge": {f"{C}:gdp": "0"},
    "trend": {C: 2},
    "multipliers": {"exports": 0.5},
    "scenarios": {f"Slump/{C}:gdp": "-1", "Boom/Far:gdp": "2"},
    "shocks": {f"{B}:exports": 1},
}
ALL = Settings(
    **{k: v + LACKING[k] if isinstance(v, list) else v | LACKING[k] for k, v in FITTING.items()}
)


@pytest.mark.filterwarnings("ignore::famar.FamarWarning")  # each assumed path is noted
def test_what_the_data_lack_is_set_aside_and_comes_back():
    in_force, aside = without_misfits(ALL, LESS)
    assert (in_force, aside) == (Settings(**FITTING), Settings(**LACKING))
    assert "Slump" in famar.outlook(LESS, in_force).scenarios
    assert all(key in about_misfits(aside) for keys in LACKING.values() for key in keys)
    assert without_misfits(in_force, WHOLE, aside) == (ALL, Settings())
    assert about_misfits(Settings()) == ""


def test_a_path_is_set_aside_when_its_series_is_left_out_of_the_panel():
    asked = Settings(panel_countries=[A, B], assume={f"{C}:gdp": "0"})
    assert without_misfits(asked, WHOLE) == (
        replace(asked, assume={}),
        Settings(assume=asked.assume),
    )


def test_nothing_stands_in_for_a_target_that_is_gone():
    in_force, _ = without_misfits(Settings(target="exports"), LESS)
    with pytest.raises(famar.FamarError, match="no series named exports"):
        famar.outlook(LESS, in_force)
