"""Small invented files, and what the reader makes of them."""

import io
import textwrap
import zipfile

import numpy as np
import openpyxl

from famar.diagnostics import notes_in, warnings_in
from famar.reading import NamedBytes, ReadOptions, read_files


def text_file(text, name="data.csv", encoding="utf-8"):
    return NamedBytes(name, textwrap.dedent(text).lstrip("\n").encode(encoding))


def workbook(sheets, name="book.xlsx"):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    stream = io.BytesIO()
    book.save(stream)
    return NamedBytes(name, stream.getvalue())


def desk(quarters=100):
    """A working file with three tables of GDP side by side. The one to use starts in F4."""
    rows = [[None] * 11 for _ in range(max(quarters, 120) + 4)]
    rows[0][0] = "Working file (invented numbers)"
    tables = ((3, 0, 1985, 120, 1.3), (3, 5, 2000, quarters, 0.5), (8, 9, 2010, 60, -0.5))
    for top, left, year, count, growth in tables:
        rows[top][left : left + 2] = "qtr", "Real GDP"
        noise = np.random.default_rng(left).normal(growth, 0.4, count)
        for k, value in enumerate(900 * np.exp(noise.cumsum() / 100)):
            rows[top + 1 + k][left : left + 2] = f"{year + k // 4}Q{k % 4 + 1}", round(value, 1)
    return workbook({"Work": rows}, f"desk-{quarters}.xlsx")


def archive(*files, name="download.zip"):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as zipped:
        for file in files:
            zipped.writestr(file.name, file.data)
    return NamedBytes(name, stream.getvalue())


def read(*files, **options):
    named = [text_file(file) if isinstance(file, str) else file for file in files]
    return read_files(named, ReadOptions(**options))


def warned(reading):
    return [each.code for each in warnings_in(reading.diagnostics)]


def noted(reading):
    return [each.code for each in notes_in(reading.diagnostics)]


def cells(reading):
    table = reading.table
    assert not table.duplicated(["country", "indicator", "period"]).any()
    return {(c, i, p): value for c, i, p, value in table.itertuples(index=False)}


def series(reading):
    """`{(country, indicator): {period: value}}`."""
    grouped = {}
    for (country, indicator, period), value in cells(reading).items():
        grouped.setdefault((country, indicator), {})[period] = value
    return grouped


def roles(layout):
    return {column.heading: column.role for column in layout.columns}
