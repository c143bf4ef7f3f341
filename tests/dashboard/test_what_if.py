"""Typing scenarios and judgement on the Forecast page, without a browser."""

from tests.dashboard.test_pages import errors, opened
from tests.panels import level_panel, tidy_csv

DATA = tidy_csv(level_panel(periods=62, countries=3))


def typed(app, key, text):
    return app.text_input(key=key).set_value(text).run()


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def settings(app):
    return app.session_state["famar"].settings


def test_judgement_stays_in_the_boxes_and_keeps_its_name():
    app = typed(opened("Forecast", DATA, window=24), "path-2015Q3", "-1")
    typed(app, "scenario-name", "Strike")
    assert settings(app).scenarios == {"Strike/USA:gdp": "2015Q3:-1"}
    press(app, "Make it the outlook")
    assert app.text_input(key="path-2015Q3").value == "-1"
    typed(app, "path-2015Q4", "0,2")
    assert (settings(app).judge, settings(app).scenarios) == ({"USA:gdp": "2015Q3:-1,0.2"}, {})

    press(app, "Add another scenario")
    press(typed(app, "path-2016", "0.5"), "Make it the outlook")
    assert settings(app).judge == {"USA:gdp": "2015Q3:-1,0.2;2016:0.5"}
    typed(app, "scenario-name", "Strike")
    press(app, "Back to the baseline")
    assert settings(app).scenarios == {"Strike/USA:gdp": "2015Q3:-1,0.2;2016:0.5"}
    assert not settings(app).judge and errors(app) == []


def test_a_name_that_is_taken_overwrites_nothing():
    scenarios = {"A/USA:gdp": "2015Q3:1", "B/USA:gdp": "2015Q3:2"}
    app = typed(opened("Forecast", DATA, window=24, scenarios=scenarios), "scenario-name", "B")
    assert settings(app).scenarios == scenarios and "already" in errors(app)[0]


def test_a_trend_and_a_multiplier_are_typed_and_taken_out():
    app = typed(opened("Forecast", DATA, window=24), "own-trend", "1,5")
    typed(app.selectbox(key="path-indicator").select("exports").run(), "multiplier", "0.8")
    assert (settings(app).trend, settings(app).multipliers) == ({"USA": 1.5}, {"exports": 0.8})
    assert not settings(typed(app, "own-trend", "")).trend and errors(app) == []


def test_spent_judgement_leaves_no_badge():
    for period, is_shown in (("2015Q3", True), ("2015Q2", False)):
        app = opened("Overview", DATA, window=24, judge={"USA:gdp": f"{period}:0.3"})
        assert any("orange-badge[This outlook" in each.value for each in app.markdown) == is_shown


def test_a_trend_waits_in_the_link_while_another_series_is_the_target():
    app = opened("Forecast", query={"trend": '{"USA": 1.5}', "countries": "USA", "ahead": "1"})
    state = app.session_state["famar"]
    assert state.settings.trend == {"USA": 1.5}
    app.sidebar.selectbox(key="target").select("gdp_deflator").run()
    assert errors(app) == [] and not state.settings.trend and "trend" in state.query
    app.sidebar.selectbox(key="target").select("gdp").run()
    assert state.settings.trend == {"USA": 1.5}
