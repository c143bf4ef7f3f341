"""Files that are cut off, malformed or too large."""

import gzip
import io

import openpyxl
import pytest

from famar.errors import FamarError
from famar.panel import assembly
from famar.panel.assembly import to_panel
from famar.reading import NamedBytes, read_files
from famar.reading.files import delimited, limits
from tests.reading.samples import archive, cells, read, text_file, warned, workbook

WIDE = "country,2000,2001,2002\nUSA,1.25,2.25,3.25\n"


@pytest.fixture(params=["small", "large"], autouse=True)
def either_parser(request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(delimited, "LARGE", 0)


@pytest.mark.parametrize("end", ["DEU,4.25,5.", "DEU", 'DEU,4.25,5.25,"6.'])
def test_a_cut_row_is_left_out_with_a_warning(end):
    reading = read(WIDE + end)
    assert set(reading.table["country"]) == {"USA"}
    assert warned(reading)[0] == "cut_off"
    assert "row 3" in reading.warnings[0]


@pytest.mark.parametrize("end", ["DEU,4,5,6", "Source: my notes", "\nNotes"])
def test_a_missing_last_line_end_is_no_damage(end):
    assert not read(WIDE + end).warnings


def test_a_short_row_gets_a_warning():
    reading = read("Title\n\n" + WIDE + "DEU,4,5\nFRA,7,8,9\n")
    assert cells(reading)["DEU", "data", "2001"] == 5
    assert "row 5 has fewer cells" in reading.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WIDE + "DEU,4,25,5,6\nFRA,7,8,9\n", "row 3 has more cells"),
        ("country,year,gdp\nUSA,2000,1,5\nUSA,2001,2,5\n", "row 2 has more cells"),
        (WIDE + '"DEU,4,5,6\nFRA,7,8,9\n"ITA",1,2,3\n', "row 3: a quotation mark"),
        (WIDE + ",4,5,6\nFRA,7,8,9\nITA,1,2,3\n", r"row 3, column A \(country\): the country is"),
        ("country,2000,20O1,2002\nUSA,1,2,3\n", r'row 1, column C.*"20O1" is not a period'),
        ("country,year,value\nUSA,2000,high\n", r"row 2, column C.*not a finite number"),
        ("country,t,year,gdp\nUSA,1,x,1.5\n", r'row 2, column C.*"x" is not a period'),
        ("country,year,value\nUSA,2000,NA\n", "no values"),
        ("country,year,value\n", "no rows of data"),
        ("USA,2000,1.5\nUSA,2001,2.5\nUSA,2002,3.5\n", "row of headings"),
        ("", "empty"),
        ('{"country": "USA"}', "JSON"),
        ("<html><body>Not found</body></html>", "web page"),
    ],
)
def test_malformed_text(text, message):
    with pytest.raises(FamarError, match=message):
        read(text)


def test_cut_archives_and_workbooks():
    packed = NamedBytes("data.gz", gzip.compress(WIDE.encode()))
    for file in (archive(text_file(WIDE)), workbook({"a": [["year", "USA"], [2000, 1]]}), packed):
        with pytest.raises(FamarError, match="cut off"):
            read(NamedBytes(file.name, file.data[:-30]))


def test_paths_that_cannot_be_opened(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(FamarError, match="cannot be opened"):
            read_files([path])
    with pytest.raises(FamarError, match="No file"):
        read_files([])


def test_bytes_count_once_unpacked(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    padded = text_file(WIDE + "\n" * 600)
    assert len(read(padded).table) == 3
    packed = NamedBytes("data.gz", gzip.compress(padded.data * 2))
    for files in ([padded, padded], [archive(padded), archive(padded)], [packed]):
        with pytest.raises(FamarError, match="past the limit"):
            read(*files)


def test_cells_are_limited_in_all_files_together(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 12)
    with pytest.raises(FamarError, match="limit of 12 cells"):
        read(WIDE, WIDE)


def test_a_far_cell_in_a_workbook_is_refused_before_it_is_loaded():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "year", 1
    book.save(stream)
    with pytest.raises(FamarError, match="cells"):
        read(NamedBytes("far.xlsx", stream.getvalue()))


def test_a_sparse_table_is_tidied_but_makes_no_panel(monkeypatch):
    monkeypatch.setattr(assembly, "MAX_PANEL_CELLS", 100)
    reading = read("country,year,gdp\nUSA,1900,1\nUSA,2000,2\n")
    assert len(reading.table) == 2
    with pytest.raises(FamarError, match="101 periods"):
        to_panel(reading)


def test_a_last_number_without_a_line_end_gets_a_note():
    assert any('"6.2" in row 3' in note for note in read(WIDE + "DEU,4,5,6.2").notes)


def test_a_row_with_too_few_packed_labels_is_located():
    with pytest.raises(FamarError, match=r"row 3, column A.*is missing"):
        read("unit,geo\\time\t2000\t2001\nPC,AT\t1\t2\nBE\t3\t4\nPC,DE\t5\t6\n")
