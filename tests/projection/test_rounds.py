from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import famar
from famar.projection import CAUSES, rounds, run_round
from famar.reading import NamedBytes
from famar.report import exports
from famar.report.rounds import about_country, about_series, change_table
from famar.runs import open_round
from tests.nowcasting.economies import economies
from tests.panels import changed, level_panel
from tests.projection.looks import brief, look, with_target

LATER = level_panel(periods=63)
EARLIER = LATER.take(periods=slice(62))
REVISED = changed(LATER, np.s_[61:, 1, 0], 1.02 * LATER.values[61:, 1, 0])


def files_of(panel, **settings):
    ahead = run_round(panel, brief(**settings))
    files = exports.csv_files(exports.outlook_tables(ahead), False)
    return files | exports.record_files(ahead.data, ahead.settings, "")


def stored(panel, **settings):
    return open_round(NamedBytes("round.zip", exports.zipped(files_of(panel, **settings))))


def compared(old, new):
    changes = rounds.compare(old, new, run_round)
    table = changes.table
    np.testing.assert_allclose(table[CAUSES].sum(axis=1), table["new"] - table["old"], atol=1e-8)
    return changes


def causes_in(changes):
    return {cause for cause in CAUSES if changes.table[cause].any()}


@pytest.fixture(scope="module")
def old():
    return stored(EARLIER)


@pytest.mark.parametrize(
    ("panel", "settings", "causes"),
    [
        (EARLIER, {}, set()),
        (EARLIER, {"horizon": 1, "countries": ["DEU"]}, set()),
        (replace(EARLIER, values=1.37 * EARLIER.values), {}, set()),
        (LATER, {}, {"releases"}),
        (replace(LATER, values=1.37 * LATER.values), {}, {"releases"}),
        (REVISED.take(periods=slice(62)), {}, {"revisions"}),
        (EARLIER, {"window": 30}, {"settings"}),
        (EARLIER, {"start": "2004", "panel_countries": ["USA", "DEU", "FRA"]}, {"settings"}),
        (EARLIER, {"assume": {"USA:gdp": [-1]}}, {"settings"}),
        (EARLIER.take(indicators=["gdp", "exports", "cpi"]), {}, {"releases"}),
        (REVISED, {"window": 30}, set(CAUSES)),
    ],
)
def test_only_what_changed_gets_a_share(old, panel, settings, causes):
    assert causes_in(compared(old, stored(panel, **settings))) == causes


def test_each_part_equals_the_change_between_two_plain_runs(old):
    changes = compared(old, stored(REVISED, window=30))
    runs = [
        look(EARLIER),
        look(REVISED.take(periods=slice(62))),
        look(REVISED),
        look(REVISED, window=30),
    ]
    years = [
        run.annual.query("country == 'DEU' and year == 2016")["forecast"].item() for run in runs
    ]
    row = changes.table.set_index(["country", "period"]).loc["DEU", "2016"]
    np.testing.assert_allclose(
        row[["revisions", "releases", "settings"]].astype(float), np.diff(years)
    )
    assert "Germany's 2015 is up" in about_country(changes, "DEU") and "window" in " ".join(
        map(str, changes.diagnostics)
    )
    assert "The largest revisions, as modelled: gdp of Germany in 2015Q2" in " ".join(
        about_series(changes)
    )


def test_a_published_quarter_and_a_finished_year_show_their_outcome():
    panel = level_panel(periods=66)
    groups = {"Two": "USA:1,DEU:1"}
    changes = compared(*(stored(panel, end=end, groups=groups) for end in ("2015Q2", "2016Q1")))
    rows, gdp = changes.table.set_index(["country", "period"]), panel.values[:, 0, 0]
    assert rows.loc[("USA", "2015Q3"), "new"] == pytest.approx(100 * (gdp[62] / gdp[61] - 1))
    assert rows.loc[("USA", "2015"), "new"] == pytest.approx(
        100 * (gdp[60:64].sum() / gdp[56:60].sum() - 1)
    )
    assert list(rows.loc["Two", "published"]) == [True, True, True, True, False]
    assert causes_in(changes) == {"releases"}


def test_new_months_are_releases():
    panel = economies(years=14)
    months = panel.monthly.values.copy()
    months[-2] = np.nan
    earlier = replace(panel, monthly=replace(panel.monthly, values=months))
    settings = {"window": None, "rank": None, "horizon": 2}
    changes = compared(stored(earlier, **settings), stored(panel, **settings))
    assert causes_in(changes) == {"releases"} and set(changes.moved["period"]) == {
        str(panel.monthly.periods[-2])
    }


def test_what_came_went_or_was_rebased_is_named(old):
    fewer = LATER.take(["USA", "DEU", "FRA", "JPN"])
    changes = compared(old, stored(changed(fewer, np.s_[:, 0, 1], 2 * fewer.values[:, 0, 1])))
    notes = " ".join(map(str, changes.diagnostics))
    assert (
        "Gone since the old round: Italy." in notes
        and "as it was: exports of United States" in notes
    )
    assert "ITA" not in set(changes.table["country"]) and "revisions" not in set(
        changes.moved["cause"]
    )


def test_another_versions_figure_goes_under_settings(old):
    other = replace(old, years=old.years.assign(forecast=old.years["forecast"] + 0.25))
    changes = compared(other, old)
    np.testing.assert_allclose(changes.table.query("period == '2016'")["settings"], -0.25)
    assert "up to 0.25 points" in str(changes.diagnostics[0]) and causes_in(changes) == {"settings"}


def test_unlike_rounds_are_refused(old):
    with pytest.raises(famar.FamarError, match="forecasts gdp, and the new round cpi"):
        compared(old, stored(EARLIER, target="cpi"))
    yearly = replace(EARLIER, periods=pd.period_range("1950", periods=62, freq="Y"))
    with pytest.raises(famar.FamarError, match="quarters, and the new round years"):
        compared(old, stored(yearly))


def test_two_months_of_one_file_of_vintages_give_the_split_of_two_downloads(old):
    rows = pd.concat(
        [EARLIER.to_tidy().assign(vintage="2015-08"), REVISED.to_tidy().assign(vintage="2015-11")]
    )
    panel = famar.read_panel(NamedBytes("vintages.csv", rows.to_csv(index=False).encode()))
    ours = compared(*(stored(panel, as_of=month) for month in ("2015-08", "2015-11")))
    plain = compared(old, stored(REVISED))
    assert causes_in(ours) == {"releases", "revisions"}
    tables = (
        each.table.set_index(["country", "period"]).sort_index()[CAUSES] for each in (ours, plain)
    )
    pd.testing.assert_frame_equal(*tables)


def test_the_causes_add_up_to_what_the_two_rounds_stored():
    old, new = stored(EARLIER), stored(REVISED, window=30, assume={"USA:gdp": "2015Q4:-1"})
    causes = compared(old, new).table.set_index(["country", "period"])[CAUSES].sum(axis=1)
    change = (new.figures("growth") - old.figures("growth")).dropna()
    assert len(change) == 20
    np.testing.assert_allclose(causes[change.index], change, atol=1e-8)


def test_a_rate_is_compared_by_its_level():
    rates = [with_target(np.log(p.values[:, :, 0]) * 10, p, form="rate") for p in (LATER, REVISED)]
    old, new = (stored(panel, transforms={"gdp": "diff"}) for panel in rates)
    changes = compared(old, new)
    moved = (new.figures("level") - old.figures("level"))["DEU", "2015Q4"]
    row = changes.table.set_index(["country", "period"]).loc["DEU", "2015Q4"]
    assert changes.view == "level" and moved > 0.1 and row["revisions"] == pytest.approx(moved)


def test_an_assumption_that_comes_true_is_no_news():
    exports = 100 * (LATER.values[62, :, 1] / LATER.values[61, :, 1] - 1)
    paths = {
        f"{country}:exports": [value]
        for country, value in zip(LATER.countries, exports, strict=True)
    }
    out = changed(LATER, np.s_[62, :, [0, 2, 3]], np.nan)
    then = stored(EARLIER, assume=paths)
    table = compared(then, stored(out, assume=then.settings.assume)).table
    np.testing.assert_allclose(table["new"], table["old"], atol=1e-6)


def test_judgement_is_a_cause_of_its_own_with_the_tables_sign(old):
    changes = compared(old, stored(REVISED, judge={"USA:gdp": "-2"}))
    table = changes.table
    np.testing.assert_allclose(table["judgement"], table["settings"], atol=1e-8)
    shown = change_table(changes)[0].set_index(["country", "period"]).loc["USA", "2016"]
    assert shown["Settings"] == "0.00" and shown["Judgement"].startswith("−")
    assert f"{shown['Judgement']} from judgement" in about_country(changes, "USA")


def test_last_rounds_judgement_is_marked_and_then_spent():
    judge = {"USA:gdp": "2015Q3:0.25"}
    changes = compared(stored(EARLIER, judge=judge), stored(LATER, judge=judge))
    assert not changes.table["judgement"].any()
    shown = change_table(changes)[0].set_index(["country", "period"])
    assert shown.loc[("USA", "2015Q3, published"), "Last round"] == "0.25 (judgement)"
    assert "against your judgement of 0.25" in about_country(changes, "USA")
