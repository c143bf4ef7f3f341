"""A scenario put to the baseline: its paths and shocks checked, and turned into conditions."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from famar.diagnostics import Diagnostic, note, warning
from famar.errors import FamarError
from famar.model import Array
from famar.panel import last_observed
from famar.panel.wording import short_names
from famar.projection.conditions import Condition, JointForecast, conditioned, on_cell
from famar.projection.groups import Group
from famar.projection.prior import Prior
from famar.projection.scenarios import Scenario, Series
from famar.projection.typed_paths import OpenSeries, open_series
from famar.settings import MAX_HORIZON, AssumedPath, Remedy

FROM_PATHS = "Assumed paths"
COLUMNS = ["country", "indicator", "period", "value", "baseline", "unit"]
_ABSURD = 50  # standard deviations outside a series' past range
_GROUP_ROUNDS = 4  # of linearising a group's growth, each of which squares the miss


@dataclass(frozen=True, eq=False)
class Assumed:
    """`scenario` is as it is stored: by label, and with each path tied to its periods."""

    joint: JointForecast
    scenario: Scenario
    table: pd.DataFrame
    diagnostics: tuple[Diagnostic, ...]


def assume(baseline: JointForecast, groups: Sequence[Group], scenario: Scenario) -> Assumed:
    prior, paths, found = baseline.prior, {}, []
    for key, path in scenario.paths.items():
        series = open_series(baseline, groups, key)
        typed = series.typed(path)
        if periods := [period for period in typed if period < str(series.periods[0])]:
            name, first = series.name, str(series.periods[0])
            found.append(
                warning("already_published", series=[key], name=name, periods=periods, first=first)
            )
        if not np.isnan(values := _checked(prior, series, typed)).all():
            paths[key] = series, values

    joint, shocks = baseline, list(_shocks(baseline, scenario))
    for _ in range(_GROUP_ROUNDS if any(series.group for series, _ in paths.values()) else 1):
        typed_ones = [
            c for series, values in paths.values() for c in series.conditions(joint, values)
        ]
        joint = conditioned(baseline, shocks + typed_ones, FROM_PATHS)
    for key, (series, values) in paths.items():
        found += _far_from_the_past(joint, key, series, values)

    dated = {
        key: AssumedPath(str(s.periods[0]), tuple(values)) for key, (s, values) in paths.items()
    }
    table = _table(paths)
    said = _about_shocks(prior, scenario) if scenario.has_shocks else _about_paths(prior, table)
    return Assumed(
        joint, replace(scenario, paths=dated), table, (*found, said, note("associations"))
    )


def _checked(prior: Prior, series: OpenSeries, typed: Mapping[str, float]) -> Array:
    """A value for each of the series' coming periods, and NaN where it is free."""
    if typed and (end := max(typed)) > str(series.periods[-1]):
        can_go_on = (
            series.indicator == prior.target and len(prior.estimates.backtests) < MAX_HORIZON
        )
        raise FamarError(
            f"The path of {series.name} runs to {end}, and the outlook reaches "
            f"{series.periods[-1]}.",
            Remedy("Shorten it, or look further ahead", "horizon") if can_go_on else "Shorten it.",
        )
    if series.view.is_growth and min(typed.values(), default=0) <= -100:
        raise FamarError(f"The path of {series.name} is growth in %, and must be above −100.")
    return np.array([typed.get(str(period), np.nan) for period in series.periods])


def _far_from_the_past(
    joint: JointForecast, key: Series, series: OpenSeries, values: Array
) -> Iterator[Diagnostic]:
    """Judged by the modelled values that the path implies, since a level may have a trend."""
    implied = joint.mean(series.indicator)[np.ix_(series.rows, series.countries)]
    past = joint.prior.estimates.plan.panel.values[:, series.countries, series.indicator]
    low, high, spread = np.nanmin(past, 0), np.nanmax(past, 0), np.nanstd(past, 0)
    beyond = np.maximum(implied - high, low - implied) / np.where(spread > 0, spread, np.inf)
    beyond = np.nan_to_num(beyond) * ~np.isnan(values)[:, None]
    k, c = np.unravel_index(beyond.argmax(), beyond.shape)
    if beyond[k, c] > _ABSURD:
        raise FamarError(
            f"{values[k]:,.4g} in {series.periods[k]} lies far outside the past of {series.name}. "
            f"Check its unit, which is: {series.view.unit}."
        )
    if beyond[k, c] > 1:
        yield warning(
            "extrapolated",
            series=[key],
            name=series.name,
            value=values[k],
            period=str(series.periods[k]),
            modelled=implied[k, c],
            low=low[c],
            high=high[c],
        )


def _shocks(baseline: JointForecast, scenario: Scenario) -> Iterator[Condition]:
    """Each revises its series' last published value."""
    if not scenario.has_shocks:
        return
    prior, plan = baseline.prior, baseline.prior.estimates.plan
    sizes, last = _factor_moves(prior, scenario.factor_shocks), last_observed(prior.published)
    for (country, indicator), size in scenario.shocks.items():
        cell = plan.panel.countries.index(country), plan.panel.indicators.index(indicator)
        logs = prior.plan_of(cell[1]).target_transform.logs
        if not math.isfinite(size) or (logs and size <= -100):
            wanted = "above −100%" if logs else "a finite number"
            raise FamarError(f"The shock to {indicator} of {country} must be {wanted}, not {size}.")
        sizes[cell] += 100 * math.log1p(size / 100) if logs else size
    for c, j in np.argwhere((sizes != 0) & (last >= 0)):
        yield on_cell(prior, last[c, j], c, j, prior.published[last[c, j], c, j] + sizes[c, j])


def _factor_moves(prior: Prior, shocks: Mapping[tuple[int, int], float]) -> Array:
    """(countries, indicators): how the series move with their factors."""
    if not shocks:
        return np.zeros(prior.scale.shape)
    explained = prior.estimates.explanation(1)
    sizes, (k1, k2) = np.zeros(explained.factor_sd.shape), explained.factor_sd.shape
    for (row, column), size in shocks.items():
        if not (1 <= row <= k1 and 1 <= column <= k2 and math.isfinite(size)):
            raise FamarError(
                f"A factor shock needs a pair from 1,1 to {k1},{k2} and a finite size, "
                f"not {row},{column} and {size}."
            )
        sizes[row - 1, column - 1] = size
    rotated = explained.rotated
    return np.asarray(rotated.R @ (sizes * explained.factor_sd) @ rotated.C.T * prior.scale)


def _table(paths: Mapping[Series, tuple[OpenSeries, Array]]) -> pd.DataFrame:
    rows = [
        (*key, str(period), value, expected, series.view.unit)
        for key, (series, values) in paths.items()
        for period, value, expected in zip(series.periods, values, series.baseline, strict=True)
        if not np.isnan(value)
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def _about_paths(prior: Prior, table: pd.DataFrame) -> Diagnostic:
    panel = prior.estimates.plan.panel
    names, paths = short_names(panel), []
    for (country, indicator), rows in table.groupby(["country", "indicator"], sort=False):
        name = f"{names[str(indicator)]} of {panel.country_name(str(country))}"
        values = dict(zip(rows["period"], rows["value"], strict=True))
        paths.append((name, values, rows["unit"].iloc[0]))
    return note("assumed_paths", paths=paths)


def _about_shocks(prior: Prior, scenario: Scenario) -> Diagnostic:
    panel = prior.estimates.plan.panel
    idle = [
        ":".join(key)
        for key in scenario.shocks
        if not prior.scale[panel.countries.index(key[0]), panel.indicators.index(key[1])]
    ]
    return note("shocks", shocks=scenario.shocks, factor_shocks=scenario.factor_shocks, idle=idle)
