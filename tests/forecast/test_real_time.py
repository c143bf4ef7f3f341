from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import famar
from famar.panel import as_it_stood, kind_of_test
from tests.vintage_data import (
    as_changes,
    csv,
    cut,
    reopened,
    scrambled_after,
    whole_vintages,
    without_vintages_of,
)

pytestmark = pytest.mark.filterwarnings("ignore::famar.FamarWarning")
TABLE = as_changes(whole_vintages(("USA", "DEU")))
PANEL = famar.read_panel(csv(TABLE))
SETTINGS = famar.Settings(window=30, models=["famar", "ar1"])


@pytest.mark.parametrize(
    "changes",
    [{}, {"horizon": 2, "window_type": "expanding"}, {"scored_against": "latest"}],
    ids=str,
)
def test_scrambling_every_later_vintage_changes_no_earlier_forecast_or_band(changes):
    settings = replace(SETTINGS, **changes)
    true, other = (
        famar.backtest(famar.read_panel(csv(table)), settings).forecasts.drop(columns="actual")
        for table in (TABLE, scrambled_after(TABLE, "2011-08"))
    )
    early = true["origin"] <= "2011Q2"
    assert true["lower80"][early].notna().sum() > 40
    pd.testing.assert_frame_equal(true[early], other[early])
    assert (true["forecast"] != other["forecast"])[~early].all()


def test_each_origin_is_forecast_as_from_the_plain_file_of_its_month():
    settings = replace(SETTINGS, lambda_ratio=0.5, monthly_data="ignore", far_ahead="keep")
    made = famar.backtest(PANEL, settings).forecasts.set_index(["origin", "model", "country"])
    assert made.index[0][0] == "2007Q4"  # earlier origins have no vintage of their own
    for origin, month in (("2009Q4", "2010-02"), ("2012Q2", "2012-08")):
        plain = famar.outlook(famar.read_panel(csv(cut(TABLE, month))), settings).forecasts
        expected = plain.set_index(["origin", "model", "country"])["forecast"]
        assert expected.index[0][0] == origin
        np.testing.assert_allclose(made["forecast"][expected.index], expected, atol=1e-4)


@pytest.mark.parametrize(
    ("against", "month"), [("first_release", "2010-01"), ("latest", "2013-12")]
)
def test_the_outcome_is_growth_within_one_vintage(against, month):
    """The base changed in 2010-01, when the United States' 2009Q4 came out."""
    made = famar.backtest(PANEL, replace(SETTINGS, scored_against=against)).forecasts
    gdp = cut(TABLE, month).query("country == 'USA' and indicator == 'gdp'").set_index("period")
    actual = made.query("country == 'USA' and period == '2009Q4'")["actual"].iloc[0]
    assert actual == pytest.approx(100 * np.log(gdp["value"]["2009Q4"] / gdp["value"]["2009Q3"]))


def test_a_series_without_vintages_is_held_back_by_its_delay_and_named():
    panel = famar.read_panel(csv(without_vintages_of(TABLE, "sales")))
    for delays, is_seen in (({}, True), ({"sales": 3}, False)):
        plan = famar.backtest(panel, replace(SETTINGS, delays=delays)).plan
        sales = plan.history(plan.origins[-8])[-2:, 0, plan.panel.indicators.index("sales")]
        assert list(np.isfinite(sales)) == [True, is_seen]
        assert plan.settings.delays == (delays or {"sales": 2})
    assert "by their delays: sales" in kind_of_test(plan, plan.settings)


def test_a_few_vintages_leave_the_test_on_revised_data_and_say_so():
    few = whole_vintages(first="2013-01")
    results = [famar.backtest(famar.read_panel(csv(x)), SETTINGS) for x in (few, cut(few, "2014"))]
    pd.testing.assert_frame_equal(results[0].forecasts, results[1].forecasts)
    for result in results:
        assert "bands leave out revisions" in kind_of_test(result.plan, result.settings)


def test_the_outlook_starts_from_the_latest_vintage():
    settings = replace(SETTINGS, lambda_ratio=0.5, monthly_data="ignore")
    ours, plain = (
        famar.outlook(panel, settings)
        for panel in (PANEL, famar.read_panel(csv(cut(TABLE, "2014"))))
    )
    np.testing.assert_allclose(ours.annual["forecast"], plain.annual["forecast"], atol=1e-3)
    assert "Vintage: 2013-12" in "".join(ours.assumptions)


def test_as_of_gives_the_plain_file_of_that_month_with_what_was_later_withdrawn():
    gone = cut(TABLE, "2014").query("indicator == 'sales' or period < '1996'")
    table = pd.concat([TABLE, gone.assign(vintage="2014-01", value=np.nan)])
    then = as_it_stood(famar.read_panel(csv(table)), famar.Settings(as_of="2010-04"))
    plain = famar.read_panel(csv(cut(TABLE, "2010-04")))
    for found, expected in ((then, plain), (then.monthly, plain.monthly)):
        pd.testing.assert_frame_equal(found.to_tidy(), expected.to_tidy())
    assert str(pd.Period(ordinal=then.vintages.months[-1], freq="M")) == "2010-04"


def test_as_of_without_vintages_cuts_each_series_by_its_delay_once():
    settings = famar.Settings(as_of="2012-08")
    then = as_it_stood(famar.bundled_panel("us"), settings)
    assert (
        str(then.example("gdp").index[-1]) == "2012Q2"
        and str(then.monthly.periods[-1]) == "2012-07"
    )
    assert as_it_stood(then, settings).digest == then.digest


def test_a_month_before_the_first_vintage_is_refused():
    with pytest.raises(famar.FamarError, match=r"first have one in 2008-01.*--as-of"):
        famar.outlook(PANEL, as_of="2007")


@pytest.mark.parametrize("as_of", [None, "2012-06"])
def test_a_stored_run_keeps_its_vintages(as_of):
    panel = famar.read_panel(csv(without_vintages_of(TABLE, "sales")))
    result = famar.backtest(panel, replace(SETTINGS, as_of=as_of))
    again = famar.backtest(*reopened(result.plan.levels, result.settings))
    assert again.plan.real_time is not None
    pd.testing.assert_frame_equal(again.forecasts, result.forecasts)

    ahead = famar.outlook(panel, SETTINGS, as_of=as_of)
    pd.testing.assert_frame_equal(
        famar.outlook(*reopened(ahead.data, ahead.settings)).annual, ahead.annual
    )


@pytest.mark.parametrize("is_flagged", [True, False])
def test_projections_survive_selection_and_storing_and_never_enter_the_model(is_flagged):
    year = date.today().year
    table = pd.DataFrame(
        [
            ("OECD.ECO.MAD:DSD_EO@DF_EO(1.2)", country, "GDPV", y, 100 * 1.02**k + k % 3, "A")
            for country in ("USA", "DEU")
            for k, y in enumerate(range(year - 50, year + 2))
        ],
        columns=["DATAFLOW", "REF_AREA", "MEASURE", "TIME_PERIOD", "OBS_VALUE", "OBS_STATUS"],
    )
    is_ahead = table["TIME_PERIOD"] >= year
    table.loc[is_ahead & is_flagged, "OBS_STATUS"] = "F"
    settings = famar.Settings(panel_countries=["DEU"], models=["famar"])
    ahead, plain = (
        famar.outlook(famar.read_panel(csv(x)), settings) for x in (table, table[~is_ahead])
    )
    pd.testing.assert_frame_equal(ahead.forecasts, plain.forecasts)
    values = table["OBS_VALUE"].iloc[-2:]
    expected = [["DEU", "GDPV", str(year + k), x, "OECD"] for k, x in enumerate(values)]
    for panel in (ahead.data, reopened(ahead.data, ahead.settings)[0]):
        assert panel.projections.to_numpy().tolist() == expected
