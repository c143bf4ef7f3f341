"""A cell far from the table is named, before the sheet is filled up to it."""

import io
import re
import struct
import zipfile

import pytest
import xlsxwriter
import xlwt

from famar.errors import FamarError
from famar.reading import NamedBytes
from famar.reading.files.sheet_extent import check_sheet, check_zipped_workbook
from tests.reading.samples import archive, cells, read

TABLE = [["country", "year", "gdp"], ["USA", 2000, 1.5], ["USA", 2001, 2.5]]
VALUES = {("USA", "gdp", "2000"): 1.5, ("USA", "gdp", "2001"): 2.5}


def xlsx(stray=None, edit=lambda xml: xml):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        book.add_worksheet("Notes").write("A1", "Invented")
        sheet = book.add_worksheet("Output")
        for i, row in enumerate(TABLE):
            sheet.write_row(i, 0, row)
        sheet.write_blank("XFD1048575", None, book.add_format({"bold": True}))
        if stray:
            sheet.write(stray, "x")
    with zipfile.ZipFile(stream) as zipped:
        parts = [NamedBytes(name, edit(zipped.read(name))) for name in zipped.namelist()]
    return archive(*parts, name="book.xlsx")


@pytest.mark.parametrize("stray", ["CV1000000", "A1048576", "XFD500"])
@pytest.mark.parametrize("declared", [b"A1:C3", b"A1:XFD1048576"])
def test_a_stray_cell_is_named_whatever_the_sheet_declares(stray, declared):
    file = xlsx(stray, lambda xml: re.sub(rb'(?<=dimension ref=")[^"]+', declared, xml))
    with pytest.raises(FamarError, match=f"sheet Output: cell {stray} lies far"):
        read(file)


def test_cells_without_an_address_lie_in_their_row():
    with pytest.raises(FamarError, match="cell A1048576 lies far"):
        read(xlsx("A1048576", lambda xml: re.sub(rb'<c r="\w+"', b"<c", xml)))


def test_a_far_cell_that_is_only_formatted_does_no_harm():
    assert cells(read(xlsx())) == VALUES
    assert cells(read(xlsx(edit=lambda xml: xml.replace(b's="1"/>', b's="1"></c>')))) == VALUES


def test_a_large_sheet_with_few_values_has_no_stray_cell():
    sparse = [(row, row % 600) for row in range(20_000)]
    check_sheet("book.xlsx", "Data", sparse)
    with pytest.raises(FamarError, match="cell XFD7 lies far"):
        check_sheet("book.xlsx", "Data", [*sparse, (6, 16383)])


def test_xls():
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Output")
    for i, row in enumerate(TABLE):
        for j, cell in enumerate(row):
            sheet.write(i + 2, j + 1, cell)
    sheet.write(59_999, 40, "x")
    book.save(stream)
    with pytest.raises(FamarError, match="sheet Output: cell AO60000 lies far"):
        read(NamedBytes("book.xls", stream.getvalue()))


def ods(last_row):
    def cell(value):
        kind = f'"float" office:value="{value}"' if not isinstance(value, str) else '"string"'
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    spaces = (
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    gap = '<table:table-cell table:number-columns-repeated="99"/>'
    content = (
        f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>"
        '<table:table table:name="Output">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in TABLE)
        + f'<table:table-row table:number-rows-repeated="999996">{gap}</table:table-row>'
        + f"<table:table-row>{gap}{''.join(map(cell, last_row))}</table:table-row>"
        + "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    return archive(
        NamedBytes("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        NamedBytes("META-INF/manifest.xml", b"<manifest/>"),
        NamedBytes("content.xml", content.encode()),
        name="book.ods",
    )


def test_ods():
    assert cells(read(ods([]))) == VALUES
    with pytest.raises(FamarError, match="sheet Output: cell CV1000000 lies far"):
        read(ods(["x"]))


def test_xlsb():
    def number_at(row, column):
        return (
            b"\x00\x04" + struct.pack("<I", row) + b"\x05\x10" + struct.pack("<IId", column, 0, 1)
        )

    long_record = b"\x94\x01\x82\x01" + b"\x05" * 130
    sheet = NamedBytes(
        "xl/worksheets/sheet1.bin", long_record + number_at(0, 0) + number_at(999_999, 99)
    )
    with pytest.raises(FamarError, match="cell CV1000000 lies far"):
        check_zipped_workbook(archive(sheet, name="book.xlsb"))
