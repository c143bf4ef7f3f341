"""What drives a forecast and how far to trust it, in sentences."""

from collections.abc import Iterator

import numpy as np

from famar.forecast.outlook import (
    Outlook,
    calm_years,
    filled_in_words,
    in_percent,
    level_rule,
    short_names,
    skill_by_step,
    steps_left,
    year_errors,
)
from famar.model import Array, Indices
from famar.report.empty_bands import ERRORS_NEEDED, lack_errors
from famar.report.outlook.summary import with_unit
from famar.report.tables import digits_for, number
from famar.report.verdict import FEWEST_DATES, counted, spans_the_pandemic

_NO_SKILL = 0.02  # an R² that nobody could tell from zero
_NOTABLE = 0.25  # of the largest contribution


def drivers(ahead: Outlook, country: int) -> str:
    """The next period's forecast against its baseline, and the indicators that move it most."""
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
    named = [f"{name} ({_signed(size, digits)})" for name, size in largest.items()]
    return (
        f"{sentence} The latest figures, at home and abroad, move that by "
        f"{_signed(moves.sum(), digits)}, mainly through {_and(named)}."
    )


def _as_shown(ahead: Outlook, country: int, *values: float) -> tuple[str, Array]:
    """The unit, and these modelled values followed by the next forecast itself.

    Growth in logarithms becomes per cent, less its season, as in the figures beside the words.
    """
    plan, paths, rule = ahead.plan, ahead.modelled, level_rule(ahead.plan)
    modelled = np.array([*values, paths.forecast[paths.now + 1, paths.start[country], country]])
    if rule is None or rule.held_as != "log" or not plan.is_growth:
        return plan.unit, modelled
    name, rows = next(iter(ahead.views)), ahead.table()
    shown = rows.loc[rows["country"] == plan.panel.countries[country], "forecast"].iloc[0]
    logs = 100 * np.log1p(shown / 100) + rule.to_percent * (modelled - modelled[-1])
    return ahead.views[name].unit, in_percent(logs)


def trust(ahead: Outlook, country: int) -> str:
    """From this country's own past forecasts, without 2020–21."""
    first = ahead.results[0]
    count = int((~np.isnan(first.errors("famar")[first.dates(None, None, True), country])).sum())
    if count < FEWEST_DATES:
        return f"There are too few past forecasts ({count}) to say how far to trust it."
    skill = skill_by_step(ahead.all_results, ahead.modelled, np.array([country]))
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
    return " ".join([nearest, *_about_the_year(ahead, country)])


def _about_the_year(ahead: Outlook, country: int) -> Iterator[str]:
    plan, subjects = ahead.plan, ahead.subjects[0]
    if ahead.annual.empty or subjects.levels is None or plan.per_year == 1:
        return
    step = int(steps_left(subjects.origins, plan.per_year)[country])
    calm = calm_years(plan.origin_periods, step)
    ours, plain = (e[calm, country] for e in year_errors(subjects.levels, plan.per_year, step))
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
    skill = skill_by_step(ahead.results, ahead.modelled, ahead.plan.averaged)
    scored = np.array([result.dates(without_2020_21=True).sum() for result in ahead.results])
    if (weak := np.flatnonzero((skill <= _NO_SKILL) & (scored >= FEWEST_DATES)) + 1).size:
        yield (
            f"{_at_steps(weak, len(skill), ahead)}, past forecasts were on average no better than "
            f"the mean{', leaving out 2020–21' * spans_the_pandemic(ahead.results[0])}."
        )
    if len(ahead.filled):
        yield filled_in_words(ahead.filled, ahead.plan)


def _at_steps(steps: Indices, furthest: int, ahead: Outlook) -> str:
    if len(steps) > 1 and len(steps) == furthest - steps[0] + 1:
        return f"From {counted(steps[0], ahead.results[0])} ahead"
    listed = [*map(str, steps[:-1]), counted(steps[-1], ahead.results[0])]
    return f"At {_and(listed)} ahead"


def _signed(value: float, digits: int) -> str:
    return "+" * bool(round(value, digits) > 0) + number(value, digits)


def _and(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
