"""Tables that the user points at, and the sheet as it is shown to them."""

import pytest

from famar.errors import FamarError
from famar.reading import Mark, ReadOptions, read_files
from famar.settings import CellRange, Question
from tests.reading.samples import desk, read, series, text_file, warned, workbook


def values(reading):
    return {name: own for (_, name), own in series(reading).items()}


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("work!$f$4:g104", "work!F4:G104"),
        ("'My sheet'!G9:F4+", "My sheet!F4:G9+"),
        ("[a.xlsx]Work!B:D", "[a.xlsx]Work!B1:D"),
        ("Work", "Work!"),
    ],
)
def test_a_range_is_written_as_in_a_spreadsheet(typed, stored):
    assert str(CellRange.parse(typed)) == stored == str(CellRange.parse(stored))


def test_three_tables_of_gdp_are_not_guessed_at():
    with pytest.raises(Question, match="--table") as asked:
        read(desk())
    assert len(asked.value.answers) == 3


def test_a_range_that_reaches_its_tables_end_follows_it_in_a_longer_file():
    reading = read(desk(), tables=["Work!F4:G104"])
    assert (reading.ranges, reading.warnings) == (("Work!F4:G104+",), ())
    assert list(values(reading)["Real GDP"])[::99] == ["2000Q1", "2024Q4"]
    assert list(values(read(desk(102), tables=reading.ranges))["Real GDP"])[-1] == "2025Q2"


def test_a_range_that_stops_short_is_kept_to_and_warned_of():
    reading = read(desk(), tables=["Work!F4:G24"])
    assert (len(reading.table), reading.ranges) == (20, ("Work!F4:G24",))
    assert warned(reading)[0] == "table_goes_on"


def test_a_table_across_grows_to_the_right_and_other_files_stay_whole():
    wide = text_file("x,y\n\nindicator,2000,2001,2002\ngdp,1,2,3\njunk,7,7,7\n", "wide.csv")
    other = text_file("year,cpi\n2000,5\n", "other.csv")
    assert values(read(wide, other, tables=["wide.csv!A3:C4+"])) == {
        "gdp": {"2000": 1, "2001": 2, "2002": 3},
        "cpi": {"2000": 5},
    }
    with pytest.raises(FamarError, match=r"Name one of wide\.csv!A3:C4, other"):
        read(wide, other, tables=["A3:C4"])
    with pytest.raises(FamarError, match="no numbers in"):
        read(wide, tables=["F1:G2"])


def test_the_row_of_names_can_be_given():
    text = ",Real GDP,Exports\n,v1,v2\n2000Q1,1,2\n2000Q2,3,4\n"
    for row, names in ((1, ["Real GDP", "Exports"]), (2, ["v1", "v2"])):
        assert list(values(read(text, names_row=row))) == names


@pytest.mark.parametrize(
    "text",
    [
        "when,gdp\nspring,1.5\nsummer,2.7\nautumn,3.1\nwinter,4.9\n",
        "t,gdp\n90.4,1.5\n91.1,2.7\n91.2,3.1\n91.3,4.9\n",
        "gdp\n1.5\n2.7\n3.1\n4.9\n",
        "gdp,1.5,2.7,3.1,4.9\n",
    ],
)
def test_periods_are_counted_from_the_first(text):
    assert values(read(text, first_period="1990Q4")) == {
        "gdp": {"1990Q4": 1.5, "1991Q1": 2.7, "1991Q2": 3.1, "1991Q3": 4.9}
    }


def test_a_table_without_headings_is_named_by_its_columns():
    text = "".join(f"{1990 + k / 4},{k + 0.5},{k + 0.25}\n" for k in range(8))
    found = values(read(text))
    assert list(found) == ["column B", "column C"] and found["column C"]["1991Q4"] == 7.25


@pytest.mark.parametrize(
    "labels", [["2000/ 1- 3.", "4- 6.", "7- 9.", "10-12."], ["2000 Q1", "Q2", "Q3", "Q4"]]
)
def test_a_year_is_carried_through_its_quarters(labels):
    labels = [*labels, labels[0].replace("2000", "2001"), labels[1]]
    down = [["", "gdp"], *([label, k + 0.5] for k, label in enumerate(labels))]
    for rows in (down, zip(*down, strict=True)):
        (own,) = values(read(workbook({"Sheet1": rows}))).values()
        assert list(own) == ["2000Q1", "2000Q2", "2000Q3", "2000Q4", "2001Q1", "2001Q2"]


def test_the_sheet_is_shown_as_text_with_what_was_read_even_if_the_reading_fails():
    views = []
    read_files([desk(400)], ReadOptions(tables=["Work!F4:G9+"]), views=views)
    (view,) = views
    frame = view.frame()
    assert frame.shape == (160, 11) and frame.index[-1] == 404 and frame.loc[5, "F"] == "2000Q1"
    assert [view.marks[cell] for cell in ((4, 5), (3, 6), (4, 6), (4, 1), (0, 0))] == [
        Mark.PERIOD,
        Mark.NAME,
        Mark.VALUE,
        Mark.SKIPPED,
        Mark.NONE,
    ]
    with pytest.raises(Question):
        read_files([desk()], views=views)
    assert views[1].marks[4, 1] == Mark.VALUE
