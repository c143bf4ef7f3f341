import csv
import io
import re
from datetime import date
from html.parser import HTMLParser

import openpyxl
import pandas as pd
import pytest

import famar
from famar.reading import NamedBytes
from famar.report.exports import report_files, template_csv
from famar.resources import VERSION
from tests.panels import ODD_COUNTRIES, odd_panel


@pytest.fixture(scope="module")
def files():
    settings = famar.Settings(window=30, models=["famar", "ar1"], lambda_ratio=0.5, rank=(2, 2))
    return report_files(
        famar.backtest(odd_panel(), settings), famar.outlook(odd_panel(), settings), "<i>x</i>.csv"
    )


def test_no_csv_cell_is_a_formula(files):
    tables = [content for name, content in files.items() if name.endswith(".csv")]
    cells = {cell for t in tables for row in csv.reader(io.StringIO(t.decode())) for cell in row}
    assert "'=1+2" in cells
    assert not [cell for cell in cells if re.match(r"[=+@]|-\D", cell)]


def test_the_workbook_holds_names_as_text(files):
    book = openpyxl.load_workbook(io.BytesIO(files["workbook.xlsx"]))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert set(ODD_COUNTRIES) <= {cell.value for cell in cells}
    assert {"r2", "outlook", "forecasts", "scores", "loadings", "impacts"} <= set(book.sheetnames)


@pytest.mark.parametrize("name", ["r2", "outlook", "forecasts", "scores", "impacts"])
def test_the_workbook_holds_the_same_numbers_as_the_csv_files(files, name):
    sheet = pd.read_excel(io.BytesIO(files["workbook.xlsx"]), name, engine="calamine")
    table = pd.read_csv(io.BytesIO(files[f"{name}.csv"])).select_dtypes("number")
    assert table.notna().any(axis=None)
    pd.testing.assert_frame_equal(sheet[table.columns], table, check_dtype=False)


def test_the_report_holds_no_markup_from_names_and_loads_nothing(files):
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(files["report.html"].decode())
    assert not {"img", "b", "i", "link"} & {tag for tag, _ in tags}
    assert not [tag for tag, attributes in tags if {"src", "href"} & set(attributes)]
    assert set(ODD_COUNTRIES) <= set(texts)


def test_the_report_carries_its_date_and_the_version(files):
    made = re.search(r"Made on (\S+) with FAMAR (\S+)\.<", files["report.html"].decode())
    assert (date.today() - date.fromisoformat(made[1])).days in (0, 1)
    assert made[2] == VERSION


def test_neither_the_report_nor_the_workbook_names_a_flag(files):
    page = re.sub(r"(?s)<(script|style).*?</\1>", "", files["report.html"].decode())
    about = pd.read_excel(io.BytesIO(files["workbook.xlsx"]), "about", engine="calamine").to_csv()
    for text in (page, about):
        assert "Last actual" in text and re.findall(r"--[a-z]\S*", text) == []


def test_latex_is_escaped(files):
    latex = files["r2.tex"].decode()
    assert r"\textbackslash{}input\{a\} 5\% \& \_b\_ \#1" in latex
    rows = [line for line in latex.splitlines() if r"\\" in line]
    assert [len(re.findall(r"(?<!\\)&", row)) for row in rows] == [2] * 7


@pytest.mark.parametrize("name", ["loadings", "impacts", "idiosyncratic", "scree"])
def test_a_table_of_one_window_names_it(files, name):
    table = pd.read_csv(io.BytesIO(files[f"{name}.csv"]))
    assert set(zip(table["window_from"], table["window_to"], strict=True)) == {("2007Q2", "2014Q4")}


def test_the_tidy_data_read_back_exactly(files):
    again = famar.read_panel(NamedBytes("tidy-data.csv", files["tidy-data.csv"]))
    assert again.digest == odd_panel().digest


def test_the_template_can_be_read_once_filled():
    filled = template_csv().replace(b",,,", b",1,2,3")
    panel = famar.read_panel(NamedBytes("template.csv", filled))
    assert panel.indicators == ("gdp", "cpi", "interest_rate")
    assert panel.values.tolist() == [[[1, 2, 3]] * 2] * 4
