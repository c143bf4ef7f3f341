"""A path as it was typed: what is refused, and what its author should know."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from famar.diagnostics import Diagnostic, note, warning
from famar.errors import FamarError
from famar.panel import Panel, last_observed, role_of
from famar.panel.wording import short_names
from famar.projection import causes
from famar.projection.conditions import LARGEST_SURPRISE, Condition, JointForecast
from famar.projection.scenarios import Series
from famar.projection.typed_paths import OpenSeries
from famar.settings import MAX_HORIZON, Remedy

_ABSURD = 50  # standard deviations outside a series' past range
_NOTABLE = 0.05  # of the target's standard deviation
_MOST_EXAMINED = 6  # paths whose effect alone is worked out, to check its sign
_LIKE_A_LEVEL = 25  # a typed growth above this many per cent may have been meant as a level


@dataclass(frozen=True, eq=False)
class TypedPath:
    """One that is not `exact` is judgement. With a `multiplier`, it acts as a cause."""

    key: Series
    series: OpenSeries
    values: Mapping[str, float]  # by period or year
    in_levels: bool
    exact: bool
    multiplier: float | None

    @property
    def is_linear(self) -> bool:
        views = (self.series.figures[period].view for period in self.values)
        return not self.series.group and all(view.periods == 1 for view in views)

    def unit(self, period: str) -> str:
        return self.series.figures[period].view.unit

    def conditions(self, joint: JointForecast) -> list[Condition]:
        return list(self.series.conditions(joint, self.values, self.exact))


def already_published(path: TypedPath) -> Iterator[Diagnostic]:
    """Judgement is meant to be spent in time, so that is no warning."""
    if periods := list(filter(path.series.is_published, path.values)):
        name, first = path.series.name, str(path.series.periods[0])
        if path.exact:
            yield warning(
                "already_published", series=[path.key], name=name, periods=periods, first=first
            )
        else:
            yield note("judgement_spent", name=name, periods=periods)


def still_open(path: TypedPath) -> TypedPath:
    """Without the periods that are published. Raises if another cannot take its value."""
    series, prior = path.series, path.series.joint.prior
    values = {k: v for k, v in path.values.items() if not series.is_published(k)}
    if beyond := [period for period in values if period not in series.figures]:
        can_go_on = (
            series.indicator == prior.target and len(prior.estimates.backtests) < MAX_HORIZON
        )
        raise FamarError(
            f"The path of {series.name} runs to {beyond[-1]}, and the outlook reaches "
            f"{series.periods[-1]}.",
            Remedy("Shorten it, or look further ahead", "horizon") if can_go_on else "Shorten it.",
        )
    for period, value in values.items():
        view = series.figures[period].view
        if view.is_growth and value <= -100:
            raise FamarError(f"The path of {series.name} is growth in %, and must be above −100.")
        if (view.shown_as == "level" or view.floor) and value <= 0:
            raise FamarError(
                f"The path of {series.name} is typed as levels, and must be above zero.",
                f"For no change, type its last value, {_last_value(series):,.6g}.",
            )
    return replace(path, values=values)


def of_paths(
    baseline: JointForecast, joint: JointForecast, paths: Sequence[TypedPath]
) -> Iterator[Diagnostic]:
    prior, panel = baseline.prior, baseline.prior.estimates.plan.panel
    names = short_names(panel)
    for exact, code in ((False, "judged_paths"), (True, "assumed_paths")):
        if own := [path for path in paths if path.exact == exact]:
            yield note(code, paths=[_in_brief(path, names[path.key[1]], panel) for path in own])
    for path in paths:
        yield from _typed_zero(path) or _far_from_the_past(joint, path)

    acting = {path.key[1]: path for path in paths if path.multiplier is not None}
    for label, path in acting.items():
        is_usual = path.multiplier == causes.RATE_MULTIPLIER
        yield note(
            "cause",
            remedy=["multipliers"],
            name=names[label],
            multiplier=path.multiplier,
            is_logged=causes.is_logged(prior.plan_of(path.series.indicator)),
            is_rule_of_thumb=is_usual,
        )
    others = [path for path in paths if path.multiplier is None]
    for path in [path for path in others if path.series.indicator != prior.target][:_MOST_EXAMINED]:
        yield from _doubtful_association(baseline, path)
    if others:
        yield note("associations")


def _in_brief(path: TypedPath, name: str, panel: Panel) -> tuple[str, dict[str, tuple[float, str]]]:
    name = f"{name} of {panel.country_name(path.key[0])}"
    return name, {period: (value, path.unit(period)) for period, value in path.values.items()}


def _last_value(series: OpenSeries) -> float:
    values = series.joint.prior.estimates.published.values[:, series.countries[0], series.indicator]
    return float(values[last_observed(values[:, None])[0]])


def _typed_zero(path: TypedPath) -> list[Diagnostic]:
    """In a series' own values, zero is a collapse, and may have been meant as no change."""
    series = path.series
    past = series.joint.prior.estimates.published.values[:, series.countries[0], series.indicator]
    zeros = [k for k, v in path.values.items() if v == 0 and not series.figures[k].view.is_growth]
    form = series.joint.prior.plan_of(series.indicator).target_meaning.form
    if not zeros or form == "growth" or np.nanmin(past) <= 0:
        return []
    return [
        warning(
            "typed_zero",
            series=[path.key],
            name=series.name,
            periods=zeros,
            last=_last_value(series),
        )
    ]


def _far_from_the_past(joint: JointForecast, path: TypedPath) -> Iterator[Diagnostic]:
    """Judged by the modelled values that the path implies, since a level may have a trend."""
    series, periods = path.series, list(path.values)
    rows = np.array([series.figures[period].row for period in periods])
    implied = joint.mean(series.indicator)[np.ix_(rows, series.countries)]
    past = joint.prior.estimates.plan.panel.values[:, series.countries, series.indicator]
    low, high, spread = np.nanmin(past, 0), np.nanmax(past, 0), np.nanstd(past, 0)
    beyond = np.maximum(implied - high, low - implied) / np.where(spread > 0, spread, np.inf)
    k, c = np.unravel_index(np.nan_to_num(beyond).argmax(), beyond.shape)
    period, value = periods[k], path.values[periods[k]]
    # A rate that stood at its floor has next to no range, and may still rise by a point.
    if beyond[k, c] > _ABSURD and not (series.view.form == "series" and abs(value) < _ABSURD):
        raise FamarError(
            f"{value:,.4g} in {period} lies far outside the past of {series.name}.",
            f"Check its unit, which is: {path.unit(period)}.",
        )
    if beyond[k, c] > 1:
        last = _last_value(series)
        yield warning(
            "extrapolated",
            series=[path.key],
            name=series.name,
            value=value,
            period=period,
            modelled=(implied[k, c], low[c], high[c]),
            is_capped=path.multiplier is None
            and series.indicator != joint.prior.target
            and beyond[k, c] > LARGEST_SURPRISE,
            last_level=last if series.view.is_growth and value > _LIKE_A_LEVEL else None,
        )


def _doubtful_association(baseline: JointForecast, path: TypedPath) -> Iterator[Diagnostic]:
    """What this path does alone: nothing, or the opposite of what an economist would expect."""
    series, label = path.series, path.key[1]
    effect, moved = causes.association(baseline, series, path.conditions(baseline))
    role = role_of(baseline.prior.estimates.published, label)
    if abs(moved) > 1 and abs(effect) < _NOTABLE:
        yield note("no_effect", remedy=["multipliers"], name=series.name)
    elif causes.expected_sign(baseline.prior, role) * np.sign(moved) * effect < -_NOTABLE:
        yield warning(
            "wrong_sign",
            remedy=["multipliers"],
            example=f"{label}=-0.2",
            name=series.name,
            lifts=bool(effect * moved > 0),
        )
