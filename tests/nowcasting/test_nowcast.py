from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import famar
from famar import FamarError, FamarWarning, Settings
from famar.nowcasting import History, Nowcast, make_nowcast_plan
from tests.nowcasting.economies import DELAYS, economies, edited
from tests.warned import warned_of

PANEL = economies()
KEYS = ["country", "period", "as_of", "month"]


@pytest.fixture(scope="module")
def replayed():
    return famar.nowcast(economies(countries=6, years=20), Settings(window=40))


def test_nowcasts_the_unpublished_quarters_that_have_begun():
    for as_of, expected in (
        (None, [("2019Q3", 2)]),
        ("2018-07", [("2018Q2", 4), ("2018Q3", 1)]),
        ("2018Q3", [("2018Q3", 3)]),
    ):
        table = famar.nowcast(PANEL, Settings(countries=["Simulated 2"]), as_of=as_of).nowcasts
        assert list(zip(table["period"], table["month"], strict=True)) == expected
    assert list(table.columns[:5]) == [*KEYS, "forecast"]


def test_a_country_whose_gdp_is_late_gets_each_missing_quarter():
    late = edited(PANEL, lambda gdp, _: gdp[-2, 1:2].fill(np.nan))
    result = famar.nowcast(late)
    own = result.nowcasts[result.nowcasts["country"] == "Simulated 1"]
    assert list(own["month"]) == [5, 2] and len(result.nowcasts) == 5
    outcome = 100 * np.log(PANEL.values[-2, 1, 0] / PANEL.values[-3, 1, 0])
    assert own["forecast"].iloc[0] == pytest.approx(outcome, abs=0.6)
    assert "2019Q1 for Simulated 1" in " ".join(result.assumptions)


@pytest.mark.filterwarnings("ignore::famar.FamarWarning")
@pytest.mark.parametrize("as_of", ["2012-06", "2016-04", "2016-05"])
@pytest.mark.parametrize("fill", ["noise", "nothing"])
def test_nothing_unpublished_moves_a_nowcast_its_bands_or_its_news(as_of, fill):
    delays = DELAYS | {"Simulated 1:gdp": 4, "Simulated 2:retail": 3}
    date, months = pd.Period(as_of).ordinal, PANEL.monthly.periods.asi8
    late = np.tile(list(DELAYS.values()), (4, 1))
    late[1, 0], late[2, 2] = 4, 3

    def with_a_hole(_, values):  # its far side is not yet out
        values[months == date - 1, :, 1] = np.nan

    def scramble(gdp, values):
        rng = np.random.default_rng(1)
        for part, hidden in (
            (gdp, months[2::3, None] > date - late[:, 0]),
            (values, months[:, None, None] > date - late[:, 1:]),
        ):
            part[hidden] = rng.normal(0, 1e3, hidden.sum()) if fill == "noise" else np.nan

    panel, since = edited(PANEL, with_a_hole), str(pd.Period(as_of) - 2)
    real, other = (
        famar.nowcast(p, Settings(delays=delays), as_of=as_of, since=since)
        for p in (panel, edited(panel, scramble))
    )
    assert real.settings.transforms == other.settings.transforms
    assert real.nowcasts["lower80"].notna().any() == (as_of > "2016")
    pd.testing.assert_frame_equal(real.nowcasts, other.nowcasts, check_exact=True)
    pd.testing.assert_frame_equal(real.news, other.news, check_exact=True)


def test_the_replay_agrees_with_as_of(replayed):
    table = replayed.replay()
    assert list(table.columns[:7]) == [*KEYS, "model", "forecast", "actual"]
    assert set(table["model"]) == {"famar", "mean", "ar1", "bridge"}
    panel = economies(countries=6, years=20)
    then = famar.nowcast(panel, Settings(window=40), as_of="2012-07").nowcasts
    again = table.query("model == 'famar' and as_of == '2012-07'").reset_index(drop=True)
    pd.testing.assert_frame_equal(again[then.columns], then, rtol=0, atol=1e-12)

    growth = 100 * np.diff(np.log(panel.values[:, 0, 0]))
    quarter = panel.periods.get_loc("2012Q3") - 1
    first = table.query("model == 'mean' and period == '2012Q3' and month == 1").iloc[0]
    assert first["actual"] == pytest.approx(growth[quarter])
    assert first["forecast"] == pytest.approx(growth[quarter - 41 : quarter - 1].mean())


def test_accuracy_rises_and_bands_narrow_as_the_quarter_fills(replayed):
    summary = replayed.summary()
    assert (summary["famar"].diff().dropna() > 0).all() and summary["famar"][4] > 0.85
    assert (summary["famar"] > summary["ar1"] + 0.1).all()
    assert summary["famar"].mean() > summary["bridge"].mean()
    assert summary["coverage80"].between(0.74, 0.86).all()
    own = replayed.replay().query("model == 'famar'")
    widths = (own["upper80"] - own["lower80"]).groupby(own["month"]).mean()
    assert (widths.diff().dropna() < 0).all()


def test_given_delays_hide_nothing_today_but_apply_in_a_replay():
    settings = Settings(delays={"gdp": 3}, replay_models=["famar"])
    result = famar.nowcast(PANEL, settings)
    assert set(result.nowcasts["period"]) == {"2019Q3"}
    assert set(famar.nowcast(PANEL, settings, as_of="2019-08").nowcasts["month"]) == {2, 5}
    july = famar.nowcast(economies(end="2019-08"), replace(settings, end="2019-07"))
    assert july.replay().query("period == '2019Q2'")["month"].max() == 4


def test_the_dynamic_factor_model_runs_on_request():
    settings = Settings(countries=["Simulated 0"], replay_models=["dfm"], start="2014Q3")
    panel = economies(countries=2, end="2019-11")
    table = famar.nowcast(panel, settings).replay().query("month == 4")
    assert set(table["model"]) == {"dfm"} and len(table) > 2
    assert np.corrcoef(table["forecast"], table["actual"])[0, 1] > 0.7


def test_units_and_the_order_of_countries_change_nothing():
    def rescale(gdp, months):
        gdp *= 1e6
        months[:, 1, 0] *= 1e-3

    expected = famar.nowcast(PANEL).nowcasts
    pd.testing.assert_frame_equal(famar.nowcast(edited(PANEL, rescale)).nowcasts, expected)
    turned = famar.nowcast(PANEL, Settings(panel_countries=PANEL.countries[::-1])).nowcasts
    pd.testing.assert_frame_equal(turned[::-1].reset_index(drop=True), expected)


@pytest.mark.parametrize("transform", ["yoy", "log"])
def test_a_yearly_rate_or_a_level_builds_on_its_last_value(transform):
    settings = Settings(transforms={"gdp": transform}, replay_models=["famar"])
    table = famar.nowcast(PANEL, settings).replay().query("month == 4 and period > '2014'")
    assert (table["forecast"] - table["actual"]).abs().mean() < 0.4


def test_a_seasonal_pattern_is_removed_and_put_back():
    def add_seasons(gdp, months):
        gdp[PANEL.periods.quarter == 3] *= 1.05
        months[PANEL.monthly.periods.month == 7] *= 0.9

    plain, seasonal = (famar.nowcast(p) for p in (PANEL, edited(PANEL, add_seasons)))
    gain = seasonal.nowcasts["forecast"] - plain.nowcasts["forecast"]
    assert gain.to_numpy() == pytest.approx(100 * np.log(1.05), abs=0.7)
    assert any(line.startswith("Seasons:") for line in seasonal.assumptions)


def test_a_change_of_unit_in_one_series_does_not_wreck_the_nowcast():
    def break_it(_, months):
        months[-3:, 0, 1] *= 1000

    plain = famar.nowcast(PANEL)
    with warned_of("driven by a jump in retail"):
        broken = famar.nowcast(edited(PANEL, break_it))
    assert (broken.nowcasts["forecast"] - plain.nowcasts["forecast"]).abs().max() < 2
    assert "pulled in: retail (Simulated 0, 2019-07)" in " ".join(broken.assumptions)


def test_short_stopped_and_quarterly_series_are_named_and_left_out():
    def spoil(_, months):
        months[:-20, :, 0], months[-15:, 1, 1] = np.nan, np.nan

    panel = edited(PANEL, spoil)
    values = np.concatenate([panel.values, panel.values[..., :1]], axis=2)
    result = famar.nowcast(replace(panel, values=values, indicators=(*panel.indicators, "hours")))
    said = " ".join(result.assumptions)
    assert "stopped early: retail (Simulated 1)" in said
    assert "too short for the window: production" in said and "hours: left out" in said
    without = famar.nowcast(panel, Settings(panel_indicators=["gdp", "retail", "shares"]))
    assert result.nowcasts["forecast"].to_numpy() == pytest.approx(
        without.nowcasts["forecast"], abs=0.02
    )


def test_a_country_without_monthly_series_is_nowcast_with_a_warning():
    with pytest.warns(FamarWarning, match="No monthly series is usable for Simulated 3"):
        result = famar.nowcast(edited(PANEL, lambda _, months: months[:, 3].fill(np.nan)))
    assert result.nowcasts["forecast"].notna().sum() == 4


@pytest.mark.parametrize(
    ("panel", "settings", "words"),
    [
        (replace(PANEL, monthly=None), {}, "these data hold none"),
        (PANEL.monthly, {}, "needs a quarterly target"),
        (economies(years=4), {}, "needs 16 quarters"),
        (edited(PANEL, lambda _, m: m[-30:].fill(np.nan)), {}, "has stopped or is too short"),
        (PANEL, {"panel_indicators": ["gdp"]}, "No monthly series is left"),
        (PANEL, {"as_of": "2019-09"}, "from 2012-02 to 2019-08, so not in 2019-09"),
        (PANEL, {"as_of": "2009-01"}, "so not in 2009-01"),
        (PANEL, {"as_of": "2015-01", "since": "2015-01"}, "1 to 24 months before 2015-01"),
        (PANEL, {"delays": {"wages": 1}}, "no indicator named wages"),
        (PANEL, {"delays": {"gdp": 0}, "as_of": "2018-06"}, "no unpublished quarter"),
    ],
)
def test_impossible_nowcasts_are_explained(panel, settings, words):
    with pytest.raises(FamarError, match=words):
        famar.nowcast(panel, Settings(**settings))


@pytest.mark.parametrize("before, window", [(24, 32), (32, 24)])
def test_nowcasts_taken_over_from_another_window_are_those_of_a_fresh_run(before, window):
    panel, tables = economies(countries=2, years=10), []
    other = famar.nowcast(panel, Settings(window=before))
    other.replay()
    plan = make_nowcast_plan(panel, Settings(window=window))
    served = History(plan)
    served.take_over(other.history)
    fitted = {}
    for history in (served, History(plan)):
        result = Nowcast(plan, history=history)
        tables.append(result.replay(lambda done, total, h=history: fitted.update({h: total})))
    pd.testing.assert_frame_equal(*tables, rtol=0, atol=1e-12)
    assert 0 < fitted[served] < fitted[history]
