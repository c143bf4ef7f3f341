"""No action loses work that it did not name, and Undo takes each one back."""

import random
from dataclasses import replace

import pytest

import famar
from famar.dashboard import intake, state
from famar.dashboard.state import STORE, Session
from famar.dashboard.undo import MOST_STEPS
from famar.dashboard.uploads import Limits, NoRoom
from famar.errors import FamarError
from famar.reading import NamedBytes
from famar.report.exports import report_files, zipped
from famar.settings import DECLARED, ModelSettings, Question, ReadOptions, Settings, Work, to_toml
from tests.dashboard.test_state import browser  # noqa: F401
from tests.panels import level_panel, tidy_csv
from tests.reading.samples import desk

PANEL = level_panel(periods=30, countries=3, indicators=3)
A, B, C = PANEL.countries
GDP = NamedBytes("gdp.csv", tidy_csv(PANEL.take([A, B], ["gdp"])))
LONGER = NamedBytes("gdp.csv", tidy_csv(level_panel(periods=31).take([A, B], ["gdp"])))
EXPORTS = NamedBytes("exports.csv", tidy_csv(PANEL.take([A, B], ["exports"])))
THIRD = NamedBytes("third.csv", tidy_csv(PANEL.take([C], ["gdp"])))
BROKEN = {
    "empty": b"",
    "binary": bytes(range(256)) * 9,
    "cut off": desk().data[:900],
    "prose": b"Sorry, this download\nis not ready yet.\n",
    "headings alone": b"country,indicator,2001,2002\n",
}


def with_files(*files):
    tab = state._opened({}, "first load")
    intake.add_files(tab, files)
    tab.panel()
    return tab


@pytest.mark.parametrize("name", ["gdp.csv", "new.csv"])
@pytest.mark.parametrize("kind", BROKEN)
def test_a_broken_file_is_named_and_changes_nothing(kind, name):
    tab = with_files(GDP, EXPORTS)
    tab.update(assume={f"{A}:gdp": "0"})
    before = tab.snapshot(), list(tab.steps)
    with pytest.raises(FamarError, match=name):
        intake.add_files(tab, [NamedBytes(name, BROKEN[kind])])
    assert (tab.snapshot(), tab.steps) == before


def test_damaged_settings_keep_out_the_data_that_came_with_them():
    tab = with_files(GDP)
    before = tab.snapshot()
    with pytest.raises(FamarError, match="window"):
        intake.add_files(tab, [LONGER, NamedBytes("settings.toml", b"window = 'long'")])
    assert tab.snapshot() == before


def test_a_file_that_needs_an_answer_is_not_broken():
    tab = Session()
    intake.add_files(tab, [NamedBytes("a.csv", b'year,gdp\n2001,"10,234"\n2002,"11,234"\n')])
    with pytest.raises(Question):
        tab.panel()


def test_pointing_stays_on_its_file_and_waits_while_that_is_away():
    side = NamedBytes("side.csv", b"a,b\n1,100\n2,101\n3,103\n4,104\n")
    tab = Session()
    intake.add_files(tab, [side])
    tab.update(tables=["A1:B5"], first_period="2001Q1", as_country=A)
    pointed = tab.panel().series("b")
    intake.add_files(tab, [GDP])
    assert set(tab.panel().indicators) == {"b", "gdp"}
    intake.remove_file(tab, side)
    assert tab.panel().indicators == ("gdp",) and tab.aside.first_period == "2001Q1"
    intake.add_files(tab, [side])
    assert tab.aside == Settings() and tab.settings.first_period == "2001Q1"
    assert tab.panel().take([A], ["b"]).to_tidy()["value"].tolist() == pointed.ravel().tolist()


def test_work_outlasts_the_last_file_and_a_reload():
    tab = with_files(GDP)
    tab.update(assume={f"{A}:gdp": "0"})
    intake.remove_file(tab, GDP)
    tab = state._opened(tab.query, "second load")
    intake.add_files(tab, [NamedBytes("june.csv", LONGER.data)])
    assert tab.settings == Settings(assume={f"{A}:gdp": "0"})


def test_settings_that_come_before_their_files_apply_to_them():
    tab = Session()
    intake.add_files(tab, [NamedBytes("settings.toml", to_toml(Settings(window=12)).encode())])
    intake.add_files(tab, [GDP])
    assert (tab.source, tab.settings.window) == ("upload", 12)


def test_last_round_is_compared_in_either_order_and_keeps_newer_work():
    asked = Settings(window=12, models=["famar"], scenarios={f"Old/{A}:gdp": "0"})
    panel = famar.read_panel(GDP)
    files = report_files(famar.backtest(panel, asked), famar.outlook(panel, asked), "gdp.csv")
    last = NamedBytes("last.zip", zipped(files))
    zip_first, data_first = with_files(last), with_files(LONGER)
    intake.add_files(zip_first, [LONGER])
    data_first.update(scenarios={f"New/{A}:gdp": "1"})
    intake.add_files(data_first, [last])
    for tab in (zip_first, data_first):
        assert (tab.upload.files, tab.earlier_round) == ((LONGER,), last)
        assert (tab.settings.window, tab.settings.end) == (12, None)
    assert list(data_first.settings.scenarios) == [f"Old/{A}:gdp", f"New/{A}:gdp"]


def test_a_slider_makes_one_step_and_the_oldest_steps_go():
    tab = Session()
    for window in range(20, 50):
        tab.update(window=window)
    assert [step.label for step in tab.steps] == ["change to Window"]
    for k in range(30):
        tab.update(assume={"USA:gdp": str(k)})
    for _ in range(30):
        tab.undo()
    assert tab.settings == Settings(window=49, assume={"USA:gdp": str(29 - MOST_STEPS)})


def test_undo_holds_files_within_the_limits_and_gives_way_first(monkeypatch):
    monkeypatch.setattr(STORE, "_limits", lambda: Limits(35_000, 10**6, 10**6))
    versions = [NamedBytes("gdp.csv", GDP.data + b"\n" * k) for k in range(1, 6)]
    tab = with_files(GDP)
    for version in versions:
        intake.add_files(tab, [version])
    assert tab.undo_files == versions[2:4] and STORE.held()[0] == 30_000  # each counts as 10,000
    with pytest.raises(NoRoom):
        STORE.require_room("me", 30_000)
    assert tab.undo_files == versions[2:4]  # giving way would not have helped
    STORE.require_room("me", 20_000)
    assert (tab.undo_files, tab.upload.files) == ([], (versions[-1],))


def test_tables_that_do_not_fit_bring_back_the_files_that_did(monkeypatch):
    tab = with_files(GDP)
    tab.update(window=12)
    monkeypatch.setattr(STORE, "_limits", lambda: Limits(10**6, 20_001, 10**6))
    monkeypatch.setattr(state.st, "rerun", lambda: None)
    intake.add_files(tab, [EXPORTS])
    tab.upload.read(tab.settings)
    assert (tab.upload.files, tab.settings.window) == ((GDP,), 12) and "tables" in tab.problem


def pieces(tab):
    """Every piece of the upload's work, in force or set aside, and its files."""
    tab = tab.duplicate()
    tab.switch_to("upload")
    found = {("files", file.name, file.data) for file in tab.held_files}
    for settings in (tab.settings, tab.aside):
        for name in DECLARED:
            if (value := getattr(settings, name)) == getattr(Settings(), name):
                continue
            if isinstance(value, tuple):
                found |= {(name, key, None) for key in value}
            else:
                items = value.items() if hasattr(value, "items") else [(None, value)]
                found |= {(name, *item) for item in items}
    return found


def figures(tab):
    if tab.source != "upload":
        return tab.source
    try:
        panel = tab.panel()
        ahead = famar.outlook(panel, replace(tab.settings, models=["famar"]))
    except FamarError as error:
        assert "has no" not in str(error)  # such a piece must have been set aside
        return str(error)
    return {name: each.table().to_csv() for name, each in {"": ahead, **ahead.scenarios}.items()}


def act(tab, rng):
    """Does something, and gives a test of the pieces that it named."""
    country, size = rng.choice([A, B, C]), rng.randint(1, 9)
    if not tab.upload or rng.random() < 0.2:
        file = rng.choice([GDP, GDP, LONGER, EXPORTS, THIRD])
        intake.add_files(tab, [file])
        return lambda name, key: (name, key) == ("files", file.name)
    name, key, value = rng.choice(
        [
            ("assume", f"{country}:gdp", str(size)),
            ("scenarios", f"Boom/{country}:exports", str(size)),
            ("shocks", f"{country}:exports", size),
            ("groups", "Pair", f"{A}:{size},{C}:1"),
            ("transforms", "exports", rng.choice(["diff", "log_diff"])),
        ]
    )
    match rng.choice(
        ["type"] * 5 + ["remove"] * 2 + ["break", "pick", "tune", "reset", "clear", "over"]
    ):
        case "type":
            tab.update(**{name: {**getattr(tab.settings, name), key: value}})
            return lambda *piece: piece == (name, key)
        case "remove":
            intake.remove_file(tab, file := rng.choice(tab.upload.files))
            return lambda *piece: piece == ("files", file.name)
        case "break":
            with pytest.raises(FamarError):
                intake.add_files(tab, [NamedBytes("gdp.csv", rng.choice(list(BROKEN.values())))])
            return lambda *_: False
        case "pick":
            tab.update(countries=[country, A])
            return lambda name, _: name == "countries"
        case "tune":
            tab.update(window=10 + size)
            return lambda name, _: name == "window"
        case "reset":
            tab.reset()
            return lambda name, _: name in vars(ModelSettings())
        case "clear":
            tab.clear_work()
            return lambda name, _: name in vars(Work()).keys() - vars(ReadOptions())
    tab.start_over()
    return lambda *_: True


@pytest.mark.parametrize("seed", range(4))
def test_random_actions_lose_only_what_they_name_and_undo_restores_the_figures(seed):
    rng, tab, places = random.Random(seed), with_files(GDP, EXPORTS, THIRD), []
    shown = figures(tab)
    for _ in range(MOST_STEPS - 1):
        before, steps = pieces(tab), len(tab.steps)
        is_named = act(tab, rng)
        if len(tab.steps) > steps:
            places.append((before, shown))
        shown = figures(tab)
        assert [piece[:2] for piece in before - pieces(tab) if not is_named(*piece[:2])] == []
    assert sum(isinstance(shown, dict) for _, shown in places) > 3
    for place in reversed(places):
        tab.undo()
        assert (pieces(tab), figures(tab)) == place
