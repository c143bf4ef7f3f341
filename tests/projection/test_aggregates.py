from dataclasses import replace

import numpy as np
import pytest

from tests.panels import changed
from tests.projection.looks import codes, quietly, rows_of, together

SIZES = np.array([20, 4, 3, 5, 2, 0, 3, 2])  # Spain is no member
G7 = [k for k, size in enumerate(SIZES) if size]


def with_g7(noise=0.0):
    panel = together(countries=8)
    total = np.einsum("tcj,c->tj", panel.values, SIZES)
    total *= np.exp(noise * np.random.default_rng(0).normal(size=total.shape).cumsum(axis=0))
    values = np.concatenate([panel.values, total[:, None]], axis=1)
    return replace(panel, values=values, countries=(*panel.countries, "G7"))


@pytest.fixture(scope="module")
def ahead():
    return quietly(with_g7(), window=40)


def test_a_files_sum_is_its_members_added_up_in_the_centre_and_in_each_draw(ahead):
    levels = ahead.table("level").pivot(index="horizon", columns="country", values="forecast")
    members = list(ahead.panel.countries[:8])
    np.testing.assert_allclose(levels["G7"], levels[members] @ SIZES, rtol=1e-4)
    draws = (
        ahead.draws("level")
        .query("horizon == 1")
        .pivot(index="draw", columns="country", values="value")
    )
    np.testing.assert_allclose(draws["G7"], draws[members] @ SIZES, rtol=2e-3)
    assert "follows_members" in codes(ahead)


def test_it_follows_its_members_paths_and_they_follow_its_own(ahead):
    given = ahead.given({(ahead.panel.countries[c], "gdp"): [-1] for c in G7})
    row = rows_of(given.table(), "G7").iloc[0]
    np.testing.assert_allclose(row[["lower95", "forecast", "upper95"]].astype(float), -1)
    first = ahead.given({("G7", "gdp"): [-1]}).table().query("horizon == 1")["forecast"].to_numpy()
    assert first[8] == -1 and first[:8] @ SIZES / SIZES.sum() == pytest.approx(-1, abs=0.01)


def test_one_that_its_members_do_not_add_up_to_keeps_its_own_forecast():
    assert "follows_members" not in codes(quietly(with_g7(noise=0.004), window=40))


def test_a_sum_that_is_published_late_is_known_from_its_members():
    whole = with_g7()
    rows = rows_of(quietly(changed(whole, np.s_[-1, 8], np.nan), window=40).table(), "G7")
    first, second = rows.eval("upper80 - lower80").iloc[:2]
    growth = 100 * (whole.values[-1, 8, 0] / whole.values[-2, 8, 0] - 1)
    assert rows["forecast"].iloc[0] == pytest.approx(growth, abs=0.01) and first == 0 < second
