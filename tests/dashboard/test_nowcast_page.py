import numpy as np

import famar
from tests.dashboard.test_pages import errors, opened
from tests.nowcasting.economies import economies, edited, mixed_table
from tests.panels import level_panel, tidy_csv

PANEL = economies(countries=2, years=9)


def test_an_upload_gives_the_library_s_nowcast_at_any_month():
    app = opened("Nowcast", mixed_table(PANEL).to_csv(index=False).encode())
    for as_of in ("2019-08", "2018-07", "2015-02"):
        app.selectbox(key="as_of").set_value(as_of).run()
        first = famar.nowcast(PANEL, as_of=as_of).nowcasts.iloc[0]
        claim = app.subheader[0].value.replace("\\", "").replace("−", "-")
        assert errors(app) == [] and f"{first['period']}: {first['forecast']:.2f}" in claim


def test_a_warning_about_another_country_is_folded():
    def without_months(gdp, months):
        months[:, 1] = np.nan

    table = mixed_table(edited(PANEL, without_months))
    app = opened("Nowcast", table.to_csv(index=False).encode())

    def folded():
        boxes = [box for box in app.expander if "other countries" in box.label]
        return [warning.value for box in boxes for warning in box.warning]

    assert "No monthly series is usable for Simulated 1" in folded()[0]
    app.selectbox(key="focus").set_value("Simulated 1").run()
    assert folded() == [] and "No monthly series is usable" in app.warning[0].value


def test_a_quarterly_upload_is_told_what_it_lacks():
    assert "needs monthly series" in errors(opened("Nowcast", tidy_csv(level_panel())))[0]


def test_the_monthly_panel_stands_in_on_this_page_alone():
    app = opened("Nowcast", query={"as_of": "1990-05", "window": "30"})
    state = app.session_state["famar"]
    assert errors(app) == [] and len(app.get("plotly_chart")) == 3
    assert state.query == {"data": "us", "instead_of": "oecd", "as_of": "1990-05", "window": "30"}
    assert "“OECD quarterly accounts” has none" in app.info[0].value
    state.use_monthly_data(False)
    assert state.source == "oecd"


def test_the_monthly_panel_can_be_kept_for_every_page():
    app = opened("Nowcast", query={"as_of": "1990-05", "window": "30"})
    next(button for button in app.button if "every page" in button.label).click().run()
    assert not [box for box in app.info if "another example" in box.value]
    assert app.switch_page("pages/Data.py").run().radio("source").value == "us"
