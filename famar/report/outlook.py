"""The outlook for a reader: headline figures, a table of all countries, and sentences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from famar.errors import listed
from famar.forecast import Backtest, Plan
from famar.model import Array, Indices
from famar.panel import kind_of_test, size_ranks
from famar.panel.wording import short_names
from famar.projection import (
    FROM_MEMBERS,
    FROM_MONTHS,
    FROM_TREND,
    Changes,
    Outlook,
    in_percent,
    inspection,
    level_rule,
    steps_left,
    track_record,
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


def largest_first(run: Plan | Outlook, countries: Sequence[int] | Indices) -> Indices:
    """Unless the user named the countries, whose order then stands."""
    countries = np.asarray(countries, int)
    if run.settings.countries:
        return countries
    return countries[np.argsort(size_ranks(run.panel)[countries], kind="stable")]


def listed_order(ahead: Outlook) -> list[str]:
    """The groups, and then the countries from the largest down."""
    countries = largest_first(ahead, ahead.countries)
    return [*ahead.settings.groups, *(ahead.panel.countries[c] for c in countries)]


def in_listed_order(ahead: Outlook, rows: pd.DataFrame) -> pd.DataFrame:
    place = {label: k for k, label in enumerate(listed_order(ahead))}
    return rows.sort_values("country", key=lambda labels: labels.map(place), kind="stable")


def headlines(ahead: Outlook, country: int, changes: Changes | None = None) -> list[Headline]:
    """Growth this year and next and the risk of a fall, or else the next period's forecast."""
    label, view = ahead.panel.countries[country], next(iter(ahead.views.values()))
    years, risks, periods = (
        rows[rows["country"] == label].to_dict("records")
        for rows in (ahead.annual, ahead.risks, ahead.table())
    )
    no_band = (
        CONSTANT
        if label in inspection.constant_targets(ahead)
        else "Too few past errors for a band."
    )
    found = [
        _year(ahead, row, no_band, first=k == 0 and ahead.panel.per_year > 1)
        for k, row in enumerate(years)
    ]
    nearest, digits = periods[0], digits_for(np.array([periods[0]["forecast"]]))
    forecast = with_unit(number(nearest["forecast"], digits), view.unit)
    if not years:
        value = number(nearest["forecast"], digits)
        details = [
            _band_in_words(nearest, digits) or no_band,
            *_against_baseline(ahead, nearest, digits),
        ]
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
        kind = kind_of_figure(nearest).capitalize()
        found.append(Headline(title, value, [f"{kind}: {forecast}."], meaning))
    if changes:
        rows = changes.table[changes.table["country"] == label].set_index("period")
        for card in (card for card in found if card.period in rows.index):
            old, new = rows["old"][card.period], rows["new"][card.period]
            card.details.append(f"Since the last round: {signed(new - old, 2)}.")
    return found


def kind_of_figure(row: dict | pd.Series) -> str:
    return "judged" if row.get("judged") else "assumed" if row.get("assumed") else "forecast"


def with_unit(value: str, unit: str) -> str:
    return value + unit if unit.startswith("%") else f"{value} ({unit})"


def _year(ahead: Outlook, row: dict, no_band: str, first: bool) -> Headline:
    detail = [_band_in_words(row, 1, "%") or no_band]
    if first and not np.isnan(row["carry_over"]):
        detail.append(f"Carry-over: {number(row['carry_over'], 1)}%.")
    detail += _against_baseline(ahead, row, 1, "%")
    meaning = (
        "Growth of the year's average level. Carry-over is what is locked in: what the year would "
        "show if the level stayed at its last published value."
    )
    value = "–" if np.isnan(row["forecast"]) else f"{number(row['forecast'], 1)}%"
    return Headline(f"Growth in {row['year']}", value, detail, meaning, str(row["year"]))


def _against_baseline(ahead: Outlook, row: dict, digits: int, unit: str = "") -> list[str]:
    if not ahead.given_paths:
        return []
    given = "the assumed paths" if ahead.given_paths.paths else "your judgement"
    cause = {
        "judged": "With your judgement.",
        "assumed": "With assumed values.",
        "forecast": f"Under {given}.",
    }[kind_of_figure(row)]
    return [f"{cause} Baseline: {number(row['baseline'], digits)}{unit}."]


def _band_in_words(row: dict, digits: int, unit: str = "") -> str:
    if np.isnan(row["lower80"]):
        return ""
    return f"80% band: {band(row['lower80'], row['upper80'], digits)}{unit}."


def band(lower: float, upper: float, digits: int) -> str:
    return "–" if np.isnan(lower) else f"{number(lower, digits)} to {number(upper, digits)}"


def age_of_the_data(ahead: Outlook, country: int) -> str:
    """A warning where the first forecast is for a period that ended over a year ago."""
    panel, origin = ahead.panel, ahead.origins[country]
    months = pd.Period(date.today(), "M").ordinal - origin.asfreq("M", "end").ordinal
    if panel.simulated or months <= 12 + 12 // panel.per_year:
        return ""
    age = f"{months // 12} years" if months >= 24 else f"{months} months"
    name = panel.country_name(panel.countries[country])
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
    baseline, period = ahead.baseline, ahead.origins[country] + 1
    parts = inspection.explanation(ahead, country).contributions("indicator")
    parts = parts.loc[parts["country"] == ahead.panel.countries[country], "contribution"]
    added = inspection.additions(baseline, country)
    stages = added[FROM_TREND] + np.array(
        [parts.iloc[0], parts.sum(), parts.sum() + added[FROM_MONTHS]]
    )
    unit, (normal, quarterly, nowcast, final) = _as_shown(baseline, country, stages)
    digits = digits_for([normal, final])
    if month := inspection.nowcast_month(ahead, country):
        said = (
            f"The outlook starts from the nowcast for {period}, which uses monthly data up to "
            f"{month}: {with_unit(number(nowcast, digits), unit)}. Quarterly data alone give "
            f"{number(quarterly, digits)}, and {number(normal, digits)} would be normal."
        )
    else:
        usual = with_unit(number(normal, digits), unit)
        moves = parts.iloc[1:].set_axis(["its own recent path", *short_names(ahead.panel).values()])
        moves *= (quarterly - normal) / moves.sum() if moves.sum() else 1
        said = f"With every input at its normal value, the forecast for {period} would be {usual}. "
        said += _largest_moves(moves, digits, len(ahead.panel.countries) > 1)
    if number(final, digits) != number(nowcast, digits):
        cause = (
            "Its members' forecasts" if added.get(FROM_MEMBERS) else "Figures that are already out"
        )
        said += f" {cause} for {period} take it to {number(final, digits)}."
    before = "Before any assumed path: " if ahead.given_paths.paths else "Before your judgement: "
    return f"{before * bool(ahead.given_paths)}{said} {trend_in_words(ahead, country)}".strip()


def trend_in_words(ahead: Outlook, country: int) -> str:
    if (trend := inspection.trend(ahead, country)) is None:
        return ""
    first, last = number(trend[0], 1), number(trend[-1], 1)
    if inspection.has_own_trend(ahead, country):
        return f"Further out, growth settles at your own trend of {last}% a year."
    moving = f", and {last}% by {ahead.origins[country] + len(trend)}" * (first != last)
    others = " and the other countries" * (len(ahead.panel.countries) > 1)
    return (
        f"Further out, growth settles at a trend that follows recent years{others}: {first}% a "
        f"year{moving}."
    )


def _largest_moves(moves: pd.Series, digits: int, has_others: bool) -> str:
    largest = moves.iloc[np.argsort(-moves.abs().to_numpy())[:3]]
    largest = largest[
        (largest.abs() >= _NOTABLE * moves.abs().max()) & (largest.round(digits) != 0)
    ]
    if largest.empty:
        return "The latest figures hardly move that."
    named = [f"{name} ({signed(size, digits)})" for name, size in largest.items()]
    return (
        f"The latest figures{', at home and abroad,' * has_others} move that by "
        f"{signed(moves.sum(), digits)}, mainly through {joined(named)}."
    )


def _as_shown(baseline: Outlook, country: int, values: Array) -> tuple[str, Array]:
    """The unit, and these modelled values followed by the next forecast itself.

    Growth in logarithms becomes per cent, less its season, as in the figures beside the words.
    """
    data, label = baseline.prepared, baseline.panel.countries[country]
    name, rule = next(iter(baseline.views)), level_rule(data)
    final, shown = (
        rows.loc[rows["country"] == label, "forecast"].iloc[0]
        for rows in map(baseline.table, ("modelled", name))
    )
    modelled = np.array([*values, final])
    if rule is None or rule.held_as != "log" or not data.is_growth:
        return data.unit, modelled
    logs = 100 * np.log1p(shown / 100) + rule.to_percent * (modelled - final)
    return baseline.views[name].unit, in_percent(logs)


def trust(ahead: Outlook, country: int) -> str:
    """From this country's own past forecasts, without 2020–21."""
    first, record = (
        inspection.first_backtest(ahead),
        track_record.skill(ahead.estimates, np.array([country])),
    )
    skill, count = record["r2"].to_numpy(), int(record["count"].iloc[0])
    if count < FEWEST_DATES:
        return f"There are too few past forecasts ({count}) to say how far to trust it."
    sample = f"Over {counted(count, first)}{' without 2020–21' * spans_the_pandemic(first)}"
    made = f"forecasts {counted(1, first)} ahead"
    if inspection.nowcast_month(ahead, country):
        made = "nowcasts at this stage of a quarter"
    if not skill[0] > _NO_SKILL:
        advice = what_would_help(ahead.panel, bool(inspection.nowcast_month(ahead)))
        nearest = f"{sample}, its {made} were no better than the mean."
        return " ".join([nearest, *_about_the_year(ahead, country), advice])
    nearest = f"{sample}, its {made} had {skill[0]:.0%} less squared error than the past mean."
    if (weak := np.flatnonzero(skill <= _NO_SKILL) + 1).size:
        nearest += f" {_at_steps(weak, len(skill), first)} they were no better than it."
    return " ".join([nearest, *_about_the_year(ahead, country)])


def _about_the_year(ahead: Outlook, country: int) -> Iterator[str]:
    if ahead.annual.empty or ahead.panel.per_year == 1:
        return
    step = int(steps_left(ahead.origins, ahead.panel.per_year)[country])
    calm = track_record.calm_years(ahead.estimates, step)
    ours, plain = (e[calm, country] for e in track_record.year_errors(ahead.estimates, step))
    if (~np.isnan(ours)).sum() >= FEWEST_DATES:
        misses = [number(float(np.nanmean(np.abs(errors))), 2) for errors in (ours, plain)]
        yield (
            f"With {counted(step, inspection.first_backtest(ahead))} of a year to come, it missed "
            f"that year's growth by {misses[0]} points on average, against {misses[1]} for "
            "carry-over plus mean growth."
        )


def remarks(ahead: Outlook) -> Iterator[str]:
    """About all the countries shown, beyond the outlook's own notes."""
    first, constant = inspection.first_backtest(ahead), inspection.constant_targets(ahead)
    if any(lack_errors(table, constant) for table in (ahead.table(), ahead.annual)):
        yield ERRORS_NEEDED
    skill = track_record.skill(ahead.estimates).head(ahead.settings.horizon)
    weak = skill.index[(skill["r2"] <= _NO_SKILL) & (skill["count"] >= FEWEST_DATES)].to_numpy()
    if len(weak):
        yield (
            f"{_at_steps(weak, len(skill), first)}, past forecasts were on average no better than "
            f"the mean{', leaving out 2020–21' * spans_the_pandemic(first)}."
        )
    if len(ahead.filled):
        yield _filled_in_words(ahead)
    yield from filter(None, [kind_of_test(ahead.prepared, ahead.settings)])


def _filled_in_words(ahead: Outlook) -> str:
    """How many inputs were estimated, and which indicators lack most."""
    filled = ahead.filled
    counts = filled["indicator"].map(short_names(ahead.panel)).value_counts(sort=False)
    counts = counts.sort_values(ascending=False, kind="stable")
    most, periods = [f"{name} ({n})" for name, n in counts.items()], sorted(set(filled["period"]))
    inputs = f"{len(filled):,} missing input{'s' * (len(filled) > 1)}"
    return f"Filled in for {listed(periods)}: {inputs}, of {listed(most, 3)}."


def _at_steps(steps: Indices, furthest: int, first: Backtest) -> str:
    if len(steps) > 1 and len(steps) == furthest - steps[0] + 1:
        return f"From {counted(steps[0], first)} ahead"
    return f"At {joined([*map(str, steps[:-1]), counted(steps[-1], first)])} ahead"


def as_shown(ahead: Outlook | None, result: Backtest) -> R2Table:
    """The track record of the outlook itself, nowcasts and all, without 2020–21."""
    calm = spans_the_pandemic(result)
    if ahead is None or not inspection.nowcast_month(ahead):
        return R2Table(result, without_2020_21=calm)
    shown = track_record.as_backtest(ahead.estimates, result)
    return R2Table(shown, without_2020_21=calm, of_nowcast=shown is not result)
