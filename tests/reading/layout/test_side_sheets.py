"""Which faulty sheets are skipped, and which stop the reading."""

import pytest

from famar.errors import FamarError
from tests.reading.samples import read, workbook

YEARS = range(2001, 2011)
MAIN = [["country", "year", "cpi", "jobs"], *(["FRA", year, 1.5, 2.5] for year in YEARS)]


@pytest.mark.parametrize(
    "side",
    [
        [["year", "North", "South"], [2001, 1.5, 2.5], [2002, 1.5, 2.5]],
        [["country", "year", "wheat"], ["FRA", 2001, 1.5], ["FRA", 2002, "see note"]],
        [["year", "a", "year", "b"], [2001, 1.5, 1990, 2.5], [2002, 1.5, 1991, 2.5]],
    ],
)
def test_a_side_sheet_is_skipped_and_named(side):
    reading = read(workbook({"Extras": side, "Full": MAIN}))
    assert reading.table.equals(read(workbook({"Full": MAIN})).table)
    assert [w for w in reading.warnings if "Extras was skipped" in w]
    with pytest.raises(FamarError):
        read(workbook({"Extras": side}))


@pytest.mark.parametrize(("sheet", "heading"), [("Spain", "hours"), ("More", "cpi"), ("Q", "gdp")])
def test_a_fault_in_the_data_proper_is_still_an_error(sheet, heading):
    faulty = [["country", "year", heading], ["ESP", 2001, 1.5], ["ESP", 2002, "1.5.5"]]
    with pytest.raises(FamarError, match=r"1\.5\.5"):
        read(workbook({"Full": MAIN, sheet: faulty}))
