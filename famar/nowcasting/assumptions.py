"""What a nowcast assumed, in plain lines."""

import numpy as np
import pandas as pd

from famar.errors import listed
from famar.nowcasting.calendar import last_dates
from famar.nowcasting.design import DesignMatrix
from famar.nowcasting.plan import NowcastPlan
from famar.panel import Assumption
from famar.panel import assumptions as of_forecasts
from famar.panel.assumptions import ON_REVISED_DATA, in_real_time
from famar.panel.delays import month_name, vintage_months
from famar.panel.wording import (
    by_last_period,
    country_names,
    cut_short,
    named_or_counted,
    sentence,
    with_countries,
)

_SHARED_TOPICS = ("Target", "Transform", "Left out", "Groups")


def assumptions(plan: NowcastPlan, vintage: DesignMatrix, series: pd.DataFrame) -> list[Assumption]:
    shared = of_forecasts.assumptions(plan.data, plan.settings)
    monthly = series[series["frequency"] == "M"]
    lines = [
        *(line for line in shared if line.topic in _SHARED_TOPICS),
        Assumption("Date", _date(plan), "--as-of"),
        Assumption("Last actual", _last_actual(plan, series), "--end, --include-projections"),
        Assumption("Delays", _delays(plan, series), "--delay"),
        Assumption("Not used", _not_used(plan, monthly), "--window, --delay"),
        Assumption("Quarterly series", _quarterly(plan), "--panel-indicators"),
        Assumption("Outliers", _outliers(plan, vintage), "--panel-indicators, --transform-of"),
        Assumption("Sums", _sums(plan), "--panel-indicators"),
        Assumption("New Year", _new_year(plan, vintage), "--seasons"),
        Assumption("Own months", _own_months(plan, vintage), "--aggregate"),
        Assumption("Seasons", _seasons(plan, vintage), "--seasons"),
    ]
    return [line for line in lines if line.text]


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


def _date(plan: NowcastPlan) -> str:
    date = f"the end of {month_name(plan.as_of)}"
    vintages = [m for m in vintage_months(plan.data.levels, plan.monthly) if m <= plan.as_of]
    start = plan.vintages_from
    if start is not None and start <= plan.as_of and not plan.settings.end:
        return f"{date}, in the vintage of {month_name(vintages[-1])}."
    if plan.as_of < plan.today:
        return f"{date}, by replaying the delays on revised data, not on a true vintage."
    if plan.monthly_releases.strict and plan.given.any():
        return f"{date}, with the delays that you gave."
    if plan.as_of > np.nanmax(last_dates(plan.monthly)):
        return f"{date}, the first by which all these data can have been published."
    return f"{date}, with everything that the data hold."


def _last_actual(plan: NowcastPlan, series: pd.DataFrame) -> str:
    targets = series[series["frequency"] == "Q"]
    used = targets[targets["status"] == "used"].groupby("last")["country"]
    parts = by_last_period({str(last): _named(plan, countries) for last, countries in used})
    for status, words in (("stopped", "too long ago"), ("too short", "too few quarters")):
        if names := _named(plan, targets.loc[targets["status"] == status, "country"]):
            parts.append(f"{words} to nowcast from for {listed(names, 6)}")
    return sentence(parts)


def _delays(plan: NowcastPlan, series: pd.DataFrame) -> str:
    series, usual = _once(series), usual_delays(series)
    parts = [
        f"{delay} for {cut_short([name_of(plan, label) for label in labels.index])}"
        for delay, labels in usual.groupby(usual)
    ]
    given = plan.given
    source = "as you gave them" if given.all() else "from where each series ends"
    source += ", unless you gave one" * bool(given.any() and not given.all())
    varies = " Some countries differ." * bool(
        (series["delay"] != series["indicator"].map(usual)).any()
    )
    return f"in months, {source}: {'; '.join(parts)}.{varies}"


def _not_used(plan: NowcastPlan, monthly: pd.DataFrame) -> str:
    parts = []
    for status, words in (("stopped", "stopped early"), ("too short", "too short for the window")):
        rows = monthly[monthly["status"] == status]
        names = [
            f"{name_of(plan, label)} ({named_or_counted(_named(plan, countries))})"
            for label, countries in rows.groupby("indicator", sort=False)["country"]
        ]
        if names:
            parts.append(f"{words}: {cut_short(names)}")
    return sentence(parts)


def _quarterly(plan: NowcastPlan) -> str:
    names = cut_short(plan.quarterly)
    return names and f"{names}: left out, since only monthly series inform a nowcast."


def _outliers(plan: NowcastPlan, vintage: DesignMatrix) -> str:
    """Those from the last published quarter on, which bear on the nowcast."""
    start = 3 * (vintage.training - 1)
    names = [
        f"{name_of(plan, plan.monthly.indicators[j])} "
        f"({plan.monthly.country_name(plan.countries[c])}, "
        f"{month_name(3 * int(vintage.first) + start + int(t))})"
        for t, c, j in np.argwhere(vintage.outliers[start:])
    ]
    return f"far out of line and pulled in: {cut_short(names)}." if names else ""


def _sums(plan: NowcastPlan) -> str:
    names = _series_named(plan, plan.year_starts >= 0)
    return names and f"{names}: summed over the year to date, so each month's own part is used."


def _new_year(plan: NowcastPlan, vintage: DesignMatrix) -> str:
    names = _series_named(plan, vintage.paired & vintage.live)
    return names and (
        f"January and February trade places in {names}, as with a lunar New Year. They count as "
        "their mean, once both are published."
    )


def _own_months(plan: NowcastPlan, vintage: DesignMatrix) -> str:
    if not (vintage.own_scale[plan.shown] >= 0).any():
        return ""
    return "the target is monthly. Its published months stand, and only the rest is estimated."


def _series_named(plan: NowcastPlan, chosen: np.ndarray) -> str:
    indicators = [name_of(plan, label) for label in plan.monthly.indicators]
    return cut_short(with_countries(plan.monthly, indicators, chosen))


def _seasons(plan: NowcastPlan, vintage: DesignMatrix) -> str:
    indicators = [name_of(plan, k) for k in (plan.data.chosen.label, *plan.monthly.indicators)]
    seasonal = np.column_stack([vintage.season.any(axis=0), vintage.seasonal])
    names = with_countries(plan.monthly, indicators, seasonal)
    return f"a seasonal pattern is removed from {cut_short(names)}." if names else ""


def name_of(plan: NowcastPlan, label: str) -> str:
    name = plan.indicator_name(label)
    return f"“{name}”" if "," in name else name


def _named(plan: NowcastPlan, countries: pd.Series) -> list[str]:
    return [plan.monthly.country_name(country) for country in countries]


def countries_named(plan: NowcastPlan, chosen: np.ndarray) -> str:
    return listed(country_names(plan.monthly, chosen))


def indicators_named(plan: NowcastPlan, series: np.ndarray) -> str:
    labels = (plan.monthly.indicators[j] for j in np.flatnonzero(series.any(axis=0)))
    return cut_short([name_of(plan, label) for label in labels])
