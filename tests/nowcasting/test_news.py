import numpy as np
import pandas as pd
import pytest

import famar
from famar.nowcasting.monthly_path import monthly_path, published_lately
from tests.nowcasting.economies import economies, edited
from tests.warned import warned_of

PANEL = economies()


@pytest.mark.parametrize(("since", "as_of"), [("2018-07", "2018-08"), ("2018-04", "2018-07")])
def test_impacts_add_up_to_the_change(since, as_of):
    result, earlier = (
        famar.nowcast(PANEL, as_of=as_of, since=since),
        famar.nowcast(PANEL, as_of=since),
    )
    after, before = (
        r.nowcasts.set_index(["country", "period"])["forecast"] for r in (result, earlier)
    )
    change, news = (after - before).dropna(), result.news
    assert list(news.columns) == ["country", "period", "source_country", "indicator", "impact"]
    totals = news.groupby(["country", "period"])["impact"].sum()
    assert len(change) == 4 and totals[change.index].to_numpy() == pytest.approx(change, abs=1e-9)
    sizes = news["impact"].abs().groupby(news["indicator"]).sum()
    assert set(sizes.index) == {"gdp", "production", "retail", "shares", "re-estimation"}
    assert sizes["re-estimation"] < 0.25 * sizes.sum()


SHOCKED = "driven by a jump in production", "far outside"


@pytest.mark.parametrize(("fall", "notes"), [(0.99, ()), (0.95, SHOCKED), (0.8, SHOCKED)])
def test_weak_production_lowers_the_nowcast_and_gets_the_blame(fall, notes):
    def weaken(_, months):
        months[PANEL.monthly.periods == "2018-07", 0, 0] *= fall

    plain = famar.nowcast(PANEL, as_of="2018-09", since="2018-08")
    with warned_of(*notes):
        weak = famar.nowcast(edited(PANEL, weaken), as_of="2018-09", since="2018-08")
    drop = (weak.nowcasts["forecast"] - plain.nowcasts["forecast"])[0]
    moved = weak.news.assign(impact=weak.news["impact"] - plain.news["impact"])
    worst = moved.loc[moved["impact"].idxmin()]
    assert list(worst[:4]) == ["Simulated 0", "2018Q3", "Simulated 0", "production"]
    assert drop < -0.05 and worst["impact"] == pytest.approx(drop, rel=0.25)


def test_a_course_passes_through_each_month_s_own_nowcast():
    result = famar.nowcast(PANEL)
    course = monthly_path(result, 1, pd.Period("2019Q3").ordinal)
    assert list(course.path["month"]) == [-1, 0, 1, 2]
    july = famar.nowcast(PANEL, as_of="2019-07").nowcasts.query("month == 1").iloc[1]
    columns = ["forecast", "lower80", "upper80"]
    assert list(course.path.loc["2019-07", columns]) == pytest.approx(list(july[columns]))
    assert course.impacts.sum(axis=1).to_numpy() == pytest.approx(np.diff(course.path["forecast"]))

    last = published_lately(result, 1).apply(pd.Series.last_valid_index, axis=1)
    assert list(last) == ["2019-06", "2019-06", "2019-07", "2019-08"]
