"""The outlook at a glance, as the Overview and the report both show it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from famar.forecast import Plan
from famar.forecast.outlook import Outlook
from famar.model import Indices
from famar.panel import size_ranks
from famar.periods import PERIOD_NOUNS
from famar.report.empty_bands import CONSTANT
from famar.report.tables import chance, digits_for, number


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    details: list[str]
    meaning: str


def largest_first(plan: Plan, countries: Sequence[int] | Indices) -> Indices:
    """Unless the user named the countries, whose order then stands."""
    countries = np.asarray(countries, int)
    if plan.settings.countries:
        return countries
    return countries[np.argsort(size_ranks(plan.panel)[countries], kind="stable")]


def headlines(ahead: Outlook, country: int) -> list[Headline]:
    """Growth this year and next and the risk of a fall, or else the next period's forecast."""
    label, view = ahead.plan.panel.countries[country], next(iter(ahead.views.values()))
    years, risks, periods = (
        rows[rows["country"] == label].to_dict("records")
        for rows in (ahead.annual, ahead.risks, ahead.table())
    )
    no_band = CONSTANT if label in ahead.constant else "Too few past errors for a band."
    found = [
        _year(row, no_band, first=k == 0 and ahead.plan.per_year > 1) for k, row in enumerate(years)
    ]
    nearest, digits = periods[0], digits_for(np.array([periods[0]["forecast"]]))
    forecast = with_unit(number(nearest["forecast"], digits), view.unit)
    if not years:
        value, band = (
            number(nearest["forecast"], digits),
            _band_in_words(nearest, digits) or no_band,
        )
        found.append(Headline(f"Forecast for {nearest['period']}", value, [band], view.unit))
    risk = risks[0] if risks else nearest
    adjusted = " Seasonally adjusted." * ahead.seasonal
    if not np.isnan(risk["below_zero"]):
        title, value = f"Chance of a fall in {risk['period']}", chance(risk["below_zero"])
        meaning = f"The probability that growth is below zero.{adjusted}"
        found.append(Headline(title, value, [f"Forecast: {forecast}."], meaning))
    if risks and not np.isnan(risk["two_falls"]):
        meaning = f"The probability of two quarterly falls in a row, both still to come.{adjusted}"
        detail = [f"Within the next four quarters.{adjusted}"]
        found.append(Headline("Two falls in a row", chance(risk["two_falls"]), detail, meaning))
    return found


def with_unit(value: str, unit: str) -> str:
    return value + unit if unit.startswith("%") else f"{value} ({unit})"


def _year(row: dict, no_band: str, first: bool) -> Headline:
    detail = [_band_in_words(row, 1, "%") or no_band]
    if first:
        detail.append(f"Carry-over: {number(row['carry_over'], 1)}%.")
    meaning = (
        "Growth of the year's average level. Carry-over is what is locked in: what the year would "
        "show if the level stayed at its last published value."
    )
    value = "–" if np.isnan(row["forecast"]) else f"{number(row['forecast'], 1)}%"
    return Headline(f"Growth in {row['year']}", value, detail, meaning)


def _band_in_words(row: dict, digits: int, unit: str = "") -> str:
    if np.isnan(row["lower80"]):
        return ""
    return f"80% band: {_band(row['lower80'], row['upper80'], digits)}{unit}."


def _band(lower: float, upper: float, digits: int) -> str:
    return "–" if np.isnan(lower) else f"{number(lower, digits)} to {number(upper, digits)}"


def all_countries(ahead: Outlook) -> pd.DataFrame:
    """A row of text for each group and country. The years are those that most countries have."""
    plan, nearest = ahead.plan, ahead.table().query("horizon == 1").set_index("country")
    order = [plan.panel.countries[c] for c in largest_first(plan, ahead.countries)]
    table = pd.DataFrame(index=pd.Index([*ahead.settings.groups, *order], name="country"))
    if len(ahead.annual):
        nearest = ahead.table("growth").query("horizon == 1").set_index("country")
    nearest, digits = nearest.reindex(table.index), digits_for(nearest["forecast"].to_numpy())
    if nearest["origin"].nunique() > 1:
        table["Data to"] = nearest["origin"]
    if len(ahead.annual):
        this_year = int(ahead.annual.groupby("country")["year"].min().mode().max())
        for year in (this_year, this_year + 1):
            rows = ahead.annual.query("year == @year").set_index("country").reindex(table.index)
            table[str(year)] = _numbers(rows["forecast"], 1)
            table[f"80% band, {year}"] = _bands(rows, 1)
            if year == this_year and plan.per_year > 1:
                table[f"Carry-over, {year}"] = _numbers(rows["carry_over"], 1)
    periods = nearest["period"].dropna().unique()
    period = periods[0] if len(periods) == 1 else f"Next {PERIOD_NOUNS[plan.panel.frequency]}"
    if ahead.annual.empty or plan.per_year > 1:
        table[period] = _numbers(nearest["forecast"], digits)
    if ahead.annual.empty:
        table["80% band"] = _bands(nearest, digits)
    risks = ahead.risks.set_index("country").reindex(table.index)
    chances = {
        f"Chance of a fall, {period.replace('Next', 'next')}": nearest["below_zero"],
        "Two falls in a row": risks["two_falls"].astype(float),
    }
    shown = {name: values.map(chance) for name, values in chances.items() if values.notna().any()}
    return table.assign(**shown).reset_index()


def about_all_countries(ahead: Outlook) -> str:
    if ahead.annual.empty:
        return f"Forecasts are in: {next(iter(ahead.views.values())).unit}."
    uneven = " Each country has two years, from the one of its first unpublished period."
    uneven *= ahead.annual["year"].nunique() > 2
    if ahead.plan.per_year == 1:
        return f"Growth is in % on the previous year.{uneven}"
    return (
        "Years show % growth of the yearly average, and carry-over is the part that is locked in. "
        f"The single {PERIOD_NOUNS[ahead.plan.panel.frequency]} is in "
        f"{ahead.views['growth'].unit}. Two falls are quarterly, within the next four quarters."
        f"{uneven}"
    )


def _numbers(values: pd.Series, digits: int) -> list[str]:
    return [number(value, digits, "–") for value in values]


def _bands(rows: pd.DataFrame, digits: int) -> list[str]:
    return [_band(*pair, digits) for pair in zip(rows["lower80"], rows["upper80"], strict=True)]


def achieved_coverage(ahead: Outlook, view: str | None = None, calm: bool = False) -> pd.DataFrame:
    """Horizons down and bands across. `calm` leaves out 2020–21."""
    rows = ahead.coverage(view, without_2020_21=calm)
    shares = rows.pivot(index="horizon", columns="level", values="coverage")
    return shares.add_prefix("coverage").reset_index().rename(columns={"horizon": "ahead"})
