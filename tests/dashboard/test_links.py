"""What a link carries, and what it must not."""

from urllib.parse import urlencode

import pytest

from famar.dashboard import links, state
from famar.dashboard.state import Session
from famar.dashboard.view import View
from famar.reading import NamedBytes
from famar.settings import DECLARED, Settings, to_texts
from famar.tuning.comparison import tunable
from tests.dashboard.test_pages import errors, opened
from tests.dashboard.test_state import FILE, browser  # noqa: F401
from tests.panels import level_panel, tidy_csv
from tests.settings.test_settings import EVERYTHING

OTHER = NamedBytes(FILE.name, tidy_csv(level_panel(periods=30, countries=2, seed=8)))
DATES = ["2001Q1", "2001Q2", "2001Q3"]


def busy_view():
    view = View(pins=[tunable(Settings(window=9)), tunable(Settings(country_weights={"USA": [1]}))])
    view.keep("focus", "USA", ["USA", "DEU"])
    view.keep("origin", "2001Q2", DATES)
    view.keep("a later choice", "gdp", ["gdp", "cpi"])
    view.keep("mute", True, (False, True))
    view.keep("seed", 7, range(100))
    view.keep("scenario", "Recession")
    return view


def test_every_setting_pin_and_choice_comes_back():
    sent, received = busy_view(), View()
    query = links.query_of(EVERYTHING, sent, anonymous=False)
    assert links.follow(query, Settings(), received, anonymous=False) == (EVERYTHING, [])
    assert (received.choices, received.pins) == (sent.choices, sent.pins)
    assert (query["focus"], query["origin"]) == ("USA", "2001Q2")


def test_the_link_to_an_upload_names_nothing_and_says_what_it_leaves_out():
    query = links.query_of(EVERYTHING, busy_view(), anonymous=True)
    for word in ("USA", "DEU", "gdp", "2001", "Recession"):
        assert word not in urlencode(query)
    assert {"window", "rank", "preset", "penalty"} <= query.keys()
    named = {"target", "target_form", "countries", "start", "as_of", "frequency", "transforms"}
    assert named.isdisjoint(query)
    lacking = [DECLARED[name].label for name in to_texts(EVERYTHING) if name not in query]
    assert links.left_out(EVERYTHING, busy_view()) == [*lacking, "Pin 2"]

    received = View()
    links.follow(query, Settings(), received, anonymous=True)
    assert received.recall("origin", DATES) == "2001Q2" and received.pins == busy_view().pins[:1]
    assert received.recall("mute", (False, True)) and received.recall("seed", range(100)) == 7


def uploaded():
    tab = state._opened({}, "first load")
    tab.use_upload([FILE])
    tab.update(window=12, countries=["USA"])
    tab.view = busy_view()
    return tab


def test_a_reload_keeps_what_the_link_leaves_out_and_an_edited_link_applies():
    tab = uploaded()
    again = state._opened(tab.query | {"window": "14"}, "second load")
    assert again.settings == Settings(window=14, countries=["USA"]) and again.view == busy_view()


def test_a_links_choices_wait_for_the_recipients_own_upload(browser):  # noqa: F811
    link = uploaded().query
    browser.visitor = "someone else"
    theirs = state._opened(dict(link), "their load")
    assert theirs.lost and theirs.query | {"tab": link["tab"]} == link
    theirs.use_upload([FILE])
    assert theirs.settings == Settings(window=12) and len(theirs.view.pins) == 1


def test_an_upload_has_a_view_of_its_own_until_one_starts_over():
    tab = Session(view=busy_view())
    tab.use_upload([FILE])
    assert tab.view == View()
    tab.view = busy_view()
    tab.use_upload([OTHER])
    assert tab.view == busy_view()
    tab.start_over()
    assert tab.view == busy_view()
    tab.use_upload([FILE])
    assert tab.view == View()


def test_a_second_tab_has_its_own_view():
    tab = uploaded()
    tab.duplicate().view.pins.clear()
    assert tab.view == busy_view()


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"pins": "{"}, "pins must list"),
        ({"pins": '[{"target":"cpi"}]'}, "pins must list"),
        ({"pins": '[{"window":"many"}]'}, "window must be a whole number"),
        ({"view.seed": "-1"}, "view.seed=-1 is not on offer"),
        ({"view.replications-factors-1": "9999"}, "=9999 is not on offer"),
        ({"instead_of": "x"}, "bundled panels are"),
    ],
)
def test_a_faulty_part_is_named_and_leaves_the_link(query, words):
    app = opened("Simulation", query=query | {"view.study": "factors-1", "window": "30"})
    assert words in errors(app)[0]
    assert app.session_state["famar"].query == {"window": "30", "view.study": "factors-1"}
