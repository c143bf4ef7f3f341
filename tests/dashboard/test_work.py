"""A session keeps the user's work apart from the model's settings."""

from dataclasses import replace

import famar
from famar.dashboard.state import Session
from famar.settings import DECLARED, ModelSettings, Settings, Work, as_asked
from tests.panels import level_panel

WORK = {
    "decimal": "comma",
    "tables": ["Work!A1:B9"],
    "target_form": "level",
    "countries": ["USA"],
    "end": "2012",
    "delays": {"cpi": 1},
    "groups": {"G7": "G7"},
    "factor_names": {"USA,DEU": "Core"},
    "assume": {"USA:gdp": "0"},
    "scenarios": {"Slump/USA:gdp": "-1"},
}


def test_each_setting_is_either_work_or_the_models():
    assert sorted([*vars(Work()), *vars(ModelSettings())]) == sorted(DECLARED)


def test_resetting_the_model_keeps_the_work():
    state = Session()
    state.update(window=40, preset="paper", **WORK)
    state.reset()
    assert state.settings == Settings(**WORK)


def test_clearing_the_work_keeps_the_model_and_how_files_are_read():
    state = Session()
    state.update(window=40, **WORK)
    state.clear_work()
    assert state.settings == Settings(window=40, decimal="comma", tables=["Work!A1:B9"])


def test_a_stored_run_keeps_its_request_when_either_part_changes():
    state, asked = Session(), Settings(models=["ar1"], end="2012")
    state.settings = stored = famar.backtest(level_panel(), asked).settings
    assert state.settings == stored
    state.work = replace(state.work, groups={"G7": "G7"})
    state.reset()
    assert as_asked(state.settings) == Settings(end="2012", groups={"G7": "G7"})
