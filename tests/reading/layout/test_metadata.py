"""Legends, and rows of transform codes."""

from datetime import date

import pytest

from famar.errors import FamarError
from famar.reading.publishers.facts import Facts
from tests.reading.samples import archive, noted, read, series, text_file, workbook

DATA = [["date", "y1", "u1"], ["2001Q1", 100.5, 5.5], ["2001Q2", 101.5, 5.25]]
LEGEND = [
    ["SeriesID", "SeriesName", "Frequency", "Transformation", "Units", "SA"],
    ["y1", "Real Gross Domestic Product", "q", "pca", "Chained $, Billions", 1],
    ["u1", "Unemployment Rate", "m", "ch1", "%", "no"],
]
FACTS = {
    "y1": Facts("gdp", "real", "level", "", True, "Chained $, Billions", "", "log_diff"),
    "u1": Facts("other", "", "rate", "", False, "%", "", "yoy_diff"),
}


def transforms(reading):
    return [facts.transform for facts in reading.facts.values()]


def test_a_legend_in_each_countrys_workbook():
    books = [workbook({"info": LEGEND, "data": DATA}, f"{c}.xlsx") for c in ("France", "Spain")]
    reading = read(*books)
    assert list(series(reading)) == [(c, i) for c in ("France", "Spain") for i in FACTS]
    assert reading.facts == FACTS
    assert reading.indicator_names["y1"] == "Real Gross Domestic Product"
    assert not reading.warnings


def test_a_legend_in_a_file_of_its_own_is_no_data():
    spec = workbook({"spec": LEGEND}, "spec.xlsx")
    assert read(spec, workbook({"data": DATA}), as_country="USA").facts == FACTS
    with pytest.raises(FamarError, match="no periods"):
        read(spec, as_country="USA")


def test_a_legend_with_first_dates_and_countries_in_its_labels():
    data = [["date", "Y_DE", "Y_FR"], [2001, 1.5, 2.5], [2002, 2.5, 3.5]]
    legend = [
        ["Name", "Start", "Description", "tcode"],
        ["Y_DE", date(2001, 1, 1), "Real GDP", 5],
        ["Y_FR", date(2001, 1, 1), "Real GDP", 5],
    ]
    reading = read(workbook({"data": data, "info": legend}))
    assert list(series(reading)) == [("DE", "Y"), ("FR", "Y")]
    assert reading.facts == {"Y": Facts("gdp", "real", transform="log_diff")}


def test_fred_describes_its_series_in_three_ways():
    title = "Real Gross Domestic Product, Percent Change, Seasonally Adjusted Annual Rate"
    lines = [["FRED Graph Observations"], [], ["OUT1_PCH", title], []]
    rows = [["observation_date", "OUT1_PCH"], [2001, 1.5], [2002, 2.5]]
    paragraphs = {
        "Series ID": "OUT1_PCH",
        "Title": "Real Gross Domestic Product",
        "Release": "Prices",
        "Seasonal Adjustment": "Seasonally Adjusted Annual Rate",
    }
    readme = "".join(f"{heading}\n{'-' * 70}\n{text}\n\n" for heading, text in paragraphs.items())
    data = text_file("DATE,OUT1_PCH\n2001,1.5\n", "annual.csv")
    for file in (
        workbook({"README": lines, "Annual": rows}),
        workbook({"FRED Graph": [*lines, *rows]}),
        archive(text_file(readme, "README.txt"), data),
    ):
        facts = read(file, as_country="USA").facts
        assert facts == {"OUT1_PCH": Facts("gdp", "real", "growth", "period", True)}


@pytest.mark.parametrize("rows", ["factors,0,1,1\ntransform,1,2,3", "Transform:,1.0,2.0E+00,3"])
def test_fred_md_and_qd(rows):
    reading = read(f"sasdate,A1,B1,C1\n{rows}\n3/1/2001,1,2,3\n6/1/2001,4,5,6\n9/1/2001,7,8,9\n")
    assert transforms(reading) == ["none", "diff", "diff2"]
    assert series(reading)["USA", "A1"] == {"2001Q1": 1, "2001Q2": 4, "2001Q3": 7}
    assert not reading.warnings


def test_numbers_of_an_unknown_scheme_are_not_used():
    text = "year,a,b,c\ntcode,{}\n2001,1,2,3\n"
    assert transforms(read(text.format("5,,4"), as_country="USA")) == ["log_diff", "", "log"]
    reading = read(text.format("1,2,3"), as_country="USA")
    assert transforms(reading) == ["", "", ""]
    assert "unknown_transform_codes" in noted(reading)


def test_the_ecb_toolbox_numbers_them_from_zero():
    rows = [
        ["", 0, 1, 2],
        ["", 1, 1, 2],
        ["", "s1", "s2", "s3"],
        ["", "Confidence", "Real GDP", "Unemployment rate"],
        *([date(2001, month, 28), 1.5, 2.5, 3.5] for month in (3, 6, 9)),
    ]
    reading = read(workbook({"Quarterly": rows}), as_country="FRA")
    assert transforms(reading) == ["none", "log_diff", "diff"]
    assert reading.facts["s2"].concept == "gdp"


def test_haver_has_its_names_and_stamps_in_rows():
    rows = [
        ["20011 20012", ".excel_last", "a@db", "b@db"],
        [".DESC", "", "Germany: Real GDP (SA, Mil.Chn.Euros)", "Japan: Real GDP (SAAR, Bil.Yen)"],
        [".T1", "", "Q1-2001", "Q1-2001"],
        [".DTLM", "", "Feb-14-2002 02:00", "Feb-14-2002 02:00"],
        ["20011", date(2001, 3, 31), 1.5, 2.5],
        ["20012", date(2001, 6, 30), 3.5, 4.5],
    ]
    reading = read(workbook({"Sheet1": rows}))
    assert series(reading) == {
        ("Germany", "Real GDP"): {"2001Q1": 1.5, "2001Q2": 3.5},
        ("Japan", "Real GDP"): {"2001Q1": 2.5, "2001Q2": 4.5},
    }
    assert reading.facts == {
        "Real GDP": Facts("gdp", "real", "level", "", True, dated_by="spacing")
    }


@pytest.mark.parametrize(
    "faulty",
    ["indicator,unit,then,now\ny1,Euros,1.5,2.5\n", "indicator,country,value\ny1,Peru,1\n"],
)
def test_unreadable_data_do_not_pass_for_a_legend(faulty):
    with pytest.raises(FamarError, match="no periods"):
        read(workbook({"data": DATA}), faulty, as_country="USA")


def test_transforms_in_words():
    reading = read("year,a,b,c\ntransform,% q/q,Log-diff,YoY\n2001,1,2,3\n", as_country="USA")
    assert transforms(reading) == ["log_diff", "log_diff", "yoy"]


def test_a_legend_under_its_own_headings_may_have_a_few_short_descriptions():
    codes = ["BIP", *(f"X{k}" for k in range(9))]
    texts = ["Bonds issued by public banks", "Coal", *(f"Sales in region {k}" for k in range(8))]
    legend = [
        ["Code", "Factor", "Unit"],
        *([c, t, "Yuan"] for c, t in zip(codes, texts, strict=True)),
    ]
    data = [["date", *codes], ["2001Q1", *[1.5] * 10], ["2001Q2", *[2.5] * 10]]
    assert read(workbook({"Dict": legend, "Data": data})).facts["BIP"].concept != "gdp"
