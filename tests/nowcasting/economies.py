"""Simulated economies whose monthly series track the activity that GDP averages."""

from dataclasses import replace

import numpy as np
import pandas as pd

from famar.panel.panel import Panel

DELAYS = {"gdp": 2, "production": 2, "retail": 1, "shares": 0}


def economies(countries=4, years=12, indicators=3, seed=0, end="2019-08"):
    """As a file that was made in the month `end` would hold them, under `DELAYS`."""
    rng = np.random.default_rng(seed)
    today = pd.Period(end)
    months = pd.period_range(end=today.asfreq("Q").asfreq("M", "end"), periods=12 * years)
    growth = rng.normal(size=(len(months), 1)) + rng.normal(size=(len(months), countries))
    for t in range(1, len(growth)):
        growth[t] += 0.5 * growth[t - 1]
    activity = np.cumsum(0.2 + 0.2 * growth, axis=0)
    noise = rng.normal(size=(*activity.shape, indicators)) * 0.2 * (1 + np.arange(indicators) % 3)
    monthly = 100 * np.exp((2 * activity[..., None] + noise.cumsum(axis=0)) / 100)
    gdp = activity.reshape(-1, 3, countries).mean(axis=1)
    gdp = 1000 * np.exp((gdp + 0.1 * rng.normal(size=gdp.shape)) / 100)

    labels = (*list(DELAYS)[1:], *(f"output_{j}" for j in range(3, indicators)))[:indicators]
    delays = np.array([DELAYS.get(label, j % 3) for j, label in enumerate(labels)])
    monthly = np.where(months.asi8[:, None, None] > today.ordinal - delays, np.nan, monthly)
    gdp[months.asi8[2::3] > today.ordinal - DELAYS["gdp"]] = np.nan
    names = tuple(f"Simulated {c}" for c in range(countries))
    return joined(gdp, Panel(monthly, names, labels, months, simulated=True))


def joined(gdp, monthly):
    """The quarterly panel that reading both frequencies gives."""
    means = monthly.values.reshape(len(gdp), 3, *monthly.values.shape[1:]).mean(axis=1)
    return replace(
        monthly,
        values=np.concatenate([gdp[..., None], means], axis=2),
        indicators=("gdp", *monthly.indicators),
        periods=monthly.periods[::3].asfreq("Q"),
        monthly=monthly,
    )


def edited(panel, edit):
    """`edit(gdp, months)` changes copies of the two arrays in place."""
    gdp, months = panel.values[:, :, 0].copy(), panel.monthly.values.copy()
    edit(gdp, months)
    return joined(gdp, replace(panel.monthly, values=months))


def mixed_table(panel):
    return pd.concat([panel.take(indicators=["gdp"]).to_tidy(), panel.monthly.to_tidy()])
