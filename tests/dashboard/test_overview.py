import famar
from famar.report.tables import number
from tests.dashboard.test_pages import errors, opened
from tests.panels import level_panel, tidy_csv

PANEL = level_panel(periods=90)


def test_the_overview_opens_with_the_librarys_years_and_leads_without_the_pandemic():
    app, annual = opened("Overview", tidy_csv(PANEL)), famar.outlook(PANEL).annual
    shown = [(metric.label, metric.value) for metric in app.metric[:2]]
    usa = annual[annual["country"] == "USA"]
    assert shown == [(f"Growth in {r.year}", f"{number(r.forecast, 1)}%") for r in usa.itertuples()]
    verdict = [*app.success, *app.info, *app.warning][0].value.replace("\\", "")
    assert "leaving out 2020–21" in verdict and "With 2020–21" in verdict


def test_what_was_left_out_of_an_upload_is_said_on_the_overview():
    app = opened("Overview", tidy_csv(PANEL) + b"USA,gdp,2030Q1,inf\n")
    app.button(key="answer-0").click().run()
    assert "1 warning about the files" in [folded.label for folded in app.expander]
    assert "not a finite number" in app.warning[0].value


def test_a_group_is_added_only_once_it_can_be_weighted():
    app = opened("Overview", tidy_csv(PANEL))
    app.multiselect("group-members").set_value(["USA", "DEU"])
    for weights, groups in (("", {}), ("3 1", {"My group": "USA:3,DEU:1"})):
        app.text_input("group-weights").set_value(weights)
        next(button for button in app.button if button.label == "Add the group").click().run()
        assert app.session_state["famar"].settings.groups == groups
        assert ("one currency" in "".join(errors(app))) == (not groups)


def test_a_group_opens_with_its_members_and_is_not_overwritten_by_a_new_one():
    app = opened("Overview", tidy_csv(PANEL), groups={"My group": "USA:3,DEU:1"})
    app.multiselect("group-members").set_value(["USA"])
    next(button for button in app.button if button.label == "Add the group").click().run()
    assert "There is a group My group already" in "".join(errors(app))
    app.session_state["edited-group"] = "My group"
    assert {"USA", "DEU"} <= set(app.run().multiselect("edited-My group-USA:3,DEU:1-members").value)
