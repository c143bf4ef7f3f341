"""One country's nowcast of one quarter, month by month, with what moved it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from famar.nowcasting.news import REESTIMATION, Fits
from famar.nowcasting.nowcast import Nowcast
from famar.panel.delays import month_name

_FEWEST_MONTHS, _MOST_MONTHS = 4, 7
_MAPPED_QUARTERS = 3


@dataclass(frozen=True)
class MonthlyPath:
    """Indexed by month. Before its quarter began, a nowcast is a forecast, with no band."""

    path: pd.DataFrame  # month (from the quarter's start), forecast, lower80, upper80
    impacts: pd.DataFrame  # on the month before: a column for each indicator, and re-estimation


def monthly_path(result: Nowcast, country: int, quarter: int) -> MonthlyPath:
    plan, now = result.plan, result.plan.as_of
    count = int(np.clip(now - 3 * quarter + 1, _FEWEST_MONTHS, _MOST_MONTHS))
    dates, fits = [now], Fits(plan)
    while len(dates) < count and result.history.is_possible(dates[0] - 1):
        dates.insert(0, dates[0] - 1)
    labels = list(dict.fromkeys([*plan.monthly.indicators, plan.data.chosen.label, REESTIMATION]))
    names = [month_name(date) for date in dates]
    path = pd.DataFrame(np.nan, names, ["month", "forecast", "lower80", "upper80"])
    impacts = pd.DataFrame(0.0, names[1:], labels)
    for date, name in zip(dates, names, strict=True):
        path.loc[name, "month"] = month = date - 3 * quarter + 1
        if month > 0:
            shown = [stage for stage in result.stages if (date, month) == (now, stage.month)]
            stage = shown[0] if shown else result.history.stage("famar", month, date)
            bands = stage.bands[-1, country]
            path.loc[name, "forecast":] = [bands.forecast, *bands.bounds(80)]
        if date > dates[0]:
            news = result.news_between(date - 1, date, fits)
            cell = quarter - news.first, country
            path.loc[[month_name(date - 1), name], "forecast"] = news.before[cell], news.after[cell]
            columns = np.array([j for _, j in news.sources], dtype=int)
            row = np.bincount(columns, news.impacts[:, *cell], len(labels)).astype(float)
            row[labels.index(plan.data.chosen.label)] += news.of_target[cell]
            row[-1] = news.reestimation[cell]
            impacts.loc[name] = row
    return MonthlyPath(
        plan.in_unit(path.dropna(subset="forecast")), plan.to_percent * impacts.dropna()
    )


def published_lately(result: Nowcast, country: int) -> pd.DataFrame:
    """The target and each series in use, by month, in standard deviations; NaN if not yet out."""
    plan, design, count = result.plan, result.design, 3 * _MAPPED_QUARTERS
    gaps = np.isnan(design.target)
    target = np.full(len(design.months), np.nan)
    target[2::3] = np.where(gaps, np.nan, design.y.values)[:, country]
    live = np.flatnonzero(design.live[country])
    months = np.where(design.seen, design.months, np.nan)[:, country, live]
    stop = 3 * int(design.first) + len(months)
    table = pd.DataFrame(
        np.column_stack([target, months])[-count:].T,
        [plan.data.chosen.label, *(plan.monthly.indicators[j] for j in live)],
        [month_name(month) for month in range(stop - count, stop)],
    )
    return table[~table.index.duplicated(keep="last")]  # a monthly target shows its months
