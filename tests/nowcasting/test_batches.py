"""Dates that are fitted together must not learn from each other."""

import numpy as np
import pandas as pd
import pytest

from famar import Settings
from famar.nowcasting import Nowcast, design, make_nowcast_plan
from tests.nowcasting.economies import DELAYS, economies, edited

LATE = {"Simulated 0:gdp": 4, "Simulated 0:retail": 3}
CHOICES = [
    (1, {}),
    (4, {}),
    (4, {"rank": "auto", "transforms": {"gdp": "log"}}),
    (4, {"window_type": "expanding", "transforms": {"gdp": "yoy"}}),
]


def spoil(gdp, months):
    """Holes, seasons, a freak value, a spell with no data, and series that start late or stop."""
    months[np.random.default_rng(0).random(months.shape) < 0.04] = np.nan
    months[::12, 0, 0] *= 1.1
    months[100, 0, 1] *= 50
    months[120:127] = months[:70, 1:2] = months[110:, 2:3, 2] = np.nan
    gdp[::4, 0] *= 1.05
    gdp[33] = gdp[:20, 3:] = gdp[42:, 2:3] = np.nan


def replay(panel, choices):
    settings = Settings(window=20, delays=DELAYS | LATE, **choices)
    return Nowcast(make_nowcast_plan(panel, settings)).replay()


@pytest.mark.parametrize(("countries", "choices"), CHOICES)
def test_a_batch_gives_each_date_what_it_would_get_alone(countries, choices, monkeypatch):
    panel = edited(economies(countries, years=14), spoil)
    together = replay(panel, choices)
    monkeypatch.setattr(design, "_BATCH_CELLS", 1)
    pd.testing.assert_frame_equal(together, replay(panel, choices), rtol=1e-12, atol=1e-12)


@pytest.mark.parametrize(("countries", "choices"), CHOICES)
@pytest.mark.parametrize("date", ["2015-05", "2016-10"])
def test_later_data_change_no_earlier_nowcast_or_band_of_any_model(countries, choices, date):
    panel = edited(economies(countries, years=14), spoil)
    periods, late = panel.monthly.periods.asi8, np.tile(list(DELAYS.values()), (countries, 1))
    late[0, 0], late[0, 2] = LATE.values()
    reach, rng = pd.Period(date).ordinal - late, np.random.default_rng(1)

    def scramble(gdp, months):
        for part, hidden in (
            (gdp, periods[2::3, None] > reach[:, 0]),
            (months, periods[:, None, None] > reach[:, 1:]),
        ):
            noise = np.exp(rng.normal(5, 2, hidden.sum()))
            part[hidden] = np.where(rng.random(len(noise)) < 0.1, np.nan, noise)

    real, other = (
        replay(p, choices).set_index(["country", "period", "as_of", "model"]).drop(columns="actual")
        for p in (panel, edited(panel, scramble))
    )
    real, other = real.align(other, join="inner")  # a row needs its outcome
    early = real.index.get_level_values("as_of") <= date
    assert real[early]["lower80"].notna().sum() > 4
    pd.testing.assert_frame_equal(real[early], other[early], rtol=1e-12, atol=1e-12)
    assert (real[~early]["forecast"] - other[~early]["forecast"]).abs().max() > 1


def test_batches_hold_each_date_once_and_stay_small():
    plan = make_nowcast_plan(economies(years=60), Settings(window=40))
    dates = range(plan.first_date, plan.as_of + 1)
    batches = design.in_batches(plan, dates)
    assert sorted(np.concatenate(batches)) == list(dates)
    largest = max(batches, key=len)
    assert len(largest) > 10
    assert design.design_at(plan, largest).months.size <= design._BATCH_CELLS
