from dataclasses import replace

import numpy as np
import pytest

import famar
from famar.projection import as_setting, offered_groups
from tests.panels import changed, level_panel
from tests.projection.looks import look, quietly, rows_of, with_target, yearly_growth

EIGHT = level_panel(countries=8)
DOLLARS = with_target(EIGHT.values[:, :, 0] * np.arange(8, 0, -1), EIGHT, currency="USD")


def levels_of(ahead, panel, country):
    published = panel.values[:, panel.countries.index(country), 0]
    return np.r_[
        published[~np.isnan(published)], rows_of(ahead.table("level"), country)["forecast"]
    ]


@pytest.mark.parametrize(("behind", "years"), [(0, [2015, 2016]), (1, [2014, 2015])])
def test_a_group_in_one_currency_is_the_sum_of_its_members(behind, years):
    panel = changed(DOLLARS, np.s_[60 - behind :, 1, 0], np.nan)
    ahead = quietly(panel, horizon=8, groups={"G7": "G7"})
    total = sum(levels_of(ahead, panel, c)[: 68 - behind] for c in panel.countries if c != "ESP")
    by_hand = yearly_growth(total, panel.periods)[years]
    np.testing.assert_allclose(rows_of(ahead.annual, "G7")["forecast"], by_hand)
    growth = 100 * (total[-8:] / total[-9:-1] - 1)
    np.testing.assert_allclose(rows_of(ahead.table(), "G7")["forecast"], growth)


def test_given_weights_are_shares_of_the_last_year_whatever_the_units():
    ahead = look(EIGHT, "Pair is USA, DEU", horizon=8, groups={"Pair": "United States:3, DEU:1"})
    usa, germany = (levels_of(ahead, EIGHT, country) for country in ("USA", "DEU"))
    total = 3 * usa / usa[56:60].mean() + germany / germany[56:60].mean()
    by_hand = yearly_growth(total, EIGHT.periods)[[2015, 2016]]
    np.testing.assert_allclose(rows_of(ahead.annual, "Pair")["forecast"], by_hand)


def test_members_that_err_together_give_a_wider_band():
    noise = np.random.default_rng(0).normal(size=(60, 8))
    widths = []
    for growth in (noise, noise[:, :1] + 0.01 * noise):
        panel = with_target(100 * np.exp(np.cumsum(0.5 + growth, 0) / 100), EIGHT, currency="USD")
        row = rows_of(quietly(panel, groups={"G7": "G7"}).table(), "G7").iloc[0]
        widths.append(row["upper80"] - row["lower80"])
    assert widths[1] > 1.7 * widths[0]


def test_a_group_of_one_is_its_member():
    ahead = look(DOLLARS, "One is DEU", groups={"One": "DEU"})
    for table in (ahead.table(), ahead.annual, ahead.risks):
        group, member = (rows_of(table, name).select_dtypes(float) for name in ("One", "DEU"))
        np.testing.assert_allclose(group, member, atol=1e-9)


def test_the_g7_is_offered_only_in_one_currency():
    national = replace(DOLLARS, facts={"gdp": replace(DOLLARS.facts["gdp"], currency="national")})
    assert offered_groups(look(DOLLARS).prepared) == {"G7": "G7"}
    assert offered_groups(look(national).prepared) == {}
    euro = look(national, "Euro is DEU, FRA", groups={"Euro": "DEU,FRA"})
    assert len(rows_of(euro.annual, "Euro")) == 2
    with pytest.raises(famar.FamarError, match="one currency"):
        look(national, groups={"G7": "G7"})


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        ({"A": "USA:1,DEU"}, "for all of them or for none"),
        ({"A": "USA:1,DEU:-1"}, "above zero"),
        ({"A": "USA,United States"}, "each member once"),
        ({"A": "USA,Atlantis"}, "no country named Atlantis"),
        ({"USA": "DEU,FRA"}, "another name"),
        ({"Euro area": "Euro area"}, "lacks recent data"),
    ],
)
def test_a_faulty_group_is_refused(groups, words):
    with pytest.raises(famar.FamarError, match=words):
        look(DOLLARS, groups=groups)


def test_a_name_with_a_comma_survives_the_setting():
    panel = replace(EIGHT, countries=("Korea, Rep.", *EIGHT.countries[1:]))
    groups = {"Two": as_setting(["Korea, Rep.", "DEU"], ["2", "1"])}
    assert "Two is Korea, Rep., DEU" in " ".join(look(panel, "Two is", groups=groups).notes)


@pytest.mark.parametrize(
    ("columns", "is_summed"),
    [
        ({"unit": ("Millions of US dollars", "US dollars, million")}, True),
        ({"unit": ("Millions of US dollars", "Billions of US dollars")}, False),
        ({"unit": ("US dollars", "US dollars, millions")}, False),
        ({"unit": ("Euro", "Euro"), "UNIT_MULT": (6, 6)}, True),
        ({"unit": ("Euro", "Euro"), "UNIT_MULT": (9, 6)}, False),
        ({"unit": ("Euro", "Euro"), "Scale": ("Billions", "Millions")}, False),
    ],
)
def test_levels_are_added_up_only_at_one_scale(tmp_path, columns, is_summed):
    table = EIGHT.to_tidy()
    for heading, (german, other) in columns.items():
        table[heading] = np.where(table["country"] == "DEU", german, other)
    table.to_csv(tmp_path / "gdp.csv", index=False)
    panel = famar.read_panel(tmp_path / "gdp.csv")
    if is_summed:
        ahead = look(panel, "Two is Germany, France", groups={"Two": "DEU,FRA"})
        assert len(rows_of(ahead.annual, "Two")) == 2
    else:
        with pytest.raises(famar.FamarError, match="at one scale"):
            look(panel, groups={"Two": "DEU,FRA"})
