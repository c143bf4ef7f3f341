"""What a nowcast has to beat. Each gives (quarters, dates, countries) from the same data."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from famar.forecast.treatments import mean_and_sd
from famar.model import Array, weighted_slopes
from famar.nowcasting.design import CLIP, DesignMatrix, robustly_standardised
from famar.nowcasting.plan import NowcastPlan
from famar.nowcasting.ragged_end import (
    LAGS,
    lag_moments,
    lag_slopes,
    lagged,
    to_quarters,
    with_lags,
)

Rival = Callable[[NowcastPlan, DesignMatrix], Array]
_BRIDGE_RIDGE = 0.5
_EM_STEPS = 50


def mean(plan: NowcastPlan, design: DesignMatrix) -> Array:
    """The plain mean of the window, and the season."""
    window = design.published[: design.training]
    if plan.settings.window_type == "rolling":
        window = window[-plan.data.window :]
    wanted = ~np.isnan(design.in_units(np.zeros(design.published.shape)))
    season = 0 if design.differenced else design.season[: len(wanted)]
    return np.where(wanted, mean_and_sd(window, np.isnan(window))[0] + season, np.nan)


def ar1(plan: NowcastPlan, design: DesignMatrix) -> Array:
    return _with_a_lag(design, np.zeros((*design.target.shape, 0)), 1e-9)


def bridge(plan: NowcastPlan, design: DesignMatrix) -> Array:
    """A ridge regression on the country's indicators, each continued by its own AR(3)."""
    months, clipped = design.months.copy(), np.clip(design.months, -CLIP, CLIP)
    slopes = lag_slopes(lag_moments(with_lags(months, design.seen)), 1.0)
    starts = len(months) - design.seen[::-1].argmax(axis=0).max(axis=(1, 2), keepdims=True)
    for t in range(max(LAGS, starts.min()), len(months)):
        expected = np.einsum("kdcj,dcjk->dcj", clipped[t - LAGS : t][::-1], slopes)
        gaps = ~design.seen[t] & (t >= starts)
        months[t][gaps] = clipped[t][gaps] = expected[gaps]
    x = to_quarters(months, plan.in_changes, plan.span(plan.data.chosen.label) == "year")
    x = robustly_standardised(x, slice(design.training)).values
    return _with_a_lag(design, x, _BRIDGE_RIDGE)


def _with_a_lag(design: DesignMatrix, x: Array, ridge: float) -> Array:
    gaps = np.isnan(design.target)
    y = np.clip(design.y.values, -CLIP, CLIP)
    G = np.concatenate([np.clip(x, -CLIP, CLIP), lagged(y)[..., None]], axis=-1)[1:]
    weights = ~gaps[1:] / np.maximum((~gaps[1:]).sum(axis=0), 1)
    by_country = G.transpose(1, 2, 0, 3), y[1:].transpose(1, 2, 0), weights.transpose(1, 2, 0)
    slopes = weighted_slopes(*by_country, np.full(G.shape[-1], ridge))
    level = ((y[1:] - np.vecdot(G, slopes)) * weights).sum(axis=0)
    for q in range(design.first_open.min(), len(y)):
        fitted = level + np.vecdot(x[q], slopes[..., :-1]) + slopes[..., -1] * y[q - 1]
        y[q] = np.where(q > design.last, fitted, y[q])
    return design.in_units(replace(design.y, values=y).restored())


class DynamicFactors:
    """statsmodels' DynamicFactorMQ for each country, with one AR(2) factor.

    It is fitted by EM once a calendar year, on clipped data, so give it the dates in their order.
    """

    def __init__(self) -> None:
        self._fits: dict[int, tuple[int, list[int], Any]] = {}

    def __call__(self, plan: NowcastPlan, design: DesignMatrix) -> Array:
        fitted = [self._at(plan, design[k]) for k in range(len(design.date))]
        return design.in_units(replace(design.y, values=np.stack(fitted, axis=1)).restored())

    def _at(self, plan: NowcastPlan, design: DesignMatrix) -> Array:
        first, year = int(design.first), int(design.date) // 12
        y = np.where(np.isnan(design.target), np.nan, design.y.values)
        months = np.where(design.seen, design.months, np.nan)
        fitted = np.full(y.shape, np.nan)
        moving = np.abs(design.months).sum(axis=0) > 0
        for c in plan.shown[
            (design.usable & moving.any(axis=1) & (design.y.scale > 0))[plan.shown]
        ]:
            monthly = pd.DataFrame(months[:, c], _periods(3 * first, len(months), "M"))
            target = pd.DataFrame({"target": y[:, c]}, _periods(first, len(y), "Q"))
            columns = np.flatnonzero(moving[c]).tolist()
            monthly = monthly[columns].add_prefix("x")
            # Stopping at the step limit is intended, and a failed fit leaves its nowcasts empty.
            with warnings.catch_warnings(action="ignore"), suppress(np.linalg.LinAlgError):
                if self._fits.get(c, ())[:2] != (year, columns):
                    self._fits[c] = year, columns, _fitted(monthly, target)
                result = self._fits[c][2].apply(monthly, endog_quarterly=target)
                path = result.predict(information_set="smoothed")["target"]
                fitted[:, c] = path.to_numpy()[2::3]
        return fitted


def _periods(first: int, count: int, frequency: str) -> pd.PeriodIndex:
    return pd.period_range(pd.Period(ordinal=first, freq=frequency), periods=count)


def _fitted(monthly: pd.DataFrame, target: pd.DataFrame) -> Any:
    from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ

    monthly, target = monthly.clip(-CLIP, CLIP), target.clip(-CLIP, CLIP)
    model = DynamicFactorMQ(monthly, endog_quarterly=target, factors=1, factor_orders=2)
    return model.fit(maxiter=_EM_STEPS, tolerance=1e-4, disp=False)


def rival(name: str) -> Rival:
    return DynamicFactors() if name == "dfm" else {"mean": mean, "ar1": ar1, "bridge": bridge}[name]
