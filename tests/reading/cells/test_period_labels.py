"""Labels whose meaning shows only in the company that they keep."""

import pytest

from famar.errors import FamarError
from famar.reading import read_files
from tests.reading.samples import read, series, text_file


def down(labels):
    return "country,period,gdp\n" + "".join(f"IND,{x},{i}.5\n" for i, x in enumerate(labels))


def across(labels):
    values = ",".join(f"{i}.5" for i in range(len(labels)))
    return f"country,indicator,{','.join(labels)}\nIND,gdp,{values}\n"


def periods(text):
    return list(series(read(text))["IND", "gdp"])


@pytest.mark.parametrize("layout", [down, across])
@pytest.mark.parametrize(
    "form",
    ["{}-{:02}", "{}/{:02}", "{}–{:02}", "FY{}-{:02}", "FY {}/{:02}", "{}-20{:02}", "{}-{:02}*"],
)
@pytest.mark.parametrize("years", [range(2000, 2012), range(1999, 2003), range(2009, 2015)])
def test_fiscal_years_go_by_their_start(layout, form, years):
    text = layout([form.format(year, (year + 1) % 100) for year in years])
    assert periods(text) == [str(year) for year in years]
    assert any("fiscal years" in note for note in read(text).notes)


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("FY2001 FY2002", "2001 2002"),
        ("FY99 FY00", "1999 2000"),
        ("FY2000-01", "2000"),
        ("1998 1999/00 2000/01", "1998 1999 2000"),
        ("2000-01", "2000-01"),
        ("2000-01 2000-02 2001-02", "2000-01 2000-02 2001-02"),
        ("199503 199504 199601", "1995Q3 1995Q4 1996Q1"),
        ("199503.0 199504.0 199601.0", "1995Q3 1995Q4 1996Q1"),
        ("199503 199504 1995 199601", "1995 1995Q3 1995Q4 1996Q1"),
        ("1995:04 1996:01 1996:02", "1995Q4 1996Q1 1996Q2"),
        ("199501 199502 199503 199504", "1995-01 1995-02 1995-03 1995-04"),
        ("199504 199505 199601", "1995-04 1995-05 1996-01"),
        ("199501 199504 199507 199510", "1995Q1 1995Q2 1995Q3 1995Q4"),
        ("1995-03 1995-04 1996-01", "1995-03 1995-04 1996-01"),
    ],
)
def test_periods(labels, expected):
    assert periods(down(labels.split())) == expected.split()


@pytest.mark.parametrize("layout", [down, across])
def test_remote_years_are_left_out_and_named(layout):
    modern = [str(year) for year in range(1950, 1975)]
    reading = read(layout(["1", "730", "1000", "1500", "1820", *modern]))
    found = series(reading)["IND", "gdp"]
    assert (list(found), found["1820"]) == (["1820", *modern], 4.5)
    assert "years 1, 730, 1000, 1500." in reading.warnings[0]


def test_early_years_that_follow_each_other_stay():
    assert periods(down(["1", "1300", "1301", "1990"])) == ["1300", "1301", "1990"]


def test_a_mistyped_year_is_not_taken_for_an_ancient_one():
    with pytest.raises(FamarError, match='"199" is not a period'):
        read(down(["1990", "199", "1992"]))


def test_the_stored_copy_of_a_panel_keeps_its_labels():
    labels = ["2000-03", "2000-06", "2000-09", "2000-12"]
    assert list(read_files([text_file(down(labels))], as_labelled=True).table["period"]) == labels
