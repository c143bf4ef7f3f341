"""Several files, duplicates and mixed frequencies."""

from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from famar.errors import FamarError, FamarWarning
from famar.panel.assembly import read_panel, to_panel
from famar.settings import Question
from tests.reading.samples import cells, noted, read, series, text_file

HEAD = "country,indicator,period,value\n"


def test_spellings_of_a_country_merge_across_files():
    reading = read(HEAD + "DEU,a,2000,1\n", HEAD + "DE,b,2000,2\n", HEAD + "Germany,c,2000,3\n")
    assert list(series(reading)) == [("DEU", "a"), ("DEU", "b"), ("DEU", "c")]


def test_one_file_keeps_its_spellings_and_their_names_stay_distinct():
    reading = read(HEAD + "DEU,a,2000,1\nGermany,a,2000,2\n")
    panel = to_panel(reading)
    assert [panel.country_name(c) for c in panel.countries] == ["Germany (DEU)", "Germany"]
    assert "DEU and Germany" in reading.warnings[0]


def test_letter_case_joins_labels_unless_they_overlap():
    assert series(read(HEAD + "usa,gdp,2000,1\nUSA,GDP,2001,2\nUSA,GDP,2002,3\n")) == {
        ("USA", "GDP"): {"2000": 1, "2001": 2, "2002": 3}
    }
    assert len(series(read(HEAD + "USA,r,2000,1\nUSA,R,2000,2\n"))) == 2


def test_equal_duplicates_are_kept_once():
    reading = read(HEAD + "USA,a,2000,1\nUSA,a,2000,1.0\n")
    assert cells(reading) == {("USA", "a", "2000"): 1}
    assert "given_twice" in noted(reading)


def test_conflicting_duplicates_name_the_key_and_the_rows():
    first = text_file(HEAD + "USA,a,1999,1\nUSA,a,2000,1\n", "old.csv")
    with pytest.raises(FamarError, match=r"a of USA.*2000.*old.csv, row 3.*data.csv, row 2") as e:
        read(first, HEAD + "US,a,2000,2\n")
    assert [layout.source for layout in e.value.layouts] == ["old.csv", "data.csv"]


@pytest.mark.parametrize("heading", ["flag", "remark", "id"])
def test_a_column_about_single_values_does_not_hide_a_conflict(heading):
    with pytest.raises(FamarError, match="two values for 2000"):
        read(f"country,year,value,{heading}\nUSA,2000,1,a\nUSA,2000,2,b\nUSA,2001,3,c\n")


def test_a_dimension_separates_series_even_of_different_countries():
    reading = read("country,indicator,sex,year,value\nUSA,jobs,F,2000,1\nDEU,jobs,M,2000,2\n")
    assert list(series(reading)) == [("USA", "jobs (F)"), ("DEU", "jobs (M)")]


def test_a_unit_that_changes_within_a_series_gets_a_warning():
    rows = "".join(f"HRV,{2000 + i},{'HRK' if i < 2 else 'EUR'},{i}\n" for i in range(4))
    reading = read("country,year,currency,gdp\n" + rows)
    assert list(series(reading)) == [("HRV", "gdp")]
    assert "HRK, EUR" in reading.warnings[0]


def test_a_unit_that_all_series_share_is_said_once():
    head = "country,indicator,unit,adjustment,period,value\n"
    reading = read(head + "FRA,gdp,Percent,Adjusted,2001,1\nFRA,cpi,Percent,Raw,2001,2\n")
    assert reading.notes.count('Every series is marked "Percent".') == 1


MIXED = (
    HEAD
    + "".join(f"USA,cpi,2000-{month:02},{month}\n" for month in (1, 2, 3, 4, 6, 7, 8, 9, 10))
    + "USA,gdp,2000Q1,50\nUSA,gdp,2000-01,1\nUSA,gdp,2000-02,1\nUSA,gdp,2000-03,1\n"
    + "USA,debt,2000,70\n"
)


def test_a_panel_of_mixed_frequencies_takes_that_of_gdp():
    assert list(to_panel(read(MIXED)).periods.astype(str)) == ["2000Q1", "2000Q2", "2000Q3"]


@pytest.mark.parametrize(
    ("how", "first", "third"), [("mean", 2, 8), ("sum", 6, 24), ("last", 3, 9)]
)
def test_finer_series_are_aggregated_over_complete_periods(how, first, third):
    reading = read(MIXED, frequency="Q", aggregate=how)
    assert series(reading) == {
        ("USA", "cpi"): {"2000Q1": first, "2000Q3": third},
        ("USA", "gdp"): {"2000Q1": 50},
    }
    assert (reading.frequency, reading.frequencies) == ("Q", ("A", "Q", "M"))
    assert "debt of USA" in reading.warnings[0]


def test_a_finer_frequency_than_the_data_is_refused():
    with pytest.raises(Question, match="annual, which cannot be made monthly"):
        read(HEAD + "USA,a,2000,1\n", frequency="M")


def test_each_dated_series_has_its_own_frequency():
    rows = "".join(f"2000-{m:02}-01,{m},{100 + m if m % 3 == 1 else ''}\n" for m in range(1, 8))
    assert series(read("DATE,cpi,gdp\n" + rows, as_country="USA", frequency="Q")) == {
        ("USA", "cpi"): {"2000Q1": 2, "2000Q2": 5},
        ("USA", "gdp"): {"2000Q1": 101, "2000Q2": 104, "2000Q3": 107},
    }


@pytest.mark.parametrize("pace", ["B", "W-FRI"])
def test_daily_and_weekly_series_give_their_complete_months(pace):
    days = pd.date_range("2001-01-17", "2001-04-10", freq=pace)
    text = "date,rate\n" + "".join(f"{day.date()},{day.month}\n" for day in days)
    with pytest.raises(Question, match="daily or weekly"):
        read(text, as_country="USA")
    found = series(read(text, as_country="USA", frequency="M"))
    assert found == {("USA", "rate"): {"2001-02": 2, "2001-03": 3}}


def test_read_panel_fills_gaps_names_countries_and_warns(tmp_path):
    path = tmp_path / "panel.csv"
    path.write_text(HEAD + "JPN,a,2000Q1,1\nJPN,a,2000Q3,3\nJPN,a,2000")
    with pytest.warns(FamarWarning, match="cut off"):
        panel = read_panel(path)
    assert list(panel.periods.astype(str)) == ["2000Q1", "2000Q2", "2000Q3"]
    assert panel.to_tidy()["value"].tolist() == [1, 3]
    assert panel.country_name("JPN") == "Japan"


def test_threads_do_not_see_each_others_files():
    def own_value(n):
        return cells(read(HEAD + f"C{n},a,2000,{n}\n"))

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(own_value, range(12)))
    assert found == [{(f"C{n}", "a", "2000"): n} for n in range(12)]


def test_letter_case_is_settled_before_indicators_are_named():
    rows = "USA,emp,PS,2000,1\nUSA,EMP,PS,2001,2\nUSA,EMP,GR,2001,3\n"
    assert series(read("country,measure,unit,year,value\n" + rows)) == {
        ("USA", "EMP (PS)"): {"2000": 1, "2001": 2},
        ("USA", "EMP (GR)"): {"2001": 3},
    }
