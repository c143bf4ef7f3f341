"""Files in the shape of each publisher's downloads, with invented numbers."""

import gzip
from datetime import datetime

import pytest

from famar.panel.assembly import to_panel
from famar.reading import NamedBytes
from tests.reading.samples import archive, read, roles, series, text_file, workbook

OECD_LABELLED = """
    STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,ACTION,REF_AREA,Reference area,MEASURE,Measure,SEX,Sex,TIME_PERIOD,Time period,OBS_VALUE,Observation value,CONF_STATUS,Confidentiality status,OBS_STATUS,Observation status,CURRENCY,Currency
    DATAFLOW,X:Y(1.0),Pay,I,JPN,Japan,W,Wages,F,Female,2001-Q1,,1.5,,F,Free,A,Normal value,JPY,Yen
    DATAFLOW,X:Y(1.0),Pay,I,JPN,Japan,W,Wages,M,Male,2001-Q1,,2.5,,F,Free,E,Estimated value,JPY,Yen
    DATAFLOW,X:Y(1.0),Pay,I,FRA,France,W,Wages,F,Female,2001-Q1,,3.5,,F,Free,P,Provisional value,EUR,Euro
    DATAFLOW,X:Y(1.0),Pay,I,FRA,France,W,Wages,F,Female,2001-Q2,,4.5,,F,Free,F,Forecast value,EUR,Euro
    DATAFLOW,X:Y(1.0),Pay,I,FRA,France,H,Hours,_T,Total,2001-Q1,,5.5,,F,Free,A,Normal value,_Z,Not applicable
"""  # noqa: E501


def test_oecd_with_labels_is_named_by_what_tells_series_apart():
    assert series(read(OECD_LABELLED)) == {
        ("JPN", "Wages (Female)"): {"2001Q1": 1.5},
        ("JPN", "Wages (Male)"): {"2001Q1": 2.5},
        ("FRA", "Wages (Female)"): {"2001Q1": 3.5},
        ("FRA", "Hours"): {"2001Q1": 5.5},
    }


def test_oecd_with_code_and_label_in_one_cell():
    reading = read("""
        DATAFLOW,REF_AREA: Reference area,MEASURE: Measure,TIME_PERIOD: Time period,OBS_VALUE
        X:Y(1.0),KOR: Korea,CPI: Consumer prices,2001-01,1.5
        X:Y(1.0),EA20: Euro area (20 countries),CPI: Consumer prices,2001-01,2.5
    """)
    assert series(reading) == {
        ("KOR", "Consumer prices"): {"2001-01": 1.5},
        ("EA20", "Consumer prices"): {"2001-01": 2.5},
    }
    assert to_panel(reading).country_name("KOR") == "Korea"


def test_oecd_stat_keeps_one_indicator_across_currencies_and_base_years():
    reading = read("""
        LOCATION,Country,SUBJECT,Subject,MEASURE,Measure,TIME,Period,Unit Code,Unit,Reference Period Code,Reference Period,Value
        AUS,Australia,B1,Output,V,Volume,2001-Q1,Q1-2001,AUD,Australian Dollar,2015,2015,10
        AUS,Australia,B1,Output,C,Current,2001-Q1,Q1-2001,AUD,Australian Dollar,,,20
        JPN,Japan,B1,Output,V,Volume,2001-Q1,Q1-2001,JPY,Yen,2011,2011,30
        JPN,Japan,B1,Output,C,Current,2001-Q1,Q1-2001,JPY,Yen,,,40
    """)  # noqa: E501
    assert list(reading.table["indicator"]) == ["Output (Volume)", "Output (Current)"] * 2
    assert any("Australian Dollar, Yen" in note for note in reading.notes)


def test_oecd_stat_workbook_with_flag_columns_and_nested_countries():
    rows = [
        ["Dataset: Accounts"],
        ["Subject", None, None, "B1: Output"],
        ["Frequency", None, None, "Quarterly"],
        ["Period", None, None, "Q1-2001", None, "Q2-2001", None],
        ["Country", None, "Unit"],
        ["Chile", None, "Percentage", None, "..", "(P)", 0.5],
        ["Non-OECD", "Brazil", "Percentage", "(E)", 1.5, "(F)", 2.5],
        [None, "India", "Percentage", None, 3.5, None, 4.5],
        ["Data extracted on 01 Jan 2002"],
        ["Legend:"],
        ["P:", "Provisional value"],
    ]
    assert series(read(workbook({"Export": rows}))) == {
        ("Chile", "Output"): {"2001Q2": 0.5},
        ("Brazil", "Output"): {"2001Q1": 1.5},
        ("India", "Output"): {"2001Q1": 3.5, "2001Q2": 4.5},
    }


def test_oecd_explorer_workbook_with_section_lines():
    rows = [
        [None, "Short-term statistics"],
        [None, "Frequency of observation: Quarterly"],
        [],
        [None, "Time period", None, "2001-Q1", "2001-Q2"],
        [None, "Reference area"],
        [None, "Measure: Output"],
        [None, "Combined unit of measure: Index"],
        [None, "Chile", None, 1, 2],
        [None, "Non-OECD economies"],
        [None, "·\u2007\u2007Brazil", None, 3, 4],
        [None, "Measure: Prices"],
        [None, "Chile", None, 5, None],
        [],
        [None, "© Terms & conditions", None, None, "Short-term statistics"],
    ]
    assert series(read(workbook({"Table": rows, "Overview": [["About this table"]]}))) == {
        ("Chile", "Output"): {"2001Q1": 1, "2001Q2": 2},
        ("Brazil", "Output"): {"2001Q1": 3, "2001Q2": 4},
        ("Chile", "Prices"): {"2001Q1": 5},
    }


@pytest.mark.parametrize("corner", ["geo\\time", "geo\\TIME_PERIOD"])
def test_eurostat_tsv_with_flags(corner):
    text = (
        f"freq,unit,na_item,{corner}\t2001-Q3 \t2001-Q2 \t2001-Q1 \n"
        "Q,MEUR,B1GQ,EL\t9 f\t1.5 bp\t: c\n"
        "Q,PC,B1GQ,EL\t: \t-2 e\t3 \n"
    )
    expected = {
        ("EL", "B1GQ (MEUR)"): {"2001Q2": 1.5},
        ("EL", "B1GQ (PC)"): {"2001Q1": 3, "2001Q2": -2},
    }
    assert series(read(text)) == expected
    assert series(read(NamedBytes("x.tsv.gz", gzip.compress(text.encode())))) == expected


def eurostat_sheet(unit, scale):
    return [
        ["Data extracted on 01/02/2002 10:00:00 from [ESTAT]"],
        ["Dataset:", "Main aggregates [demo]"],
        ["Last updated:", "30/01/2002 23:00"],
        [],
        ["Time frequency", None, "Annual"],
        ["Unit of measure", None, unit],
        ["National accounts indicator (ESA 2010)", None, "Output"],
        [],
        ["TIME", "2000", None, "2001", None],
        ["GEO (Labels)"],
        ["Euro area – 20 countries (from 2023)", 1 * scale, None, 2 * scale, "p"],
        ["Malta", ":", None, 3 * scale, "f"],
        ["Spain", 4 * scale, "e", ":", None],
        [],
        ["Special value"],
        [":", "not available"],
        ["Available flags:"],
        ["p", "provisional"],
    ]


@pytest.mark.parametrize("stacked", [False, True])
def test_eurostat_workbook_with_a_table_per_unit(stacked):
    first, second = eurostat_sheet("Euro", 1), eurostat_sheet("Index", 10)
    summary = [["Last change of data:", "30/01/2002 23:00"], ["Contents", "Unit of measure"]]
    sheets = {"Data": first + second[3:]} if stacked else {"Sheet 1": first, "Sheet 2": second}
    reading = read(workbook({"Summary": summary, **sheets}))
    area = "Euro area – 20 countries (from 2023)"
    assert series(reading) == {
        (area, "Output (Euro)"): {"2000": 1, "2001": 2},
        (area, "Output (Index)"): {"2000": 10, "2001": 20},
        ("Spain", "Output (Euro)"): {"2000": 4},
        ("Spain", "Output (Index)"): {"2000": 40},
    }
    assert not reading.warnings


def test_world_bank_zip_skips_its_metadata():
    data = """
        "Data Source","Indicators",

        "Last Updated Date","2002-03-04",

        "Country Name","Country Code","Indicator Name","Indicator Code","2000","2001",
        "Namibia","NAM","Growth (annual %)","A.B.C","","1.5",
        "World","WLD","Growth (annual %)","A.B.C","2.5","3.5",
    """
    about = "Country Code,Region,Year,Census size\nNAM,Africa,2001,12\nWLD,,2000,13\n"
    reading = read(archive(text_file(about, "Metadata_Country_A.csv"), text_file(data, "API.csv")))
    assert series(reading) == {
        ("NAM", "Growth (annual %)"): {"2001": 1.5},
        ("WLD", "Growth (annual %)"): {"2000": 2.5, "2001": 3.5},
    }
    assert roles(reading.layouts[0])["2000 … 2001"] == "value"
    assert any("Metadata_Country_A.csv" in note for note in reading.notes)


@pytest.mark.parametrize(
    "text",
    [
        """
        Series Name,Series Code,Country Name,Country Code,2000 [YR2000],2001 [YR2001]
        Trade,T.R,Peru,PER,..,1.5
        ,,,,,
        Last Updated: 03/01/2002,,,,,
        """,
        """
        Time,Time Code,Country Name,Country Code,Trade [T.R]
        2000,YR2000,Peru,PER,..
        2001,YR2001,Peru,PER,1.5
        ,,,,
        Data from database: Indicators,,,,
        """,
    ],
)
def test_world_bank_databank_either_way_round(text):
    ((country, indicator), values), *others = series(read(text)).items()
    assert (country, indicator[:5], values, others) == ("PER", "Trade", {"2001": 1.5}, [])


WEO = (
    "WEO Country Code\tISO\tWEO Subject Code\tCountry\tSubject Descriptor\tSubject Notes\tUnits"
    "\tScale\t2000\t2001\tEstimates Start After\n"
    "111\tUSA\tA_R\tUnited States\tOutput\tSome, notes\tNational currency\tBillions"
    "\t1,234.500\t1,300.000\t2000\n"
    "111\tUSA\tA_RPCH\tUnited States\tOutput\tMore\tPercent change\t\t1.250\t2.250\t2000\n"
    "111\tUSA\tLUR\tUnited States\tJobless\t\tPercent\t\tn/a\t4.000\t0\n"
    "299\tVEN\tA_R\tVenezuela\tOutput\tSome, notes\tNational currency\tMillions\t--\t7.000\t2001\n"
    "\nInternational Monetary Fund, Outlook, April 2002"
)


def test_weo_separates_units_and_leaves_out_projections():
    file = text_file(WEO, "WEO.xls", "utf-16-le")
    reading = read(file)
    assert series(reading) == {
        ("USA", "Output (National currency)"): {"2000": 1234.5},
        ("USA", "Output (Percent change)"): {"2000": 1.25},
        ("VEN", "Output (National currency)"): {"2001": 7},
    }
    assert not reading.warnings
    everything = series(read(file, include_projections=True))
    assert sum(map(len, everything.values())) == 6
    # With no last actual year of its own, it goes by the country's other series.
    assert everything["USA", "Jobless"] == {"2001": 4}


def test_imf_portal():
    reading = read("""
        DATASET,SERIES_CODE,OBS_MEASURE,COUNTRY,INDICATOR,FREQUENCY,SCALE,LATEST_ACTUAL_ANNUAL_DATA,2000,2001
        IMF:W(1),IND.G.A,OBS_VALUE,India,Growth,Annual,Units,FY2000/01,1.5,2.5
        IMF:W(1),POL.G.A,OBS_VALUE,"Poland, Republic of",Growth,Annual,Units,2001,3.5,4.5
    """)
    assert series(reading) == {
        ("India", "Growth"): {"2000": 1.5},
        ("Poland, Republic of", "Growth"): {"2000": 3.5, "2001": 4.5},
    }


@pytest.mark.parametrize(
    "text",
    [
        """
        Dataset,"Rates"
        Retrieved on,Thu Jan 10 2002
        "Frequency","Type","Reference area","Time Period","2001-01","2001-02"
        "M:Monthly","N:Nominal","CH:Switzerland","M:N:CH","1.5","2.5"
        "M:Monthly","R:Real","CH:Switzerland","M:R:CH","3.5",""
        "M:Monthly","R:Real","XM:Euro area","M:R:XM","","4.5"
        """,
        """
        FREQ,Frequency,EER_TYPE,Type,REF_AREA,Reference area,TITLE_TS,Series,2001-01,2001-02
        M,Monthly,N,Nominal,CH,Switzerland,Switzerland - Nominal,M:N:CH,1.5,2.5
        M,Monthly,R,Real,CH,Switzerland,Switzerland - Real,M:R:CH,3.5,
        M,Monthly,R,Real,XM,Euro area,Euro area - Real,M:R:XM,,4.5
        """,
        """
        Frequency,M:Monthly,M:Monthly,M:Monthly
        Type,N:Nominal,R:Real,R:Real
        Reference area,CH:Switzerland,CH:Switzerland,XM:Euro area
        Time Period,M:N:CH,M:R:CH,M:R:XM
        2001-01,1.5,3.5,
        2001-02,2.5,,4.5
        """,
    ],
)
def test_bis_bulk_files(text):
    assert series(read(text)) == {
        ("CH", "Nominal"): {"2001-01": 1.5, "2001-02": 2.5},
        ("CH", "Real"): {"2001-01": 3.5},
        ("XM", "Real"): {"2001-02": 4.5},
    }


@pytest.mark.parametrize(
    "text",
    [
        """
        period,Annual – Output – Spain (Office/acc/A.B1.ES),Annual – Output – New Zealand (Office/acc/A.B1.NZ)
        2000,1.5,NA
        2001,2.5,3.5
        """,  # noqa: E501
        """
        @frequency,provider_code,dataset_code,series_code,series_name,original_period,period,original_value,value
        annual,Office,acc,A.B1.ES,Annual – Output – Spain,2000,2000-01-01,1.5,1.5
        annual,Office,acc,A.B1.ES,Annual – Output – Spain,2001,2001-01-01,2.5,2.5
        annual,Office,acc,A.B1.NZ,Annual – Output – New Zealand,2001,2001-01-01,3.5,3.5
        """,
    ],
)
def test_dbnomics_has_the_country_inside_the_series_name(text):
    assert series(read(text)) == {
        ("Spain", "Annual – Output"): {"2000": 1.5, "2001": 2.5},
        ("New Zealand", "Annual – Output"): {"2001": 3.5},
    }


def test_dbnomics_with_dimension_columns():
    reading = read("""
        series_code,series_name,period,value,FREQ,geo,unit
        A.EUR.ES,Annual – Euro – Spain,2000-01-01,1.5,A,ES,EUR
        A.EUR.FR,Annual – Euro – France,2000-01-01,2.5,A,FR,EUR
    """)
    assert list(series(reading)) == [("ES", "Annual – Euro"), ("FR", "Annual – Euro")]


def test_ecb_has_the_country_inside_the_key():
    reading = read("""
        "DATE","TIME PERIOD","Output (ACC.Q.Y.DE.W2.B1)","Output (ACC.Q.Y.FR.W2.B1)"
        "2001-03-31","2001Q1","1.5","2.5"
        "2001-06-30","2001Q2","3.5",""
    """)
    assert series(reading) == {
        ("DE", "Output"): {"2001Q1": 1.5, "2001Q2": 3.5},
        ("FR", "Output"): {"2001Q1": 2.5},
    }


def test_fred_csv_and_workbooks():
    dates = [datetime(2001, month, 1) for month in (1, 4, 7)]
    rows = [["observation_date", "OUT1"], *zip(dates, (1.5, None, 2.5), strict=True)]
    notes = [["FRED Graph Observations"], ["Link: example"], [], ["OUT1", "Output, Quarterly"], []]
    for file in (
        "observation_date,OUT1\n2001-01-01,1.5\n2001-04-01,.\n2001-07-01,2.5\n",
        workbook({"README": notes, "Quarterly": rows}),
        workbook({"FRED Graph": [*notes, ["Frequency: Quarterly"], *rows]}),
    ):
        found = series(read(file, as_country="USA"))
        assert found == {("USA", "OUT1"): {"2001Q1": 1.5, "2001Q3": 2.5}}


def test_downloads_of_one_subject_in_different_units_stay_apart():
    head = "REF_AREA,MEASURE,UNIT_MEASURE,TIME_PERIOD,OBS_VALUE\n"
    reading = read(head + "FRA,GDP,XDC,2001,100\n", head + "FRA,GDP,PC,2001,2\n")
    assert series(reading) == {
        ("FRA", "GDP (XDC)"): {"2001": 100},
        ("FRA", "GDP (PC)"): {"2001": 2},
    }


SDMX_COLUMNS = {
    "STRUCTURE_ID": "X:Y(1.0)",
    "STRUCTURE_NAME": "Accounts",
    "REF_AREA": "FRA",
    "Reference area": "France",
    "SECTOR": "S1",
    "Institutional sector": "Total economy",
    "TRANSACTION": "B1GQ",
    "Transaction": "Output",
    "ACTIVITY": "_T",
    "Economic activity": "All activities",
    "TIME_PERIOD": "2001",
    "OBS_VALUE": "1.5",
}


@pytest.mark.parametrize(
    "order", [range(12), range(11, -1, -1), (0, 1, 2, 3, 5, 4, 7, 6, 9, 8, 10, 11)]
)
def test_rearranged_sdmx_columns_keep_their_indicator(order):
    columns = [list(SDMX_COLUMNS.items())[k] for k in order]
    reading = read("\n".join(",".join(row) for row in zip(*columns, strict=True)) + "\n")
    assert series(reading) == {("FRA", "Output"): {"2001": 1.5}}
