"""Values that are not actual data: projections, and those that SDMX actions withdraw."""

import pytest

from famar.errors import FamarError
from tests.reading.samples import read, series, warned, workbook

WEO = "ISO,Subject Descriptor,2001,2002,2003,2004,Estimates Start After\n"
ACTIONS = "STRUCTURE,STRUCTURE_ID,ACTION,REF_AREA,MEASURE,TIME_PERIOD,OBS_VALUE,OBS_STATUS\n"


def ends(reading):
    return {key: max(values) for key, values in series(reading).items()}


def test_a_blank_last_actual_year_follows_the_country_and_then_the_table():
    rows = "FRA,a,{0}2002\nFRA,b,{0}\nPER,a,{0}2001\nPER,b,{0}n/a\nESP,a,{0}2002\nWLD,a,{0}\n"
    assert ends(read(WEO + rows.format("1.5," * 4))) == {
        ("FRA", "a"): "2002",
        ("FRA", "b"): "2002",
        ("PER", "a"): "2001",
        ("PER", "b"): "2001",
        ("ESP", "a"): "2002",
        ("WLD", "a"): "2002",
    }


def test_with_none_stated_the_year_of_publication_decides_or_a_warning_is_given():
    text = WEO + "WLD,a,1.5,1.5,1.5,1.5,\n"
    imprint = '\n"International Monetary Fund, World Economic Outlook Database, April 2003"\n'
    assert ends(read(text + imprint)) == {("WLD", "a"): "2002"}
    assert warned(read(text))[0] == "projections_unmarked"


def test_the_datamapper_names_its_series_in_the_corner():
    name = "Real GDP growth (Annual percent change)"
    rows = [[name, 2001, 2002, 2003], [], ["Peru", "no data", 2.5, 3.5], [], ["©IMF, 2003"]]
    reading = read(workbook({"NGDP_RPCH": rows}))
    assert series(reading) == {("Peru", name): {"2002": 2.5}}
    assert (reading.facts[name].form, reading.facts[name].span) == ("growth", "year")


def acted(*rows):
    first = ["I,FRA,a,2001-01,1,A", "I,FRA,a,2001-02,2,A", "I,PER,a,2001-01,3,A"]
    text = ACTIONS + "".join(f"dataflow,X:Y(1.0),{row}\n" for row in (*first, *rows))
    return list(read(text).table["value"])


@pytest.mark.parametrize(
    ("rows", "values"),
    [
        (["R,FRA,a,2001-02,5,P"], [1, 5, 3]),
        (["M,FRA,a,2001-02,5,"], [1, 5, 3]),
        (["M,FRA,a,2001-02,,P"], [1, 2, 3]),
        (["D,FRA,a,2001-02,,"], [1, 3]),
        (["D,FRA,a,2001-02,2,"], [1, 3]),
        (["D,FRA,a,2001-02,,-"], [1, 2, 3]),
        (["D,FRA,a,,,"], [3]),
        (["D,,a,2001-01,,"], [2]),
        (["D,FRA,a,,,", "A,FRA,a,2001-02,7,A"], [7, 3]),
    ],
)
def test_later_rows_replace_and_delete(rows, values):
    assert acted(*rows) == values


def test_rows_of_information_that_disagree_are_still_refused():
    with pytest.raises(FamarError, match="two values"):
        acted("I,FRA,a,2001-02,5,A")


@pytest.mark.parametrize(
    ("heading", "actual", "projected"),
    [("type", "Actual", "Forecast"), ("is_forecast", "no", "yes")],
)
def test_a_column_of_the_users_own_may_mark_projections(heading, actual, projected):
    text = f"country,year,gdp,{heading}\nUSA,2001,1.5,{actual}\nUSA,2002,2.5,{projected}\n"
    assert list(read(text).table["period"]) == ["2001"]
    assert len(read(text, include_projections=True).table) == 2
