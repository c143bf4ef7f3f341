"""Uploads across page loads, without a browser."""

import gc
import weakref
from types import SimpleNamespace

import pytest

from famar.dashboard import internals, state, upload_guards
from famar.dashboard.cache import RESULTS
from famar.dashboard.frame import QUESTIONS
from famar.dashboard.state import STORE, Session
from famar.dashboard.uploads import Limits, NoRoom
from famar.reading import NamedBytes
from tests.dashboard.test_pages import errors, opened
from tests.panels import level_panel, tidy_csv

FILE = NamedBytes("mine.csv", tidy_csv(level_panel(periods=30, countries=2, seed=7)))


@pytest.fixture(autouse=True)
def browser(monkeypatch):
    """Stands in for the cookie and the connections, which only a real server has."""
    browser = SimpleNamespace(visitor="me", connected=set())
    monkeypatch.setattr(internals, "visitor", lambda *_: browser.visitor)
    monkeypatch.setattr(internals, "is_connected", browser.connected.__contains__)
    STORE.expire(lambda _: False, seconds=0)
    return browser


def corrected_upload():
    tab = state._opened({}, "first load")
    tab.use_upload([FILE])
    tab.panel()
    tab.update(decimal="point", window=12)
    return tab


@pytest.mark.parametrize("name", [name for name in QUESTIONS if name != "Simulation"])
def test_every_page_says_that_an_upload_is_gone_and_shows_nothing_else(name, browser):
    link = corrected_upload().query
    browser.visitor = "someone else"
    app = opened(name, query=link)
    assert errors(app) == [] and "upload that this page showed is not here" in app.warning[0].value
    assert not (app.get("plotly_chart") or app.sidebar.children)
    assert ["must be set again" in line.value for line in app.caption] == [True]


@pytest.mark.parametrize("name", [name for name in QUESTIONS if name != "Simulation"])
def test_every_page_reloads_with_the_upload_and_its_corrections(name):
    app = opened(name, query=corrected_upload().query)
    assert ["needs monthly series" in error for error in errors(app)] == [True] * (
        name == "Nowcast"
    )
    assert r"Data\: mine\.csv" in [line.value for line in app.caption]
    settings = app.session_state["famar"].settings
    assert (settings.decimal, settings.window) == ("point", 12)


def test_an_upload_that_is_not_on_show_survives_a_reload_and_the_link_still_works(browser):
    tab = corrected_upload()
    tab.switch_to("pwt")
    tab.update(window=40)
    link = tab.query
    again = state._opened(dict(link), "second load")
    assert (again.source, again.settings.window) == ("pwt", 40)
    again.switch_to("upload")
    assert (again.upload.files, again.settings.window) == ((FILE,), 12)
    browser.visitor = "someone else"
    other = state._opened(dict(link), "their load")
    assert (other.source, other.settings.window, other.upload) == ("pwt", 40, None)
    assert not (other.lost or other.problem)


def test_a_second_tab_shares_the_bytes_but_not_the_choices(browser):
    first = corrected_upload()
    browser.connected.add("first load")
    held = STORE.held()
    second = state._opened(first.query, "second tab")
    assert STORE.held() == held and second.settings == first.settings
    second.update(window=15)
    second.remove_upload()
    assert (first.settings.window, first.upload.files) == (12, (FILE,))


def test_files_that_do_not_fit_change_nothing(monkeypatch):
    monkeypatch.setattr(STORE, "_limits", lambda: Limits(10**5, 10**6, 10**6))
    tab = corrected_upload()
    held = STORE.held()
    with pytest.raises(NoRoom):
        tab.use_upload([NamedBytes("large.csv", bytes(10**5 + 1))])
    assert (tab.upload.files, tab.settings.window, STORE.held()) == ((FILE,), 12, held)


def test_tables_that_do_not_fit_are_released_with_their_files(monkeypatch):
    monkeypatch.setattr(STORE, "_limits", lambda: Limits(10**5, 12_000, 10**6))
    app = opened("Backtest", FILE.data)
    assert "counting the tables" in errors(app)[0] and not app.get("plotly_chart")
    assert STORE.held() == (0, 0)


def test_the_clock_drops_an_upload_and_its_results_but_no_others(monkeypatch):
    upload_guards.drop_expired()
    opened("Tuning", query={"countries": "USA"})
    public = set(RESULTS._entries)
    tab: Session = opened("Tuning", FILE.data).session_state["famar"]
    reading = weakref.ref(tab.upload.read(tab.settings)[0])
    assert not upload_guards.drop_expired() and set(RESULTS._entries) > public
    monkeypatch.setattr(internals, "seconds_kept", lambda: 0)
    assert upload_guards.drop_expired() and set(RESULTS._entries) == public
    gc.collect()
    assert tab.lost and reading() is None


def test_a_snapshot_brings_another_session_to_the_same_place():
    tab = corrected_upload()
    tab.view.keep("focus", "C1")
    taken = tab.snapshot()
    tab.view.keep("focus", "C0")
    other = state._opened({}, "another load")
    other.restore(taken)
    assert other.snapshot() == taken and other.view.choices == {"focus": "C1"}
    assert other.panel().digest == tab.panel().digest
