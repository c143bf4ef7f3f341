"""What bare labels and codes say."""

from dataclasses import astuple

import pytest

from famar.reading.publishers.labels import facts_of_label, name_of_code

SAID = {
    "gdp": "gdp",
    "GDP": "gdp",
    "real_gdp": "gdp real",
    "RealGDP": "gdp real",
    "rgdp": "gdp real",
    "ngdp": "gdp nominal",
    "lgdp": "gdp log",
    "lngdp": "gdp log",
    "ln_rgdp": "gdp real log",
    "dlgdp": "gdp growth period",
    "gdp_growth": "gdp growth",
    "GDP YoY": "gdp growth year",
    "gdp_qoq_saar": "gdp growth annualised True",
    "gdp_saar": "gdp True",
    "GDP, q/q %": "gdp growth period",
    "GDP growth (annual %)": "gdp growth year",
    "GDP (current US$)": "gdp nominal level USD",
    "GDP (constant LCU)": "gdp real level national",
    "GDP at market prices, constant 2010 US$, millions, seas. adj.": "gdp real level True USD",
    "Gross Domestic Product, Real, Adjusted, Domestic Currency": "gdp real level True national",
    "Gross Domestic Product, Nominal, Unadjusted": "gdp nominal False",
    "Gross domestic product - expenditure approach": "gdp",
    "Real Gross Domestic Product for Germany": "gdp real",
    "Real GDP, billions, seasonally adjusted at annual rate": "gdp real level True",
    "Real GDP, percent change from preceding period, annual rate": "gdp real growth annualised",
    "GDP, growth on the same quarter of the previous year": "gdp growth year",
    "GDP, calendar adjusted, not seasonally adjusted": "gdp False",
    "Bruttoinlandsprodukt, preisbereinigt": "gdp real",
    "Produit intérieur brut en volume": "gdp real",
    "PIB real": "gdp real",
    "PIL": "gdp",
    "GDP per capita (constant 2015 US$)": "gdp_per_head real level USD",
    "gdppc": "gdp_per_head",
    "GDP per hour worked": "gdp_per_head",
    "gdp_deflator": "about_gdp",
    "debt_gdp": "about_gdp",
    "Trade (% of GDP)": "about_gdp rate",
    "Real potential GDP": "about_gdp real",
    "GDP: Manufacturing": "about_gdp",
    "Inflation, GDP deflator (annual %)": "about_gdp growth year",
    "Contribution to real GDP growth, percentage points": "about_gdp real rate",
    "ca_gdp": "",
    "Real GDP: Arts and Recreation": "real",
    "GDP change (millions)": "",
    "diff(log(gdp))": "gdp growth",
    "Δlog GDP": "gdp growth",
    "German GDP": "gdp",
    "Gross Domestic Product: Quarter on Quarter growth: CVM SA %": "gdp real growth period True",
    "GDP, previous year=100": "gdp relative",
    "GDP at previous year prices": "",
    "Gross Domestic Product: q-on-q4 growth rate CVM SA %": "gdp real growth year True",
    "PIB total - Volume aux prix de l'année précédente chaînés - Série CVS-CJO": ("gdp real True"),
    "PIB a preços de mercado": "gdp",
    "GDP growth observations": "gdp growth",
    "ny_gdp_mktp_kd": "gdp real level USD",
    "gdpc1": "gdp real level True USD",
    "GDPC1_20250130": "gdp real level True USD",
    "output": "",
    "y": "",
    "Real estate loans": "",
    "Changes in inventories": "",
    "cpi": "price_index",
    "Inflation, consumer prices (annual %)": "price_index growth year",
    "r": "interest_rate rate",
    "Long-term interest rates, Per cent per annum": "interest_rate rate",
    "Currency exchange rates, monthly average": "other level",
    "Unemployment Rate, seas. adj.": "other rate True",
    "Population, total": "population",
    "B1GQ (CLV10_MEUR; SCA)": "gdp real level True EUR",
    "B1GQ (CLV_PCH_SM; NSA)": "gdp real growth year False",
    "B1GQ (CP_EUR_HAB)": "gdp_per_head nominal level",
    "B1GQ (PD10_EUR)": "about_gdp level",
    "B1GQ (GO1)": "about_gdp rate",
    "B1_GE (VOBARSA)": "gdp real level True national",
    "NGDP_R": "gdp real level national",
    "NGDP_RPCH": "gdp real growth year",
    "NGDP_D": "about_gdp level",
    "GGXWDG_NGDP": "about_gdp rate",
    "NY.GDP.MKTP.KD": "gdp real level USD",
    "NY.GDP.MKTP.CN": "gdp nominal level national",
    "NY.GDP.MKTP.KD.ZG": "gdp real growth year",
    "NY.GDP.PCAP.KD": "gdp_per_head real level USD",
    "rgdpna": "gdp real level USD",
    "rgdpmad": "gdp_per_head real level",
    "GDPC1": "gdp real level True USD",
    "GDPC1_PC1": "gdp real growth year True",
    "GDPC1_LOG": "gdp real log True USD",
    "GDPDEF": "about_gdp level",
    "A191RL1Q225SBEA": "gdp real growth annualised True",
    "A191RI1Q225SBEA": "about_gdp growth annualised True",
    "CLVMNACSCAB1GQDE": "gdp real level True national",
    "NAEXKP01DEQ657S": "gdp real growth period True",
    "GS10": "interest_rate rate",
    "UNRATE": "other rate True",
    "DEXUSEU": "other level",
}


@pytest.mark.parametrize(("label", "said"), SAID.items())
def test_a_label_says_this_and_no_more(label, said):
    stated = [str(each) for each in astuple(facts_of_label(label)) if each not in ("", None)]
    assert " ".join(stated) == said


def test_only_known_codes_get_a_name():
    assert name_of_code("GDPC1") == "Real GDP"
    assert name_of_code("GDPC1_PC1") == "Real GDP, growth on the previous year"
    assert name_of_code("B1GQ (CP_MEUR)") == "Gross domestic product (CP_MEUR)"
    assert name_of_code("gdp") == name_of_code("r") == ""
