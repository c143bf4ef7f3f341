"""What a nowcast assumed."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from famar.diagnostics import Diagnostic, assumption
from famar.nowcasting.calendar import last_dates
from famar.nowcasting.design import DesignMatrix
from famar.nowcasting.plan import NowcastPlan
from famar.panel import assumptions as of_forecasts
from famar.panel.assumptions import ON_REVISED_DATA, in_real_time, last_actual
from famar.panel.delays import month_name, vintage_months
from famar.panel.wording import (
    cut_short,
    with_countries,
)

_SHARED = ("target", "transform", "no_transform", "left_out", "groups_apart")


def assumptions(plan: NowcastPlan, design: DesignMatrix, series: pd.DataFrame) -> list[Diagnostic]:
    shared = of_forecasts.assumptions(plan.data, plan.settings)
    return [
        *(line for line in shared if line.code in _SHARED),
        _date(plan),
        *_last_actual(plan, series),
        _delays(plan, series),
        *_not_used(plan, series[series["frequency"] == "M"]),
        *_about("quarterly_series", list(plan.quarterly), "panel_indicators"),
        *_about("outliers", _outliers(plan, design), "panel_indicators", "transforms"),
        *_about("sums", _series_named(plan, plan.year_starts >= 0), "panel_indicators"),
        *_about("new_year", _series_named(plan, design.paired & design.live), "seasons"),
        *_own_months(plan, design),
        *_seasons(plan, design),
    ]


def kind_of_replay(plan: NowcastPlan) -> str:
    """Whether past nowcasts and the bands rest on the data of the day or on revised data."""
    if plan.monthly.simulated:
        return ""
    if not plan.in_real_time:
        too_few = ", for lack of three years of vintages"
        return ON_REVISED_DATA.format("" if plan.vintages_from is None else too_few)
    names = [name_of(plan, label) for label in (plan.data.chosen.label, *plan.monthly.indicators)]
    held = np.column_stack([last_dates(plan.data.levels), last_dates(plan.monthly)])
    dated = np.column_stack([each.dated for each in plan.releases])
    undated = cut_short(with_countries(plan.monthly, names, ~dated & ~np.isnan(held)))
    nowcasts = f"each nowcast from {month_name(plan.first_scored)} on"
    return in_real_time(nowcasts, undated, plan.settings.scored_against)


def usual_delays(series: pd.DataFrame) -> pd.Series:
    """By indicator, the delay that most countries have."""
    return _once(series).groupby("indicator", sort=False)["delay"].agg(lambda d: d.mode().iloc[0])


def _once(series: pd.DataFrame) -> pd.DataFrame:
    """A monthly target has a row for its quarters too."""
    return series.drop_duplicates(["country", "indicator"], keep="last")


def _date(plan: NowcastPlan) -> Diagnostic:
    vintages = [m for m in vintage_months(plan.data.levels, plan.monthly) if m <= plan.as_of]
    date = partial(assumption, "date", remedy=["as_of"], month=month_name(plan.as_of))
    if (
        plan.vintages_from is not None
        and plan.vintages_from <= plan.as_of
        and not plan.settings.end
    ):
        return date(source="vintage", vintage=month_name(vintages[-1]))
    if plan.as_of < plan.today:
        return date(source="replayed")
    if plan.monthly_releases.strict and plan.given.any():
        return date(source="given")
    return date(source="earliest" if plan.as_of > np.nanmax(last_dates(plan.monthly)) else "latest")


def _last_actual(plan: NowcastPlan, series: pd.DataFrame) -> Iterator[Diagnostic]:
    targets = series[series["frequency"] == "Q"]
    used = targets[targets["status"] == "used"].groupby("last")["country"]
    ends = {str(last): _named(plan, countries) for last, countries in used}
    unused = {
        why: _named(plan, targets.loc[targets["status"] == status, "country"])
        for status, why in (("stopped", "too long ago"), ("too short", "too few quarters"))
    }
    return last_actual(ends, unused, "nowcast")


def _delays(plan: NowcastPlan, series: pd.DataFrame) -> Diagnostic:
    series, usual = _once(series), usual_delays(series)
    return assumption(
        "delays",
        remedy=["delays"],
        usual={k: [name_of(plan, x) for x in own.index] for k, own in usual.groupby(usual)},
        all_given=bool(plan.given.all()),
        any_given=bool(plan.given.any()),
        vary=bool((series["delay"] != series["indicator"].map(usual)).any()),
    )


def _not_used(plan: NowcastPlan, monthly: pd.DataFrame) -> Iterator[Diagnostic]:
    unused = {}
    for status, why in (("stopped", "stopped early"), ("too short", "too short for the window")):
        if len(rows := monthly[monthly["status"] == status]):
            alike = rows.groupby("indicator", sort=False)["country"]
            unused[why] = [(name_of(plan, str(label)), _named(plan, own)) for label, own in alike]
    if unused:
        yield assumption("not_used", remedy=["window", "delays"], unused=unused)


def _about(code: str, names: list[str], *remedy: str) -> Iterator[Diagnostic]:
    if names:
        yield assumption(code, remedy=remedy, names=names)


def _outliers(plan: NowcastPlan, design: DesignMatrix) -> list[str]:
    """Those from the last published quarter on, which bear on the nowcast."""
    start = 3 * (design.training - 1)
    return [
        f"{name_of(plan, plan.monthly.indicators[j])} "
        f"({plan.monthly.country_name(plan.countries[c])}, "
        f"{month_name(3 * int(design.first) + start + int(t))})"
        for t, c, j in np.argwhere(design.outliers[start:])
    ]


def _own_months(plan: NowcastPlan, design: DesignMatrix) -> Iterator[Diagnostic]:
    if (design.own_scale[plan.shown] >= 0).any():
        yield assumption("own_months", remedy=["aggregate"])


def _series_named(plan: NowcastPlan, chosen: np.ndarray) -> list[str]:
    indicators = [name_of(plan, label) for label in plan.monthly.indicators]
    return with_countries(plan.monthly, indicators, chosen)


def _seasons(plan: NowcastPlan, design: DesignMatrix) -> Iterator[Diagnostic]:
    indicators = [name_of(plan, k) for k in (plan.data.chosen.label, *plan.monthly.indicators)]
    seasonal = np.column_stack([design.season.any(axis=0), design.seasonal])
    if names := with_countries(plan.monthly, indicators, seasonal):
        yield assumption("seasons", remedy=["seasons"], fate="removed from", which=cut_short(names))


def name_of(plan: NowcastPlan, label: str) -> str:
    name = plan.indicator_name(label)
    return f"“{name}”" if "," in name else name


def _named(plan: NowcastPlan, countries: pd.Series) -> list[str]:
    return [plan.monthly.country_name(country) for country in countries]
