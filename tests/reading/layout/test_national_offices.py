"""Invented numbers in the layouts of national statistical offices, the ECB and the IMF."""

import pytest

from famar.panel.assembly import to_panel
from famar.panel.target import find_target
from famar.periods import parse_period
from famar.reading import facts_of_label
from tests.reading.samples import read, series, text_file, warned, workbook

FRENCH = "Produit intérieur brut total - Volume - Série CVS-CJO"
DOWNLOADS = {
    "ONS": (
        "GBR",
        """
        "Title","Gross Domestic Product: chained volume measures: Seasonally adjusted £m"
        "CDID","ABMI"
        "Unit","m"
        "2001 Q1","101.5"
        "2001 Q2","102.5"
        """,
    ),
    "INSEE, periods down": (
        "FRA",
        f"""
        Libellé;{FRENCH};Codes
        idBank;011000000;
        Période;;
        2001-T2;102.5;A
        2001-T1;101.5;A
        """,
    ),
    "INSEE, periods across": (
        "FRA",
        f"""
        Libellé;idBank;Dernière mise à jour;Période;2001-T1;2001-T2
        {FRENCH};011000000;28/02/2002 08:45;;101.5;102.5
        Codes;;;;A;A
        Exportations;011000001;28/02/2002 08:45;;30.5;31.5
        Codes;;;;A;A
        """,
    ),
    "Destatis": (
        "Deutschland",
        """
        Volkswirtschaftliche Gesamtrechnungen
        Deutschland
        ;;2001;
        ;;1. Quartal;2. Quartal
        in jeweiligen Preisen;Bruttowertschöpfung;1,5;2,5
        ;Bruttoinlandsprodukt;3,5;4,5
        ;Subventionen;3,5;4,5
        preisbereinigt, Kettenindex;Bruttowertschöpfung;5,5;6,5
        ;Bruttoinlandsprodukt;101,5;102,5
        ;Subventionen;7,5;8,5
        """,
    ),
    "IBGE": (
        "Brasil",
        """
        Tabela 1 - Série encadeada
        Brasil
        Trimestre;Setores
        Trimestre;Indústria;PIB a preços de mercado
        1º trimestre 2001;1,5;101,5
        2º trimestre 2001;2,5;102,5
        """,
    ),
    "Statistics Canada": (
        "Canada",
        """
        Geography,Canada
        Prices,Chained (2017) dollars
        Estimates,Q1 2001,Q2 2001
        ,Dollars
        Exports,1.5,2.5
        Gross domestic product at market prices,101.5,102.5
        """,
    ),
    "BEA": (
        "United States",
        """
        United States
        Line,,2001,2001
        Line,,Q1,Q2
        1,Gross domestic product,101.5,102.5
        2,Exports,1.5,2.5
        """,
    ),
    "ABS": (
        "Australia",
        """
        Australia
        ,GDP: Chain volume measures,GDP: Chain volume measures,GDP: Current prices
        Series Type,Trend,Seasonally Adjusted,Seasonally Adjusted
        Frequency,Quarter,Quarter,Quarter
        Series ID,A1000001K,A1000002K,A1000003K
        Mar-2001,1.5,101.5,3.5
        Jun-2001,2.5,102.5,4.5
        """,
    ),
    "ECB, one series": (
        "I9",
        """
        DATE,Gross domestic product (MNA.Q.Y.I9.W2.S1.S1.B.B1GQ._Z._Z._Z.EUR.LR.N)
        2001Q1,101.5
        2001Q2,102.5
        """,
    ),
    "IMF, with rows of flags": (
        "Peru",
        """
        Country Name,Indicator Name,Attribute,2001Q1,2001Q2
        Peru,Real GDP,Value,101.5,102.5
        Peru,Real GDP,Status,,K
        """,
    ),
    "FRED, few known ids": (
        "USA",
        """
        date,gdpc1,AAA1,BBB1,CCC1
        2001Q1,101.5,1.5,1.5,1.5
        2001Q2,102.5,2.5,2.5,2.5
        """,
    ),
}


@pytest.mark.parametrize("office", DOWNLOADS)
def test_a_download_gives_its_country_and_its_real_gdp(office):
    country, text = DOWNLOADS[office]
    reading = read(text_file(text))
    target = find_target(to_panel(reading), "gdp")
    assert series(reading)[country, target] == {"2001Q1": 101.5, "2001Q2": 102.5}


def test_the_country_that_is_given_wins_over_that_of_an_id():
    assert set(read(DOWNLOADS["ONS"][1], as_country="Wales").table["country"]) == {"Wales"}


@pytest.mark.parametrize(
    "text",
    [
        "Year,Quarter,gdp\n2011-12,Q4,1.5\n2012-13,Q1,2.5\n",
        "period,gdp\nQ4 2011-12,1.5\nQ1 2012-13,2.5\n",
        "period,gdp\n2011/12 Q4,1.5\n2012/13 Q1,2.5\n",
    ],
)
def test_quarters_of_fiscal_years_keep_their_numbers_and_say_so(text):
    reading = read(text, as_country="IND")
    assert series(reading) == {("IND", "gdp"): {"2011Q4": 1.5, "2012Q1": 2.5}}
    assert warned(reading)[0] == "fiscal_quarters"


def test_files_of_one_shape_share_a_note():
    files = [text_file(f"year,{name}\n2001,1.5\n", f"{name}.csv") for name in ("aa", "bb", "cc")]
    assert read(*files, as_country="USA").notes == (
        "aa.csv and 2 more files: one column per indicator; the country is USA.",
    )


QUARTERS = {f"{2014 + k // 4}Q{k % 4 + 1}": 101.5 + k for k in range(8)}


def test_quarters_after_a_colon_across_the_top():
    periods = ",".join(period.replace("Q", ":") for period in QUARTERS)
    text = f"Comptes\n,{periods}\nPIB chaîné,{','.join(map(str, QUARTERS.values()))}\n"
    reading = read(text, as_country="MAR")
    assert series(reading) == {("MAR", find_target(to_panel(reading), "gdp")): QUARTERS}


def years_above_quarters(years, quarters, scale=1):
    values = [scale * value for value in QUARTERS.values()]
    totals = [999] * (len(quarters) - 4)
    return [
        ["Concepto", *(cell.format(year) for year in (2014, 2015) for cell in years)],
        ["", *quarters * 2],
        ["PIB", *values[:4], *totals, *values[4:], *totals],
    ]


@pytest.mark.parametrize(
    ("years", "quarters"),
    [
        (["{} (1)", "", "", "", ""], [*(f"{q}º trimestre" for q in "1234"), "Total"]),
        (["{}", "", "", "", "Total Año {}"], ["I", "II", "III", "IV", ""]),
        (["{}2)", "", "", ""], [f"{q} квартал" for q in ("I", "II", "III", "IV")]),
        (["{}pr"] * 4, ["I", "II", "III", "IV"]),
    ],
)
def test_years_above_quarters_in_stacked_tables(years, quarters):
    rows = [
        ["Serie original"],
        *years_above_quarters(years, quarters, 2),
        [],
        ["Serie desestacionalizada"],
        *years_above_quarters(years, quarters),
    ]
    reading = read(workbook({"Sheet1": rows}), as_country="PER", frequency="Q")
    assert series(reading)["PER", find_target(to_panel(reading), "gdp")] == QUARTERS


def test_a_column_of_remarks_after_the_quarters():
    years, quarters, values = years_above_quarters(["{}", "", "", ""], ["I", "II", "III", "IV"])
    book = workbook({"Sheet1": [years, [*quarters, "Remarks"], [*values, "checked"]]})
    assert list(series(read(book, as_country="PER")).values()) == [QUARTERS]


def test_a_total_among_quarters_that_run_down_is_the_year():
    rows = [f"{period[:4]},{period[4:]},{value}" for period, value in QUARTERS.items()]
    text = "\n".join(["year,quarter,gdp", *rows, "2015,Total,999\n"])
    assert series(read(text, as_country="PER", frequency="Q")) == {("PER", "gdp"): QUARTERS}


def test_a_file_named_gdp_names_columns_that_give_only_a_measure():
    text = "Fecha,Original,x\n2001Q1,4.5,1.5\n2001Q2,3.5,0.5\n"
    yearly, quarterly = "Variación anual", "Desestacionalizado (variación trimestral)"
    facts = read(text_file(text.replace("Original,x", f"{yearly},{quarterly}"), "PIB.csv")).facts
    assert [(its.concept, its.span) for its in facts.values()] == [
        ("gdp", "year"),
        ("gdp", "period"),
    ]
    assert not any(its.concept for its in read(text_file(text, "PIB.csv")).facts.values())


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("1. PIB volumen a precios del año anterior encadenado", ("gdp", "real")),
        ("PIB a precios del año anterior", ("", "")),
        ("Валовой внутренний продукт1) (в ценах 2021г., млрд.руб.)", ("gdp", "real")),
        ("ВВП на душу населения", ("gdp_per_head", "")),
        ("ВВП сельского хозяйства", ("", "")),
        ("GDP:现价:当季值", ("gdp", "nominal")),
        ("GDP:不变价:第一产业", ("about_gdp", "real")),
        ("GDP:不变价:累计值", ("", "real")),
        ("実質国内総生産", ("gdp", "real")),
    ],
)
def test_gdp_in_other_languages(label, expected):
    facts = facts_of_label(label)
    assert (facts.concept, facts.prices) == expected


@pytest.mark.parametrize(
    ("text", "period"),
    [
        ("fev/00", "2000-02"),
        ("out/19", "2019-10"),
        ("2019年第3季度", "2019Q3"),
        ("2019年四季度", "2019Q4"),
        ("2019年11月", "2019-11"),
        ("2019년 2분기", "2019Q2"),
        ("II квартал 2019 г.", "2019Q2"),
        ("III trimestre 2019", "2019Q3"),
    ],
)
def test_periods_in_other_languages(text, period):
    assert str(parse_period(text)) == period
