from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from famar import Settings, bundled_panel
from famar.nowcasting.calendar import bridged
from famar.nowcasting.plan import make_nowcast_plan
from famar.panel.delays import month_name
from tests.nowcasting.economies import economies, edited


def calendar(panel, **settings):
    plan = make_nowcast_plan(panel, Settings(**settings))
    delays = np.column_stack([each.delays for each in plan.releases])
    return SimpleNamespace(today=plan.today, delays=delays)


@pytest.mark.parametrize("end", ["2019-07", "2019-08", "2019-09"])
def test_delays_come_from_the_ragged_end(end):
    found = calendar(economies(end=end))
    assert month_name(found.today) == end and (found.delays == [2, 2, 1, 0]).all()


def test_late_series_have_their_own_delay_and_stopped_ones_the_usual():
    def cut(gdp, months):
        gdp[-2, 0], months[-5:, 1, 0], months[-30:, 2, 1] = np.nan, np.nan, np.nan

    found = calendar(edited(economies(), cut))
    assert found.delays[:3].tolist() == [[3, 2, 1, 0], [2, 4, 1, 0], [2, 2, 1, 0]]


def test_the_user_overrules_an_indicator_or_one_country_s():
    found = calendar(economies(), delays={"Simulated 1:Retail": 5, "retail": 3})
    assert found.delays[:, 2].tolist() == [3, 5, 3, 3]


def test_a_file_that_ends_with_a_quarter_was_made_in_the_month_after():
    found = calendar(economies(), end="2018Q4")
    assert month_name(found.today) == "2019-01" and (found.delays == [2, 1, 1, 1]).all()


def test_short_holes_are_bridged_and_known_only_with_their_far_side():
    nan = np.nan
    levels, needed = bridged(np.array([nan, 1, nan, nan, 4, nan, nan, nan, 8, nan])[:, None, None])
    np.testing.assert_array_equal(levels.ravel(), [nan, 1, 2, 3, 4, nan, nan, nan, 8, nan])
    assert needed.ravel()[:5].tolist() == [0, 1, 4, 4, 4]


def renamed(panel, *labels):
    monthly = replace(panel.monthly, indicators=labels)
    return replace(panel, indicators=("gdp", *labels), monthly=monthly)


@pytest.mark.parametrize(
    ("last", "settings", "today"),
    [
        ("exports", {}, "2019-09"),
        ("exports", {"delays": {"exports": 0}}, "2019-08"),
        ("manufacturing_pmi", {}, "2019-08"),
        ("x7", {}, "2019-08"),
    ],
)
def test_hard_data_come_out_after_their_month(last, settings, today):
    found = calendar(renamed(economies(), "production", "retail", last), **settings)
    assert month_name(found.today) == today


def test_most_series_are_hard_data_where_no_name_tells():
    found = calendar(renamed(economies(), "a", "b", "c"), end="2019-05")
    assert month_name(found.today) == "2019-06" and (found.delays == [2, 1, 1, 1]).all()


def test_no_bundled_series_is_out_within_its_month():
    assert calendar(bundled_panel("us")).delays.min() == 1


@pytest.mark.parametrize(("label", "half_days"), [("working_days", 0.5), ("x7", 0)])
def test_a_count_of_days_does_not_set_the_date(label, half_days):
    def count_days(_, months):
        months[:, :, 2] = 20 + np.arange(len(months))[:, None] % 3 + half_days

    panel = edited(economies(end="2019-07"), count_days)
    assert month_name(calendar(renamed(panel, "production", "retail", label)).today) == "2019-07"
