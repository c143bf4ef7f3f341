"""The facts that columns, titles and codes give to each indicator."""

import pytest

from famar.reading.publishers.facts import Facts
from tests.reading.samples import noted, read, text_file

SDMX = (
    "REF_AREA,TRANSACTION,ADJUSTMENT,UNIT_MEASURE,PRICE_BASE,TRANSFORMATION,TIME_PERIOD,OBS_VALUE"
)


def only_facts(*files, **options):
    (facts,) = read(*files, **options).facts.values()
    return facts


@pytest.mark.parametrize(
    ("codes", "facts"),
    [
        ("Y,XDC,L,N", Facts("gdp", "real", "level", "", True, "XDC", "national")),
        ("Y,USD_PPP,LR,LA", Facts("gdp", "real", "level", "", True, "USD_PPP", "USD")),
        ("N,XDC,V,N", Facts("gdp", "nominal", "level", "", False, "XDC", "national")),
        ("Y,PC,L,G1", Facts("gdp", "real", "growth", "period", True, "PC")),
        ("Y,PC,L,GY", Facts("gdp", "real", "growth", "year", True, "PC")),
        ("Y,IX,DR,N", Facts("about_gdp", "", "level", "", True, "IX")),
        ("Y,USD_PPP_PS,LR,N", Facts("gdp_per_head", "real", "", "", True, "USD_PPP_PS")),
    ],
)
def test_constant_columns_count_though_the_label_leaves_them_out(codes, facts):
    reading = read(f"{SDMX}\nFRA,B1GQ,{codes},2001-Q1,1.5\n")
    assert reading.facts == {"B1GQ": facts}
    name = "Real GDP" if "USD_PPP,LR" in codes else "Gross domestic product"
    assert reading.indicator_names == {"B1GQ": name}


def test_countries_that_disagree_leave_the_fact_unsaid():
    facts = only_facts(f"{SDMX}\nFRA,B1GQ,Y,XDC,L,N,2001,1\nUSA,B1GQ,Y,USD_PPP,L,N,2001,2\n")
    assert (facts.prices, facts.unit, facts.currency) == ("real", "", "national")


def test_annual_rates_of_levels_do_not_annualise_growth():
    text = """
        REF_DATE,GEO,Prices,Seasonal adjustment,Estimates,VALUE
        2001,Canada,{},Seasonally adjusted at annual rates,Gross domestic product,1.5
    """
    level = read(text_file(text.format("Chained (2017) dollars"), "36.csv"))
    assert level.facts == {"36": Facts("gdp", "real", "level", "", True)}
    assert level.indicator_names == {"36": "Gross domestic product"}
    growth = only_facts(text.format("Chained (2017) dollars percentage change"))
    assert (growth.form, growth.span) == ("growth", "")


def test_a_dataset_or_a_group_named_after_gdp_does_not_make_its_series_gdp():
    long = """
        STRUCTURE_NAME,geo,na_item,TIME_PERIOD,OBS_VALUE
        Gross domestic product,ES,Wages,2001,1.5
    """
    assert only_facts(text_file(long, "gdp.csv")) == Facts()
    grouped = read(",GDP,,Prices\nyear,c,i,p\n2001,1,2,3\n", as_country="USA")
    assert {facts.concept for facts in grouped.facts.values()} == {""}


def test_titles_and_heading_rows():
    titled = only_facts("Real GDP\n% on a year earlier\n\nyear,France,Spain\n2001,1.5,2.5\n")
    assert titled == Facts("gdp", "real", "growth", "year")
    rows = "date,a1,a2\n,Real GDP,Policy rate\nUnit,Million euros,Percent\n2001,1,2\n"
    reading = read(rows, as_country="FRA")
    assert reading.facts["a1"] == Facts(
        "gdp", "real", "level", unit="Million euros", currency="EUR"
    )
    assert reading.indicator_names == {"a1": "Real GDP", "a2": "Policy rate"}


def test_a_code_says_what_its_name_does_not():
    facts = only_facts("""
        Country Code,Indicator Name,Indicator Code,2000,2001
        FRA,GDP growth (annual %),NY.GDP.MKTP.KD.ZG,1.5,2.5
    """)
    assert facts == Facts("gdp", "real", "growth", "year")


def test_plain_gdp_is_nominal_only_at_fred():
    assert only_facts("observation_date,GDP\n2001,1\n", as_country="USA").prices == "nominal"
    assert only_facts("year,GDP\n2001,1\n", as_country="USA").prices == ""


def test_the_words_of_other_dimensions_do_not_make_gdp_a_component():
    facts = only_facts("""
        REF_AREA,Transaction,Accounting entry,Activity,Transformation,TIME_PERIOD,OBS_VALUE
        FRA,Gross domestic product,Balance (credits minus debits),Total,Non transformed data,2001,1
    """)
    assert facts == Facts("gdp")
    by_activity = read("geo,na_item,Activity,time,value\nFR,GDP,Manufacturing,2001,1\n")
    assert by_activity.facts["GDP"].concept == "about_gdp"


@pytest.mark.parametrize(("measure", "span"), [("homóloga", "year"), ("em cadeia", "period")])
def test_a_column_says_the_span_of_growth_in_portuguese(measure, span):
    facts = only_facts(
        f"País,Indicador,Métrica,Periodo,Valor\nPRT,PIB,Taxa de variação {measure},2001Q1,1.5\n"
    )
    assert (facts.concept, facts.form, facts.span) == ("gdp", "growth", span)


def test_a_column_of_titles_names_the_series_under_one_bare_heading_of_values():
    sectors = [("X--Z", "X-Z : Monthly GDP"), ("X-and-Y", "X & Y : Farms and mines")]
    rows = [
        f"{100 + 7 * k + month / 8},{2001 + month // 12}-{month % 12 + 1:02},FRA,{code},{title}"
        for k, (code, title) in enumerate(sectors)
        for month in range(30)
    ]
    reading = read("\n".join(["v4_0,Time,Geography,sic,Industry", *rows, ""]))
    assert [facts.concept for facts in reading.facts.values()] == ["gdp", ""]
    assert list(reading.indicator_names.values()) == [title for _, title in sectors]


@pytest.mark.parametrize(("every", "is_noted"), [(1, False), (20, True)])
def test_a_column_that_changes_with_each_period_is_no_break(every, is_noted):
    rows = [
        f"FRA,{name},{1980 + year},{100 + k + year},batch {year // every}"
        for k, name in enumerate(["gdp", "cpi", "wages"])
        for year in range(40)
    ]
    reading = read("\n".join(["country,series,year,value,delivery", *rows, ""]))
    assert ("changing_unit" in noted(reading)) == is_noted


@pytest.mark.parametrize(
    ("title", "span"),
    [
        ("Taxa trimestral (em relação ao mesmo período do ano anterior) (%)", "year"),
        ("Taxa contra o trimestre imediatamente anterior (%)", "period"),
        ("Taxa acumulada (em relação ao mesmo período do ano anterior) (%)", ""),
    ],
)
def test_a_title_says_the_span_of_growth_unless_it_is_cumulated(title, span):
    facts = only_facts(f"{title}\n\nPaís,Periodo,PIB\nBRA,2001Q1,1.5\nBRA,2001Q2,0.5\n")
    assert (facts.form, facts.span) == ("growth", span)
