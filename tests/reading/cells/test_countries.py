import pycountry
import pytest

from famar.reading.cells.countries import country_key, country_name, is_aggregate


@pytest.mark.parametrize(
    "spellings",
    [
        ["DEU", "DE", "Germany", "germany", "Germany (until 1990 former territory of the FRG)"],
        ["GBR", "UK", "U.K.", "United Kingdom"],
        ["GRC", "EL", "Greece"],
        ["KOR", "Korea", "Korea, Rep.", "South Korea", "Republic of Korea"],
        ["TUR", "Turkey", "Türkiye", "Turkiye"],
        ["CHN", "China (People's Republic of)", "China, People’s Republic of"],
        ["NAM", "NA", "Namibia"],
        ["EA", "XM", "Euro area"],
        ["Atlantis", "ATLANTIS"],
    ],
)
def test_spellings_share_a_key(spellings):
    assert len(set(map(country_key, spellings))) == 1


def test_different_areas_have_different_keys():
    labels = ["EA", "EA19", "EA20", "Congo, Rep.", "Congo, Dem. Rep.", "Korea", "North Korea"]
    labels += ["Virgin Islands (U.S.)", "British Virgin Islands", "A-1", "A 1"]
    assert len(set(map(country_key, labels))) == len(labels)


def test_every_country_is_itself_and_no_aggregate():
    for country in pycountry.countries:
        for label in (country.alpha_2, country.alpha_3, country.name):
            assert country_key(label) == country.alpha_3
            assert not is_aggregate(label)


@pytest.mark.parametrize(
    "label",
    [
        *[
            "OECD",
            "OECD - Total",
            "G7",
            "G-20",
            "World",
            "WLD",
            "EA19",
            "EU27_2020",
            "NAFTA",
            "SSF",
        ],
        *["Euro area (20 countries)", "Low & middle income", "East Asia & Pacific", "IDA only"],
    ],
)
def test_aggregates(label):
    assert is_aggregate(label)


@pytest.mark.parametrize("label", ["Atlantis", "C1", "Kosovo", "South Africa", "1990", ""])
def test_other_labels_are_not_aggregates(label):
    assert not is_aggregate(label)


@pytest.mark.parametrize(
    ("label", "name"),
    [("DEU", "Germany"), ("EL", "Greece"), ("EA", "Euro area"), ("Turkey", "Turkey"), ("Oz", "Oz")],
)
def test_names(label, name):
    assert country_name(label) == name
