"""Large moves that are no news, and those that may be."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from famar import Settings, bundled_panel
from famar.diagnostics import warnings_in
from famar.nowcasting import Nowcast, make_nowcast_plan
from famar.nowcasting.repairs import average_new_year, own_values, year_starts
from tests.nowcasting.economies import economies, edited

PANEL = economies(countries=2, years=16)
MONTHS = PANEL.monthly.periods


def nowcast(panel, **settings):
    return Nowcast(make_nowcast_plan(panel, Settings(**settings)))


def summed(first_month=1, without_january=False):
    def edit(_, months):
        years = (MONTHS - (first_month - 1)).year
        months[:, 0, :2] = pd.DataFrame(months[:, 0, :2]).groupby(years).cumsum()
        months[years == years[0], 0, :2] = np.nan
        if without_january:
            months[MONTHS.month == 1, 0, :2] = np.nan

    return edited(PANEL, edit)


@pytest.mark.parametrize("first_month", [1, 4])
def test_sums_for_the_year_to_date_give_the_nowcast_of_their_months(first_month):
    panel = summed(first_month)
    alike = edited(PANEL, lambda _, m: np.copyto(m, np.nan, where=np.isnan(panel.monthly.values)))
    result = nowcast(panel)
    pd.testing.assert_frame_equal(result.nowcasts, nowcast(alike).nowcasts)
    said = "production (Simulated 0), retail (Simulated 0): summed over the year to date"
    assert said in " ".join(result.assumptions)
    np.testing.assert_array_equal(result.plan.levels.monthly.values, panel.monthly.values)


def test_january_and_february_published_as_one_share_their_sum_once_it_is_out():
    values = summed(without_january=True).monthly.values
    own, needed = own_values(values, year_starts(values, 48))
    row, true = MONTHS.get_loc("2015-01"), PANEL.monthly.values[:, 0, 0]
    mean = true[row : row + 2].mean()
    assert own[row : row + 3, 0, 0] == pytest.approx([mean, mean, true[row + 2]])
    assert needed[row : row + 3, 0, 0].tolist() == [row + 1, row + 1, row + 2]


def test_a_strong_season_is_no_sum():
    pattern = np.array([2, 3, 5, 6, 5, 7, 6, 5, 7, 8, 9, 12.0])
    assert year_starts(np.tile(pattern, 8)[:, None, None], 48).item() == -1


def with_new_year(_, months):
    early = [2006, 2009, 2012, 2014, 2017, 2019]
    months[MONTHS.month == np.where(MONTHS.year.isin(early), 1, 2), 0, :2] *= 0.85


@pytest.mark.parametrize("transform", ["log_diff", "yoy"])
@pytest.mark.parametrize("as_of", ["2018-03", "2019-02", "2019-03", "2019-04"])
def test_a_moving_new_year_is_no_news(as_of, transform):
    choices = {"as_of": as_of, "transforms": dict.fromkeys(["production", "retail"], transform)}
    plain, moved = (nowcast(p, **choices) for p in (PANEL, edited(PANEL, with_new_year)))
    assert moved.nowcasts["forecast"].to_numpy() == pytest.approx(
        plain.nowcasts["forecast"], abs=0.35
    )
    assert moved.design.paired.tolist() == [[True, True, False], [False] * 3]
    assert not plain.design.paired.any() and moved.doubts == ()


def test_january_is_news_only_with_its_february():
    panel = edited(PANEL, with_new_year)
    for since, as_of, counts in ("2019-01", "2019-02", False), ("2019-02", "2019-03", True):
        news = nowcast(panel, since=since, as_of=as_of).news
        assert len(news.query("source_country == 'Simulated 0' and indicator == 'retail'")) == (
            2 * counts
        )


def test_pairing_is_the_change_in_the_averaged_level():
    levels = np.random.default_rng(0).normal(size=25).cumsum()  # from September
    months = np.diff(levels).reshape(-1, 1, 1, 1)
    average_new_year(months, np.array([9]), np.array([True]), np.ones((1, 1, 1), bool))
    levels[4::12] = levels[5::12] = (levels[4::12] + levels[5::12]) / 2
    np.testing.assert_allclose(months.ravel(), np.diff(levels), atol=1e-12)


def test_a_possible_break_is_named_with_the_nowcast_without_it():
    def rebase(_, months):
        months[MONTHS >= "2019-04", 0, :2] *= 0.75

    plain, broken = (nowcast(p, as_of="2019-06") for p in (PANEL, edited(PANEL, rebase)))
    jumps, far = warnings_in(broken.diagnostics)[-2:]
    assert (jumps.code, far.code) == ("driven_by_jumps", "far_nowcast")
    said = str(jumps)
    assert "production (Simulated 0, 2019-04)" in said and "retail (Simulated 0" in said
    assert "shares" not in said and "far outside the target's own past for Simulated 0" in str(far)
    without = jumps.facts["figures"][0][0]
    assert without == pytest.approx(plain.nowcasts["forecast"][0], abs=0.6)
    assert broken.nowcasts["forecast"][0] < without - 5
    assert plain.doubts == () and set(map(str, broken.doubts)) <= set(broken.notes)


def test_april_2020_counts_in_full_and_unemployment_is_bad_news():
    us = bundled_panel("us")
    assert nowcast(us, as_of="2020-07").nowcasts["forecast"][0] == pytest.approx(-8.2, abs=3)
    news = nowcast(us, as_of="2020-04", since="2020-03", delays={"unemployment": 0}).news
    assert news.query("indicator == 'unemployment' and period == '2020Q2'")["impact"].item() < -1


def test_one_series_far_ahead_of_all_others_is_doubted():
    def shorten(gdp, months):
        gdp[-2:], months[-7:, :, :2] = np.nan, np.nan

    panel = edited(PANEL, shorten)
    named = replace(panel, monthly=replace(panel.monthly, indicator_names={"shares": "Plan"}))
    assert "rests on Plan alone, which runs 6 months" in " ".join(nowcast(named).notes)
