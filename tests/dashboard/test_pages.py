"""Every page on awkward data and links, without a browser."""

import logging

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from famar.dashboard.state import Session
from famar.reading import NamedBytes
from famar.resources import ROOT
from tests.panels import changed, level_panel, tidy_csv

PAGES = ("Overview", "Data", "Backtest", "Factors", "Impacts", "Tuning", "Forecast")
WIDGETS = (
    "button",
    "multiselect",
    "number_input",
    "radio",
    "select_slider",
    "selectbox",
    "slider",
    "text_input",
    "toggle",
)


def opened(name, content=None, query=None, **settings):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=180)
    app.query_params.update(query or {})
    if content is not None:
        app.session_state["famar"] = state = Session()
        state.use_upload((NamedBytes("data.csv", content),))
        if settings:
            state.panel()
            state.update(**settings)
    return (app if name == "Overview" else app.switch_page(f"pages/{name}.py")).run()


def errors(app):
    assert not app.exception
    messages = [box.value.replace("\\", "") for box in app.error]
    assert not [message for message in messages if "fault of its own" in message]
    return messages


SOUND = {
    "one series": level_panel(periods=30).take(["USA"], ["gdp"]),
    "constant target": changed(level_panel(periods=30), np.s_[:, :, 0], 5),
    "duplicates": changed(
        level_panel(periods=30), np.s_[:, 1:], level_panel(periods=30).values[:, :1]
    ),
    "gaps in the target": changed(level_panel(periods=30), np.s_[[5, 20, 21, 29], :, 0], np.nan),
    "one forecast": level_panel(periods=11),
}


@pytest.mark.parametrize("kind", SOUND)
def test_awkward_uploads_draw_on_every_page(kind):
    for name in PAGES:
        app = opened(name, tidy_csv(SOUND[kind]))
        assert errors(app) == [], name
        assert app.main.get("plotly_chart"), name


@pytest.mark.parametrize(
    ("content", "settings", "words"),
    [
        (tidy_csv(level_panel(periods=6)), {}, "Use a longer sample"),
        (tidy_csv(level_panel()), {"rank": (7, 7)}, "Lower it to 5,4"),
        (tidy_csv(level_panel()), {"window": 68}, "Shorten the window"),
        (b"\x00\x01\x02 nothing", {}, "data.csv"),
    ],
    ids=["short", "rank", "window", "no table"],
)
def test_impossible_runs_get_a_sentence(content, settings, words):
    for name in set(PAGES) - {"Data"}:
        assert words in errors(opened(name, content, **settings))[0], name


@pytest.mark.parametrize("name", PAGES)
def test_a_question_can_be_answered_on_any_page(name):
    app = opened(name, tidy_csv(level_panel()) + b"USA,gdp,2020Q1,inf\n")
    assert any("not a finite number" in text.value for text in app.markdown)
    app.button(key="answer-0").click().run()
    assert errors(app) == [] and app.main.get("plotly_chart")


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"window": "many"}, "window must be a whole number"),
        ({"rank": "1,2,3"}, "two whole numbers"),
        ({"data": "../x"}, "bundled panels are"),
        ({"transforms": "{"}, "JSON"),
        ({"windw": "9"}, "Did you mean window"),
        ({"window": "99999"}, "Shorten the window"),
    ],
)
def test_a_malformed_link_gets_a_message(query, words):
    assert words in "".join(errors(opened("Tuning", query=query | {"focus": "nowhere"})))


def test_a_country_that_a_link_names_in_vain_is_set_aside_and_named():
    app = opened("Tuning", query={"countries": "Atlantis"})
    assert errors(app) == [] and "Countries: Atlantis" in app.warning[0].value.replace("\\", "")


@pytest.fixture
def offered(monkeypatch):
    """What each download button holds, by the name of its file."""
    files = {}
    monkeypatch.setattr(
        "streamlit.download_button", lambda _, content, name, **__: files.update({name: content})
    )
    return files


def test_work_that_is_too_large_is_refused_with_its_command(offered):
    app = opened(
        "Backtest", query={"data": "pwt", "solver": "reference", "preset": "paper", "window": "40"}
    )
    assert "more work than the dashboard takes on" in app.warning[0].value
    assert offered["famar-command.txt"] == (
        "famar backtest --bundled pwt --preset paper --window 40 --solver reference --out results\n"
    )


def test_a_sweep_that_is_too_large_is_refused_with_its_command(monkeypatch, offered):
    app = opened("Tuning", query={"without_2020_21": "True", "rank": "2,2"})
    monkeypatch.setattr("famar.dashboard.runs.MOST_SECONDS", 2)
    next(button for button in app.button if "Run the sweep" in button.label).click().run()
    assert offered["famar-command.txt"] == (
        "famar sweep --over rank,window --without-2020-21 --rank 2,2 --out results\n"
    )


@pytest.mark.parametrize("name", PAGES)
def test_the_models_settings_are_folded_except_where_they_are_the_subject(name):
    sidebar = opened(name, tidy_csv(level_panel())).sidebar
    shown, folded = (
        {slider.key for slider in part.slider} for part in (sidebar, *sidebar.expander)
    )
    is_about_model = name in ("Tuning", "Factors", "Impacts")
    assert shown - folded == ({"window", "pretrain"} if is_about_model else {"window"})


def test_the_backtest_shows_no_clark_west_test_against_ar1():
    app = opened("Backtest", tidy_csv(level_panel()))
    tables = "".join(element.proto.body for element in app.get("html")).lower()
    assert "dm p, ar(1)" in tables and tables.count("cw p") == tables.count("cw p, mean") == 1


def test_every_control_has_help():
    for name in PAGES:
        app = opened(name, tidy_csv(level_panel()))
        widgets = [widget for kind in WIDGETS for widget in getattr(app, kind)]
        assert len(widgets) > 15 and all(widget.help for widget in widgets), name


def test_a_bug_is_logged_without_its_message(monkeypatch, caplog):
    secret = "a name from an upload"

    def fail(*_):
        raise KeyError(secret)

    monkeypatch.setattr("famar.dashboard.runs.make_plan", fail)
    with caplog.at_level(logging.ERROR):
        assert "fault of its own" in opened("Backtest").error[0].value
    assert "KeyError" in caplog.text and secret not in caplog.text


def test_work_that_overruns_is_stopped_with_its_command(monkeypatch, offered):
    monkeypatch.setattr("famar.dashboard.runs._DEADLINE", -1)
    app = opened("Backtest", tidy_csv(level_panel(periods=31)))
    assert "more work than the dashboard takes on" in app.warning[0].value
    assert offered["famar-command.txt"].startswith("famar backtest data.csv")
