from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import famar
from famar.evaluation.bands import BAND_COLUMNS
from famar.panel import TRANSFORMS
from famar.projection import inspection, run_round, under
from famar.projection.months import completed_quarters
from famar.reading import NamedBytes
from famar.report.exports import record_files
from famar.report.outlook import as_shown, drivers
from famar.runs.loading import restored
from famar.settings.toml_file import from_toml
from tests.nowcasting.economies import economies
from tests.projection.looks import rows_of, yearly_growth
from tests.warned import warned_of

SETTINGS = famar.Settings(horizon=6, models=["famar", "ar1"], lambda_ratio=1)
SHOCKED = "driven by jumps", "far outside"
FIGURES = ["forecast", "lower80", "upper80"]
ASSUMED = "Assumed: sales", "associations, not causes", "already out"


def from_nowcast(panel, *warnings, settings=SETTINGS):
    with warned_of("starts from FAMAR's nowcast", *warnings):
        return famar.outlook(panel, settings)


@pytest.fixture(scope="module")
def panel():
    """Simulated output to May 2019, and GDP to 2019Q1, but a quarter less for Germany."""
    rng, months = np.random.default_rng(0), pd.period_range("2000-01", "2019-05", freq="M")
    tables = []
    for country, quarters in (("USA", 77), ("DEU", 76), ("FRA", 77)):
        level = 100 * np.exp(np.cumsum(rng.normal(0.2, 0.4, len(months))) / 100)
        gdp = level[: 3 * quarters].reshape(-1, 3).mean(axis=1)
        series = {"gdp": pd.Series(gdp, pd.period_range("2000Q1", periods=quarters, freq="Q"))}
        for name in ("production", "sales"):
            series[name] = pd.Series(level * rng.normal(1, 0.001, len(months)), months)
        tables += [
            pd.DataFrame({"period": s.index.astype(str), "value": s.to_numpy()}).assign(
                country=country, indicator=name
            )
            for name, s in series.items()
        ]
    return famar.read_panel(NamedBytes("mixed.csv", pd.concat(tables).to_csv(index=False).encode()))


@pytest.fixture(scope="module")
def ahead(panel):
    return from_nowcast(panel)


def test_the_first_steps_are_the_nowcast_with_its_bands(panel, ahead):
    keys, columns = ["country", "period"], ["forecast", *BAND_COLUMNS]
    nowcasts = famar.nowcast(panel).nowcasts.set_index(keys)[columns]
    assert len(nowcasts) == 4 and nowcasts.notna().all(axis=None)
    nowcasts = nowcasts.query("country != 'DEU'")  # whose neighbours have published more
    ours = ahead.forecasts.query("model == 'famar'").set_index(keys).loc[nowcasts.index, columns]
    np.testing.assert_allclose(ours[columns[:-1]], nowcasts[columns[:-1]], atol=1e-7)
    np.testing.assert_allclose(ours["below_zero"], nowcasts["below_zero"], atol=1e-3)
    growth = ahead.table("growth").set_index(keys).loc[nowcasts.index]
    np.testing.assert_allclose(
        growth["lower95"], 100 * np.expm1(nowcasts["lower95"] / 100), atol=1e-7
    )
    assert "nowcast of 2019Q1 and 2019Q2" in " ".join(ahead.notes)
    assert "starts from the nowcast for 2019Q2" in drivers(ahead, 0)


def test_the_years_start_from_it_and_are_surer_for_it(panel, ahead):
    published = panel.values[:77, 0, panel.indicators.index("gdp")]
    by_hand = yearly_growth(
        np.r_[published, rows_of(ahead.table("level"))["forecast"]], panel.periods
    )
    assert rows_of(ahead.annual)["forecast"].iloc[0] == pytest.approx(by_hand[2019])
    quarterly = run_round(panel, replace(SETTINGS, monthly_data="ignore"))
    with_months, without = (
        o.annual.query("year == 2019").eval("upper80 - lower80") for o in (ahead, quarterly)
    )
    assert (with_months < without).all() and quarterly.data.monthly is None
    pd.testing.assert_frame_equal(
        *(o.forecasts.query("model == 'ar1'") for o in (ahead, quarterly))
    )


def test_contributions_and_scenarios_add_up_to_it(ahead):
    forecasts = ahead.forecasts.query("model == 'famar'")["forecast"]
    totals = ahead.contributions().groupby(["horizon", "country"], sort=False)["contribution"].sum()
    np.testing.assert_allclose(totals, forecasts)
    np.testing.assert_allclose(ahead.scenario({("USA", "sales"): -1}).table["forecast"], forecasts)


def news_of(ahead):
    parts = ahead.contributions().query("part == 'Monthly data'")
    return parts.pivot(index="horizon", columns="country", values="contribution")


def test_later_quarters_keep_half_of_the_news_at_home_and_abroad(ahead):
    news, rows = news_of(ahead), ahead.estimates.paths.start
    scale = pd.Series(
        inspection.first_backtest(ahead).scale[rows, [0, 1, 2]], ahead.panel.countries
    )
    surprise = pd.Series({"USA": news.USA[1], "FRA": news.FRA[1], "DEU": news.DEU[2]}) / scale
    lasting = (surprise + surprise.median()) / 2 * scale
    assert surprise.abs().between(0.01, 3).all()
    np.testing.assert_allclose(news.USA[[2, 3]], lasting.USA * np.array([0.5, 0.25]))
    np.testing.assert_allclose(news.DEU[3], lasting.DEU * 0.5)


def test_a_yearly_rate_remembers_a_slump_for_four_quarters(panel):
    months = panel.monthly.values.copy()
    months[-2:] *= 0.95
    slump = replace(panel, monthly=replace(panel.monthly, values=months))
    yearly = replace(SETTINGS, transforms={"gdp": "yoy"})
    news = news_of(from_nowcast(slump, *SHOCKED, settings=yearly)).USA
    assert news[1] < -1 and (news[[2, 3, 4]] <= news[1]).all() and news[5] > news[4] - news[1] / 2


def test_a_nowcast_of_a_collapse_opens_the_later_bands_and_has_no_echo(panel, ahead):
    months = panel.monthly.values.copy()
    months[-2:] *= 0.8
    slump = from_nowcast(replace(panel, monthly=replace(panel.monthly, values=months)), *SHOCKED)
    calm, open_ = (rows_of(o.table()).eval("upper80 - lower80").iloc[1] for o in (ahead, slump))
    assert news_of(slump).USA[1] < -10 and news_of(slump).USA[2] == 0 and open_ > 10 * calm


def test_the_outlook_repeats_the_nowcasts_warning_of_a_break_for_its_country(panel):
    months = panel.monthly.values.copy()
    months[-2:, 2] *= 0.8
    broken = replace(panel, monthly=replace(panel.monthly, values=months))
    (jumps,) = (d for d in from_nowcast(broken, *SHOCKED).diagnostics if "driven by" in str(d))
    assert jumps.series[0][0] == "FRA"


def test_no_later_month_moves_a_past_outlook(panel, ahead):
    quarters, months = panel.values.copy(), panel.monthly.values.copy()
    quarters[69:] *= 1.1  # from 2017Q2, for which an outlook from 2017Q1 knows two months
    months[3 * 69 + 2 :] *= 0.8
    later = replace(panel, values=quarters, monthly=replace(panel.monthly, values=months))
    row = list(inspection.first_backtest(ahead).plan.origin_periods.astype(str)).index("2017Q1")
    ours, theirs = (o.estimates.forecast.points[:, :, 0] for o in (ahead, from_nowcast(later)))
    np.testing.assert_allclose(ours[:, row], theirs[:, row])
    assert not np.allclose(ours[:, row + 1], theirs[:, row + 1])


def test_the_track_record_scores_the_outlook_that_is_shown(panel, ahead):
    quarterly = famar.backtest(panel, replace(SETTINGS, horizon=1))
    table = as_shown(ahead, quarterly)
    shown = table.result
    assert shown.summary()["famar"].mean() > quarterly.summary()["famar"].mean() + 0.3
    assert (
        shown.summary()["ar1"].equals(quarterly.summary()["ar1"]) and "the nowcast" in table.caption
    )


def test_a_path_starts_after_what_its_series_has_published(panel):
    whole = panel.to_tidy().query("period < '2019Q1' or indicator != 'gdp'")
    early = famar.read_panel(NamedBytes("early.csv", whole.to_csv(index=False).encode()))
    with warned_of(*ASSUMED):
        ahead = famar.outlook(early, replace(SETTINGS, assume={"USA:sales": [1], "USA:gdp": [1]}))
    assert ahead.settings.assume == {"USA:sales": "2019Q2:1", "USA:gdp": "2019Q1:1"}
    files = record_files(ahead.data, ahead.settings, "")
    settings, stored = from_toml(files["settings.toml"])
    again = restored(famar.read_panel(NamedBytes("tidy-data.csv", files["tidy-data.csv"])), stored)
    with warned_of(*ASSUMED):
        pd.testing.assert_frame_equal(famar.outlook(again, settings).annual, ahead.annual)


def test_a_stored_run_reopens_with_it(ahead):
    files = record_files(ahead.data, ahead.settings, "")
    settings, stored = from_toml(files["settings.toml"])
    again = restored(famar.read_panel(NamedBytes("tidy-data.csv", files["tidy-data.csv"])), stored)
    pd.testing.assert_frame_equal(from_nowcast(again, settings=settings).annual, ahead.annual)


def test_months_after_the_end_that_was_asked_for_are_not_used(panel):
    assert famar.outlook(panel, replace(SETTINGS, horizon=1, end="2018Q4")).data.monthly is None


def test_it_says_why_short_monthly_series_give_no_nowcast(panel, ahead):
    months = panel.monthly.values.copy()
    months[:-30] = np.nan
    short = replace(panel, monthly=replace(panel.monthly, values=months))
    with warned_of("no nowcast.*too short. One needs 48 values.*overdue.$", "already out"):
        without = famar.outlook(short, SETTINGS)
    ignored = run_round(short, replace(SETTINGS, monthly_data="ignore"))
    pd.testing.assert_frame_equal(without.forecasts, ignored.forecasts)
    assert "no nowcast" not in " ".join(ahead.notes + ignored.notes)


@pytest.mark.filterwarnings("ignore::famar.FamarWarning")
def test_a_window_that_was_asked_for_stays_though_it_equals_the_default():
    panel, settings = famar.bundled_panel("us"), famar.Settings(start="2000", window=53)
    first = famar.outlook(panel, replace(settings, models=["famar"])).table("modelled")
    assert first["forecast"][0] == pytest.approx(
        famar.nowcast(panel, settings).nowcasts["forecast"][0]
    )


@pytest.mark.filterwarnings("ignore::famar.FamarWarning")
def test_a_stored_forecast_gives_the_nowcast_that_it_started_from():
    panel = economies(years=16)
    ahead = famar.outlook(panel, famar.Settings(models=["famar"]))
    stored = from_toml(record_files(ahead.data, ahead.settings, "")["settings.toml"])[0]
    made = famar.nowcast(panel, stored).nowcasts.groupby("country")["forecast"].first()
    np.testing.assert_allclose(made, ahead.table("modelled")["forecast"])


def test_a_path_that_repeats_the_months_adds_nothing(panel):
    months = panel.monthly.values.copy()
    months[-2:] *= 0.98
    ahead = run_round(replace(panel, monthly=replace(panel.monthly, values=months)), SETTINGS)
    production = months[:, 0, panel.monthly.indicators.index("production")]
    so_far = 100 * (production[-2:].mean() / production[-5:-2].mean() - 1)
    assert so_far < -1
    given = under(ahead, replace(SETTINGS, assume={"USA:production": [so_far + 0.1]}))
    row = given.table().iloc[0]
    assert row["baseline"] < -0.7 and abs(row["forecast"] - row["baseline"]) < 0.15


def test_a_series_without_months_agrees_with_the_nowcast(panel):
    months, j = panel.monthly.values.copy(), panel.monthly.indicators.index("production")
    baselines = []
    for share in (1, 0.99):
        months[-2:] = share * panel.monthly.values[-2:]
        monthly = replace(panel.monthly, values=months).take(
            indicators=[panel.monthly.indicators[j]]
        )
        ahead = run_round(replace(panel, monthly=monthly), SETTINGS)
        baselines.append(
            (
                next(iter(inspection.open_series(ahead, ("USA", "sales")).baseline.values())),
                ahead.table()["forecast"][0],
            )
        )
    sales, gdp = np.diff(baselines, axis=0)[0]
    assert gdp < -0.3 and sales == pytest.approx(gdp, rel=0.3)


def test_a_neighbours_surprise_reaches_a_late_countrys_nowcast():
    whole = economies(years=16)
    values = whole.values.copy()
    last = np.flatnonzero(~np.isnan(values[:, 0, 0]))[-1]
    values[last, 1, 0], firsts = np.nan, []
    for share in (1, 0.99):
        moved = values.copy()
        moved[last, :, 0] *= share
        table = run_round(replace(whole, values=moved), SETTINGS).table()
        firsts.append(rows_of(table, whole.countries[1])["forecast"].iloc[0])
    assert -1 < firsts[1] - firsts[0] < -0.02


@pytest.mark.parametrize(
    ("aggregate", "months"), [("mean", 1), ("mean", 2), ("last", 2), ("sum", 1)]
)
def test_a_quarter_under_way_is_completed_at_the_recent_pace_with_its_seasons(aggregate, months):
    noise = np.random.default_rng(0).normal(0, 0.01, 120)
    levels = np.exp((0.3 * np.arange(120) + 5 * np.sin(np.arange(120) * np.pi / 6) + noise) / 100)
    quarters = getattr(pd.Series(levels).groupby(np.arange(120) // 3), aggregate)()
    found = completed_quarters(levels[: 117 + months, None], TRANSFORMS["log_diff"], aggregate)
    np.testing.assert_allclose(found[1:, 0], 100 * np.diff(np.log(quarters)), atol=0.3)


def with_gdp_until(panel, last_rows):
    values, j = panel.values.copy(), panel.indicators.index("gdp")
    for country, last in enumerate(last_rows):
        values[last + 1 :, country, j] = np.nan
    return replace(panel, values=values)


def test_a_quarter_of_months_that_the_nowcast_has_seen_is_not_counted_again(panel):
    early = with_gdp_until(panel, [75] * 3)
    with warned_of("far outside"):
        nowcasts = famar.nowcast(early).nowcasts.set_index(["country", "period"])[FIGURES]
    ours = run_round(early, SETTINGS).table("modelled").set_index(["country", "period"])
    np.testing.assert_allclose(ours.loc[nowcasts.index, FIGURES], nowcasts)


def test_a_neighbours_fall_is_no_news_where_its_last_month_has_shown_it(panel):
    months, values = panel.monthly.values.copy(), panel.values.copy()
    months[-3:] *= 0.94  # from March, which an outlook made at today's stage had not seen
    values[76:] *= 0.98
    slump = replace(panel, values=values, monthly=replace(panel.monthly, values=months))
    ahead = run_round(slump, SETTINGS)
    expected = ahead.joint.prior.expected_from(
        ahead.joint.prior.starts.min(), ahead.prepared.target
    )
    published = ahead.joint.prior.published[..., ahead.prepared.target]
    row = ahead.joint.prior.starts.max()
    assert (published[row, [0, 2]] < -0.7).all()
    np.testing.assert_allclose(expected[row, [0, 2]], published[row, [0, 2]], atol=0.6)


def test_a_path_abroad_spills_over_less_once_the_quarters_months_are_out():
    panel, path = economies(years=16), {"assume": {"Simulated 0:gdp": [-0.5]}}
    shares = []
    for monthly_data in ("nowcast", "ignore"):
        table = run_round(panel, replace(SETTINGS, monthly_data=monthly_data, **path)).table()
        effects = table.query("horizon == 1").eval("forecast - baseline").to_numpy()
        shares.append(effects[1:].mean() / effects[0])
    assert 0 < shares[0] < 0.8 * shares[1]
