"""The outlook for a reader: headline figures, a table of all countries, and sentences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from famar.forecast import Backtest, Plan
from famar.model import Array, Indices
from famar.panel import kind_of_test, size_ranks
from famar.projection import (
    Changes,
    Outlook,
    calm_years,
    filled_in_words,
    in_percent,
    level_rule,
    short_names,
    steps_left,
    year_errors,
)
from famar.report.r2_table import R2Table
from famar.report.tables import (
    CONSTANT,
    ERRORS_NEEDED,
    chance,
    digits_for,
    joined,
    lack_errors,
    number,
    signed,
)
from famar.report.verdict import FEWEST_DATES, counted, spans_the_pandemic, what_would_help

_NO_SKILL = 0.02  # an R² that nobody could tell from zero
_NOTABLE = 0.25  # of the largest contribution


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    details: list[str]
    meaning: str
    period: str = ""  # of a forecast, which an earlier round may have made too


def largest_first(plan: Plan, countries: Sequence[int] | Indices) -> Indices:
    """Unless the user named the countries, whose order then stands."""
    countries = np.asarray(countries, int)
    if plan.settings.countries:
        return countries
    return countries[np.argsort(size_ranks(plan.panel)[countries], kind="stable")]


def listed_order(ahead: Outlook) -> list[str]:
    """The groups, and then the countries from the largest down."""
    countries = largest_first(ahead.plan, ahead.countries)
    return [*ahead.settings.groups, *(ahead.plan.panel.countries[c] for c in countries)]


def in_listed_order(ahead: Outlook, rows: pd.DataFrame) -> pd.DataFrame:
    place = {label: k for k, label in enumerate(listed_order(ahead))}
    return rows.sort_values("country", key=lambda labels: labels.map(place), kind="stable")


def headlines(ahead: Outlook, country: int, changes: Changes | None = None) -> list[Headline]:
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
        value = number(nearest["forecast"], digits)
        details = [_band_in_words(nearest, digits) or no_band, *_against_baseline(nearest, digits)]
        found.append(
            Headline(
                f"Forecast for {nearest['period']}", value, details, view.unit, nearest["period"]
            )
        )
    risk = risks[0] if risks else nearest
    adjusted = " Seasonally adjusted." * ahead.seasonal
    if not np.isnan(risk["below_zero"]):
        title, value = f"Chance of a fall in {risk['period']}", chance(risk["below_zero"])
        meaning = f"The probability that growth is below zero.{adjusted}"
        kind = "Assumed" if nearest.get("assumed") else "Forecast"
        found.append(Headline(title, value, [f"{kind}: {forecast}."], meaning))
    if risks and not np.isnan(risk["two_falls"]):
        meaning = (
            f"The probability of two quarterly falls in a row, both still to come.{adjusted} "
            "In tests on the past, this figure ran too high."
        )
        detail = [f"Within the next four quarters.{adjusted}"]
        found.append(Headline("Two falls in a row", chance(risk["two_falls"]), detail, meaning))
    if changes:
        rows = changes.table[changes.table["country"] == label].set_index("period")
        for card in (card for card in found if card.period in rows.index):
            old, new = rows["old"][card.period], rows["new"][card.period]
            card.details.append(f"Since the last round: {signed(new - old, 2)}.")
    return found


def with_unit(value: str, unit: str) -> str:
    return value + unit if unit.startswith("%") else f"{value} ({unit})"


def _year(row: dict, no_band: str, first: bool) -> Headline:
    detail = [_band_in_words(row, 1, "%") or no_band]
    if first:
        detail.append(f"Carry-over: {number(row['carry_over'], 1)}%.")
    detail += _against_baseline(row, 1, "%")
    meaning = (
        "Growth of the year's average level. Carry-over is what is locked in: what the year would "
        "show if the level stayed at its last published value."
    )
    value = "–" if np.isnan(row["forecast"]) else f"{number(row['forecast'], 1)}%"
    return Headline(f"Growth in {row['year']}", value, detail, meaning, str(row["year"]))


def _against_baseline(row: dict, digits: int, unit: str = "") -> list[str]:
    if "baseline" not in row:
        return []
    cause = "With assumed values." if row["assumed"] else "Under the assumed paths."
    return [f"{cause} Baseline: {number(row['baseline'], digits)}{unit}."]


def _band_in_words(row: dict, digits: int, unit: str = "") -> str:
    if np.isnan(row["lower80"]):
        return ""
    return f"80% band: {band(row['lower80'], row['upper80'], digits)}{unit}."


def band(lower: float, upper: float, digits: int) -> str:
    return "–" if np.isnan(lower) else f"{number(lower, digits)} to {number(upper, digits)}"


def age_of_the_data(ahead: Outlook, country: int) -> str:
    """A warning where the first forecast is for a period that ended over a year ago."""
    plan = ahead.plan
    origin = plan.panel.periods[ahead.starts[country]]
    months = pd.Period(date.today(), "M").ordinal - origin.asfreq("M", "end").ordinal
    if plan.panel.simulated or months <= 12 + 12 // plan.per_year:
        return ""
    age = f"{months // 12} years" if months >= 24 else f"{months} months"
    name = plan.panel.country_name(plan.panel.countries[country])
    return (
        f"The data for {name} end in {origin}, {age} ago. These figures are what FAMAR would have "
        "forecast then, and not today's outlook."
    )


def achieved_coverage(ahead: Outlook, view: str | None = None, calm: bool = False) -> pd.DataFrame:
    """Horizons down and bands across. `calm` leaves out 2020–21."""
    rows = ahead.coverage(view, without_2020_21=calm)
    shares = rows.pivot(index="horizon", columns="level", values="coverage")
    return shares.add_prefix("coverage").reset_index().rename(columns={"horizon": "ahead"})


def drivers(ahead: Outlook, country: int) -> str:
    """The next period's forecast against its normal, and the indicators that move it most."""
    return "Before any assumed path: " * bool(ahead.effect) + _drivers(ahead, country)


def _drivers(ahead: Outlook, country: int) -> str:
    plan, label = ahead.plan, ahead.plan.panel.countries[country]
    parts = ahead.explanation(1, ahead.starts[country]).contributions("indicator")
    parts = parts.loc[parts["country"] == label, "contribution"]
    moves = parts.iloc[1:].set_axis(["its own recent path", *short_names(plan.panel).values()])
    unit, (baseline, quarterly, final) = _as_shown(ahead, country, parts.iloc[0], parts.sum())
    if moves.sum():
        moves *= (quarterly - baseline) / moves.sum()
    digits = digits_for(np.array([baseline, final]))
    period = plan.panel.periods[ahead.starts[country]] + 1
    if ahead.first and ahead.first.counts[country]:
        return (
            f"The outlook starts from the nowcast for {period}, which uses monthly data up to "
            f"{ahead.first.month}: {with_unit(number(final, digits), unit)}. Quarterly data alone "
            f"give {number(quarterly, digits)}, and {number(baseline, digits)} would be normal."
        )
    usual = with_unit(number(baseline, digits), unit)
    sentence = f"With every input at its normal value, the forecast for {period} would be {usual}."
    largest = moves.iloc[np.argsort(-moves.abs().to_numpy())[:3]]
    largest = largest[
        (largest.abs() >= _NOTABLE * moves.abs().max()) & (largest.round(digits) != 0)
    ]
    if largest.empty:
        return f"{sentence} The latest figures hardly move that."
    named = [f"{name} ({signed(size, digits)})" for name, size in largest.items()]
    where = ", at home and abroad," if len(plan.panel.countries) > 1 else ""
    return (
        f"{sentence} The latest figures{where} move that by "
        f"{signed(moves.sum(), digits)}, mainly through {joined(named)}."
    )


def _as_shown(ahead: Outlook, country: int, *values: float) -> tuple[str, Array]:
    """The unit, and these modelled values followed by the next forecast itself.

    Growth in logarithms becomes per cent, less its season, as in the figures beside the words.
    """
    plan, paths, rule = ahead.plan, ahead.record.modelled, level_rule(ahead.plan)
    modelled = np.array([*values, paths.forecast[paths.now + 1, paths.start[country], country]])
    if rule is None or rule.held_as != "log" or not plan.is_growth:
        return plan.unit, modelled
    name, rows = next(iter(ahead.views)), ahead.baseline.table()
    shown = rows.loc[rows["country"] == plan.panel.countries[country], "forecast"].iloc[0]
    logs = 100 * np.log1p(shown / 100) + rule.to_percent * (modelled - modelled[-1])
    return ahead.views[name].unit, in_percent(logs)


def trust(ahead: Outlook, country: int) -> str:
    """From this country's own past forecasts, without 2020–21."""
    first = ahead.results[0]
    count = int((~np.isnan(first.errors("famar")[first.dates(None, None, True), country])).sum())
    if count < FEWEST_DATES:
        return f"There are too few past forecasts ({count}) to say how far to trust it."
    skill = ahead.record.skill(np.array([country]))
    sample = f"Over {counted(count, first)}{' without 2020–21' * spans_the_pandemic(first)}"
    made = f"forecasts {counted(1, first)} ahead"
    if ahead.first and ahead.first.counts[country]:
        made = "nowcasts at this stage of a quarter"
    if not skill[0] > _NO_SKILL:
        nearest = f"{sample}, its {made} were no better than the mean."
    else:
        nearest = f"{sample}, its {made} had {skill[0]:.0%} less squared error than the past mean."
        if (weak := np.flatnonzero(skill <= _NO_SKILL) + 1).size:
            nearest += f" {_at_steps(weak, len(skill), ahead)} they were no better than it."
    advice = [] if skill[0] > _NO_SKILL else [what_would_help(first.plan, ahead.first is not None)]
    return " ".join([nearest, *_about_the_year(ahead, country), *advice])


def _about_the_year(ahead: Outlook, country: int) -> Iterator[str]:
    plan, levels = ahead.plan, ahead.record.levels
    if ahead.annual.empty or levels is None or plan.per_year == 1:
        return
    step = int(steps_left(plan.panel.periods[ahead.starts], plan.per_year)[country])
    calm = calm_years(plan.origin_periods, step)
    ours, plain = (e[calm, country] for e in year_errors(levels, plan.per_year, step))
    if (~np.isnan(ours)).sum() >= FEWEST_DATES:
        misses = [number(float(np.nanmean(np.abs(errors))), 2) for errors in (ours, plain)]
        yield (
            f"With {counted(step, ahead.results[0])} of a year to come, it missed that year's "
            f"growth by {misses[0]} points on average, against {misses[1]} for carry-over plus "
            "mean growth."
        )


def remarks(ahead: Outlook) -> Iterator[str]:
    """About all the countries shown, beyond the outlook's own notes."""
    if any(lack_errors(table, ahead.constant) for table in (ahead.table(), ahead.annual)):
        yield ERRORS_NEEDED
    skill = ahead.record.skill(ahead.plan.averaged)[: len(ahead.results)]
    scored = np.array([result.dates(without_2020_21=True).sum() for result in ahead.results])
    if (weak := np.flatnonzero((skill <= _NO_SKILL) & (scored >= FEWEST_DATES)) + 1).size:
        yield (
            f"{_at_steps(weak, len(skill), ahead)}, past forecasts were on average no better than "
            f"the mean{', leaving out 2020–21' * spans_the_pandemic(ahead.results[0])}."
        )
    if len(ahead.filled):
        yield filled_in_words(ahead.filled, ahead.plan)
    yield from filter(None, [kind_of_test(ahead.plan, ahead.settings)])


def _at_steps(steps: Indices, furthest: int, ahead: Outlook) -> str:
    if len(steps) > 1 and len(steps) == furthest - steps[0] + 1:
        return f"From {counted(steps[0], ahead.results[0])} ahead"
    listed = [*map(str, steps[:-1]), counted(steps[-1], ahead.results[0])]
    return f"At {joined(listed)} ahead"


def as_shown(ahead: Outlook | None, result: Backtest) -> R2Table:
    """The track record of the outlook itself, nowcasts and all, without 2020–21."""
    calm = spans_the_pandemic(result)
    if ahead is None or ahead.first is None or result.plan.horizon > len(ahead.record.results):
        return R2Table(result, without_2020_21=calm)
    return R2Table(ahead.record.in_place_of_famar(result), without_2020_21=calm, of_nowcast=True)
