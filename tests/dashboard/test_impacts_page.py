import json

from tests.dashboard.test_pages import errors, opened


def words(app):
    layout = json.loads(app.main.get("plotly_chart")[0].proto.spec)["layout"]
    return " ".join(note["text"] for note in layout["annotations"]).replace("<br>", " ")


def test_the_figure_follows_the_example_the_unit_the_average_and_the_names():
    app = opened("Impacts")
    app.button(key="more-countries").click().run()
    assert "Source: Penn World Table" in words(app) and "own target" in words(app)
    app.radio(key="impact_unit").set_value("points").run()
    app.radio(key="impact_span").set_value("average").run()
    app.text_input(key="name-C1").set_value("Core").run()
    assert errors(app) == []
    for said in ("in percentage points", "Average of the 34 windows", "C1: Core"):
        assert said in words(app)
    app.text_input(key="name-C1").set_value("").run()
    assert "C1: Europe" in words(app)
