"""A flaw is left out and named, and stops the reading only where it touches the target."""

import pytest

from famar.errors import FamarError
from famar.reading import ReadOptions, read_files
from famar.settings import Question
from tests.reading.samples import read, series, text_file, warned, workbook

YEARS = range(2001, 2011)
MAIN = [["country", "year", "cpi", "jobs"], *(["FRA", year, 1.5, 2.5] for year in YEARS)]


def columns(*headings, start=2001):
    rows = [[year, *(100 * k + year - 2000 for k in range(1, len(headings) + 1))] for year in YEARS]
    return [["year", *headings], *rows[start - 2001 :]]


def indicators(reading):
    return list(reading.table["indicator"].unique())


@pytest.mark.parametrize(
    "side",
    [
        [["year", "North", "South"], [2001, 1.5, 2.5], [2002, 1.5, 2.5]],
        [["country", "year", "wheat"], ["FRA", 2001, 1.5], ["FRA", "see note", 2.5]],
        [["year", "a", "year", "b"], [2001, 1.5, 1990, 2.5], [2002, 1.5, 1991, 2.5]],
    ],
)
def test_a_side_sheet_is_skipped_and_named(side):
    reading = read(workbook({"Extras": side, "Full": MAIN}))
    assert reading.table.equals(read(workbook({"Full": MAIN})).table)
    assert "Extras" in reading.skipped[0] and warned(reading)[0] == "table_skipped"


@pytest.mark.parametrize("cell", ["1.5.5", "see note"])
def test_text_is_a_gap_in_a_predictor_and_a_question_in_the_target(cell):
    def book(heading):
        faulty = [["country", "year", heading], ["ESP", 2001, 1.5], ["ESP", 2002, cell]]
        return workbook({"Full": MAIN, "More": faulty})

    assert cell in read(book("hours")).warnings[0]
    with pytest.raises(Question, match=f"(?s){cell}.*--skip-unreadable"):
        read(book("gdp"))
    assert series(read(book("gdp"), skip_unreadable=True))["ESP", "gdp"] == {"2001": 1.5}


def test_a_row_without_a_period_is_a_question():
    text = "year,gdp\n2000,1.5\n2001,2.5\n2001 rev 2,9.5\n2002,3.5\n"
    with pytest.raises(Question, match="--skip-unreadable"):
        read(text)
    assert list(read(text, skip_unreadable=True).table["value"]) == [1.5, 2.5, 3.5]


def test_a_sheet_that_holds_the_only_real_gdp_is_not_skipped():
    undated = [["when", "Real GDP"], *([f"step {k}", k + 0.5] for k in range(30))]
    with pytest.raises(FamarError, match="has no periods"):
        read(workbook({"A": columns("Nominal GDP", "cpi"), "B": undated}))


def test_a_repeated_column_is_left_out_unless_it_is_the_target():
    reading = read(workbook({"A": columns("gdp", "cpi", "cpi")}))
    assert (indicators(reading), reading.skipped) == (["gdp"], ("cpi",))
    book = workbook({"A": columns("gdp", "gdp", "cpi")})
    with pytest.raises(Question, match="Which one") as asked:
        read(book)
    second = asked.value.answers[1]
    assert second.flags == "--target 'gdp (column C)'" and second.chart.iloc[0] == 201
    chosen = series(read_files([book], ReadOptions(as_country="FRA"), second.changes["target"]))
    assert {name: own["2001"] for (_, name), own in chosen.items()} == {
        "gdp (column C)": 201,
        "cpi": 301,
    }


def test_a_note_in_a_heading_names_no_series():
    text = (
        "Title,Real GDP,Exports\nCDID,AAAA,BBBB\nImportant Notes,,Revised soon\n2000,1,2\n2001,3,4"
    )
    assert list(series(read(text))) == [("GBR", "Real GDP"), ("GBR", "Exports")]


def test_an_index_sheet_describes_the_data_and_is_none():
    index = [
        ["Data Item Description", "Series ID", "Series Start", "No. Obs."],
        ["Gross domestic product: Chain volume measures", "A1X", "2001-03-01", 10],
        ["Hours worked in all jobs", "A2X", "2001-03-01", 10],
    ]
    data = [["Frequency", "Quarter", "Quarter"], ["Series ID", "A1X", "A2X"]]
    data += [[f"{2001 + k // 4}-{3 * (k % 4) + 3:02}-01", 1000 + k, 2000 + k] for k in range(10)]
    reading = read(workbook({"Index": index, "Data1": data}))
    assert indicators(reading) == ["A1X", "A2X"]
    assert (reading.facts["A1X"].concept, reading.facts["A1X"].prices) == ("gdp", "real")


def test_a_recurring_placeholder_is_a_gap():
    rows = [f"2001-{m:02}-01,{0.5 if m % 3 == 0 else 99999}" for m in range(1, 13)]
    reading = read("\n".join(["date,gdp_qoq", *rows]))
    assert list(reading.table["period"]) == ["2001Q1", "2001Q2", "2001Q3", "2001Q4"]
    assert list(read("year,gdp\n2000,99000\n2001,99999\n").table["value"]) == [99000, 99999]


def test_a_file_without_a_country_is_asked_about_beside_files_that_have_one():
    named = text_file("country,year,gdp\nPeru,2000,1.5\n", "a.csv")
    with pytest.raises(Question, match="--as-country Peru"):
        read(named, text_file("year,cpi\n2000,2.5\n", "b.csv"))


def test_values_that_differ_by_rounding_do_not_clash():
    text = "year,gdp,gdp\n2001,100.1,100.099998474\n2002,0.3,0.30000000000000004\n"
    assert series(read(text, as_country="FRA")) == {("FRA", "gdp"): {"2001": 100.1, "2002": 0.3}}
    with pytest.raises(FamarError, match="two values"):
        read(text.replace("100.099998474", "100.101"))
