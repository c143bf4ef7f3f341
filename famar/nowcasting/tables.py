"""A nowcast's arrays as labelled tables."""

import numpy as np
import pandas as pd

from famar.evaluation import average, coverage, forecast_errors, r_squared
from famar.model import Mask
from famar.nowcasting.calendar import last_dates, quarter_name
from famar.nowcasting.design import DesignMatrix
from famar.nowcasting.history import Stage
from famar.nowcasting.news import REESTIMATION, News
from famar.nowcasting.plan import NowcastPlan
from famar.panel.delays import month_name


def stage_table(plan: NowcastPlan, stage: Stage, model: str, rows: Mask) -> pd.DataFrame:
    """The nowcasts of the chosen quarters, for the countries that are shown."""
    row, column = np.nonzero((rows[:, None] & ~np.isnan(stage.forecast))[:, plan.shown])
    cells, quarters = (row, plan.shown[column]), stage.first + row
    return pd.DataFrame(
        {
            "country": np.array(plan.countries, dtype=object)[cells[1]],
            "period": _names(quarters, "Q"),
            "as_of": _names(3 * quarters + stage.month - 1, "M"),
            "month": stage.month,
            "model": model,
            "forecast": stage.forecast[cells],
            "actual": stage.actual[cells],
        }
        | stage.bands[cells].columns(stage.season[cells] if plan.data.is_growth else None)
    )


def in_order(plan: NowcastPlan, tables: list[pd.DataFrame]) -> pd.DataFrame:
    """By country as they were asked for, then by quarter and month."""
    table = pd.concat(tables, ignore_index=True)
    places = {plan.countries[c]: place for place, c in enumerate(plan.shown)}
    order = np.lexsort((table["month"], table["period"], table["country"].map(places)))
    return table.iloc[order].reset_index(drop=True)


def accuracy_row(plan: NowcastPlan, stages: dict[str, Stage], rows: Mask) -> dict[str, float | int]:
    """Each model's R² against the mean, on the nowcasts that all made, averaged over countries."""
    countries = plan.shown[plan.data.members[plan.shown]]
    cells = np.ix_(np.flatnonzero(rows), countries if len(countries) else plan.shown)
    errors = {name: forecast_errors(s.actual, s.forecast)[cells] for name, s in stages.items()}
    skipped = np.isnan(sum(errors.values()))
    baseline, first = np.where(skipped, np.nan, errors["mean"]), stages["mean"]
    row: dict[str, float | int] = {"month": first.month, "nowcasts": int((~skipped).sum())}
    row |= {name: average(r_squared(e, baseline)) for name, e in errors.items() if name != "mean"}
    if "famar" in stages:
        lower, upper = stages["famar"].bands.bounds(80)
        row["coverage80"] = coverage(first.actual[cells], lower[cells], upper[cells])[0]
    return row


def news_table(plan: NowcastPlan, news: News) -> pd.DataFrame:
    """Each series that came out, the country's own target if it did, and re-estimation."""
    column, row = np.nonzero(~np.isnan(news.after - news.before).T[plan.shown])
    c, count = plan.shown[column], len(news.sources)
    countries = np.array(plan.countries, dtype=object)
    own = np.stack([news.of_target, news.reestimation])
    origins = np.column_stack([np.tile([s for s, _ in news.sources], (len(c), 1)), c, c])
    labels = [plan.monthly.indicators[j] for _, j in news.sources]
    kept = np.ones((len(c), count + 2), bool)
    kept[:, count] = news.target_released[c]
    table = pd.DataFrame(
        {
            "country": countries[c].repeat(count + 2),
            "period": _names((news.first + row).repeat(count + 2), "Q"),
            "source_country": countries[origins.astype(int).ravel()],
            "indicator": [*labels, plan.data.chosen.label, REESTIMATION] * len(c),
            "impact": np.concatenate([news.impacts, own])[:, row, c].T.ravel(),
        }
    )
    return table[kept.ravel()].reset_index(drop=True)


def series_table(plan: NowcastPlan, design: DesignMatrix) -> pd.DataFrame:
    """Each series' delay, its last value that was out, and whether the nowcast used it."""
    target, monthly = (each.within_reach(int(design.date)) for each in plan.releases)
    delays = np.column_stack([each.delays for each in plan.releases])
    last = np.column_stack([last_dates(target), last_dates(monthly)])
    of_target = np.select([design.usable, design.current], ["used", "too short"], "stopped")
    of_months = np.select([design.live, design.stopped], ["used", "stopped"], "too short")
    labels = [plan.data.chosen.label, *monthly.indicators]
    rows = [
        {
            "country": plan.countries[c],
            "indicator": labels[j],
            "frequency": "M" if j else "Q",
            "delay": int(delays[c, j]),
            "last": (month_name if j else quarter_name)(int(last[c, j])),
            "status": str(of_months[c, j - 1] if j else of_target[c]),
        }
        for c, j in np.argwhere(~np.isnan(last))
    ]
    return pd.DataFrame(rows)


def _names(ordinals: np.ndarray, frequency: str) -> np.ndarray:
    distinct, positions = np.unique(ordinals, return_inverse=True)
    return pd.PeriodIndex.from_ordinals(distinct, freq=frequency).astype(str).to_numpy()[positions]
