from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import famar
from famar.panel import Releases
from tests.vintage_data import as_changes, csv, cut, whole_vintages, without_vintages_of

WITHDRAWN = "country == 'USA' and indicator == 'ip' and period == '2001-03'"


def month(text):
    return pd.Period(text, "M").ordinal


def releases_of(table, delay=0, given=False):
    panel = famar.read_panel(csv(table)).monthly
    shape = panel.values.shape[1:]
    return Releases(panel, month("2013-12"), np.full(shape, delay), np.full(shape, given), True)


def values_in(table):
    return table.set_index(["country", "indicator", "period"])["value"].sort_index()


@pytest.fixture(scope="module")
def table():
    changes = as_changes(whole_vintages(("USA", "DEU"), first="2012-06"))
    row = changes.query(WITHDRAWN).iloc[:1]
    gone, back = row.assign(vintage="2013-02", value=np.nan), row.assign(vintage="2013-05")
    return pd.concat([changes, gone, back], ignore_index=True)


@pytest.mark.parametrize("date", ["2012-06", "2013-01", "2013-02", "2013-05", "2013-12", "2020-01"])
def test_a_month_has_what_pandas_cuts_from_the_file_withdrawals_included(table, date):
    releases = releases_of(table)
    then = replace(releases.panel, values=releases.at(month(date)))
    expected = cut(table, date).query("indicator != 'gdp'")
    assert expected.query(WITHDRAWN).empty == (date == "2013-02")
    pd.testing.assert_series_equal(
        values_in(then.to_tidy()), values_in(expected), check_index_type=False
    )


def test_nothing_is_out_before_the_first_vintage(table):
    assert np.isnan(releases_of(table).at(month("2012-05"))).all()


@pytest.mark.parametrize(
    ("date", "given", "last"),
    [("2013-06", False, "2013-01"), ("2013-12", False, "2013-10"), ("2013-12", True, "2013-07")],
)
def test_a_delay_holds_back_the_past_and_only_a_given_one_the_present(table, date, given, last):
    releases = releases_of(without_vintages_of(table, "sales"), delay=5, given=given)
    by_vintage = replace(releases.panel, values=releases.at(month(date)))
    for then in (by_vintage, releases.within_reach(month(date))):
        assert then.to_tidy().query("indicator == 'sales'")["period"].max() == last
