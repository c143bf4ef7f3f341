"""A forecast from every origin joined to its past, and what then happened, in each of its forms."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from famar.forecast import Plan
from famar.model import Array, Indices, Mask
from famar.panel import are_seasonal, seasonal_pattern
from famar.projection.forecasts import Forecast
from famar.projection.levels import Form, LevelRule, level_rule, undifferenced

HISTORY = 16  # periods that a chart shows before the forecast
_WINDOWS_TOGETHER = 100


@dataclass(frozen=True, eq=False)
class Paths:
    """Arrays are (periods, origins, countries). `forecast` and `actual` agree up to the origin."""

    forecast: Mapping[Form, Array]
    actual: Mapping[Form, Array]
    now: int  # the origin's place along the first axis
    start: Indices  # for each country, the origin of its own outlook
    seasonal: Mask  # the countries whose own outlook has a seasonal pattern
    lags: Mapping[int, int]
    rule: LevelRule | None

    def latest(self, form: Form) -> Array:
        """(periods, countries): each country's own outlook."""
        return self.forecast[form][:, self.start, np.arange(len(self.start))]

    def moves(self, form: Form, changes: Array, logs: Array) -> Array:
        """How changes in modelled values move a form. `logs` are published, from one row before."""
        if form == "modelled":
            return changes
        working = undifferenced(changes, self.lags)
        return working if form == "series" or not self.rule else self.rule.moves(logs, working)


def paths_of(plan: Plan, forecast: Forecast, starts: Indices) -> Paths:
    """Of the plan's target. `starts` has each country's origin, as a row of the panel."""
    now, steps, origins = HISTORY + plan.per_year, len(forecast.points), forecast.origins
    lags, rule = plan.target_transform.lags(plan.per_year), level_rule(plan)
    start = starts - origins.start

    outcomes = _as_released(plan, origins, plan.target_values, {}, now, steps)
    modelled = np.concatenate([outcomes[: now + 1], forecast.points])
    _estimate_gaps(plan, origins, modelled[: now + 1], start)
    working = _as_released(plan, origins, _working_values(plan), lags, now, steps)
    series = _rebuilt(working[: now + 1], modelled, lags)

    forecasts: dict[Form, Array] = {"modelled": modelled, "series": series}
    actual: dict[Form, Array] = {"modelled": outcomes, "series": working}
    seasonal = np.zeros(len(start), bool)
    if rule:
        levels, swing = _levels(plan, forecast, rule.logs(series, now), rule, now)
        ahead = len(swing) - now - 1
        released = _as_released(plan, origins, _working_values(plan), lags, now, ahead)
        published = rule.logs(released, now)
        forecasts |= levels
        actual |= {"published": published, "adjusted": published - swing}
        seasonal = np.asarray(swing[:, start, np.arange(len(start))].any(axis=0))
    return Paths(forecasts, actual, now, start, seasonal, lags, rule)


def _rebuilt(past: Array, modelled: Array, lags: Mapping[int, int]) -> Array:
    """The working level, with the transform's differences undone wherever the past lacks it."""
    path = np.concatenate([past, np.full_like(modelled[len(past) :], np.nan)])
    for t in range(max(lags, default=0), len(path)):
        rebuilt = modelled[t] + sum(weight * path[t - lag] for lag, weight in lags.items())
        path[t] = np.where(np.isnan(path[t]), rebuilt, path[t])
    return path


def _levels(
    plan: Plan, forecast: Forecast, logs: Array, rule: LevelRule, now: int
) -> tuple[dict[Form, Array], Array]:
    """The forms of the level for at least two years, and its seasonal swing since the origin."""
    fitted, origins = len(forecast.points), forecast.origins
    steps = max(fitted, 2 * plan.per_year)
    growth = rule.changes(_working_values(plan))
    pattern, mean = _seasons_and_mean(plan, origins, growth, now, steps)

    flat = np.concatenate([logs[: now + 1], logs[now] + pattern[now + 1 :].cumsum(axis=0)])
    usual = flat + np.arange(-now, steps + 1).clip(0)[:, None, None] * mean
    logs = np.concatenate([logs, usual[len(logs) :]])
    for step in range(2, steps + 1):
        # Where no window is long enough for a step, the level goes on at its trend or mean growth.
        t, unfitted = now + step, step > fitted or np.isnan(forecast.points[step - 1])
        pace = mean if forecast.trend is None else forecast.trend[step - 1] / plan.per_year
        np.copyto(
            logs[t], logs[t - 1] + pattern[t] + np.where(np.isnan(pace), mean, pace), where=unfitted
        )

    if rule.held_as == "log" and plan.target_transform.order == 1:
        # The model forecast this very growth, so the part to take out is the one that it put in.
        put_in = rule.to_percent * forecast.season
        np.copyto(pattern[now + 1 : now + 1 + fitted], put_in, where=~np.isnan(put_in))
    swing = pattern.cumsum(axis=0)
    swing -= swing[now].copy()
    return {"published": logs, "adjusted": logs - swing, "flat": flat, "usual": usual}, swing


def _working_values(plan: Plan) -> Array:
    return plan.target_transform.working_level(plan.levels.values[:, :, plan.target])


def _as_released(
    plan: Plan, origins: range, values: Array, lags: Mapping[int, int], before: int, after: int
) -> Array:
    """As `_around`, but after the origin each step is the target's first release."""
    path = _around(origins, values, before, after)
    if plan.real_time is None:
        return path
    revisions = _around(origins, plan.target_values - plan.first_releases, 0, after)[1:]
    ahead = path[before + 1 :] - undifferenced(np.nan_to_num(revisions), lags)
    return np.concatenate([path[: before + 1], ahead])


def _around(origins: range, values: Array, before: int, after: int) -> Array:
    """(before + 1 + after, origins, countries), from values that end with the panel."""
    padded = np.pad(values, ((before, after), (0, 0)), constant_values=np.nan)
    around = np.lib.stride_tricks.sliding_window_view(padded, before + 1 + after, axis=0)
    return np.moveaxis(around[-len(origins) :], -1, 0)


def _estimate_gaps(plan: Plan, origins: range, past: Array, start: Indices) -> None:
    """In place, and only for each country's own outlook, by the window that it starts from."""
    for row in np.unique(start):
        gaps = np.isnan(past[:, row]) & (start == row)
        if not gaps.any():
            continue
        window, j = plan.window_at(origins[row]), plan.target
        estimates = window.x_centre[:, j] + window.x_scale[:, j] * window.consecutive[:, :, j]
        estimates += window.target_season[: len(estimates)]
        reach = min(len(estimates), len(past))
        np.copyto(past[-reach:, row], estimates[-reach:], where=gaps[-reach:] & window.usable)


def _seasons_and_mean(
    plan: Plan, origins: range, growth: Array, now: int, steps: int
) -> tuple[Array, Array]:
    """As each window found them: the seasonal part of growth along a path, and its mean."""
    rules, growth = plan.window_rules, growth[-len(plan.panel.periods) :]
    shape = len(origins), growth.shape[1]
    pattern, mean = np.zeros((now + 1 + steps, *shape)), np.zeros(shape)
    together = 1 if rules.expanding else _WINDOWS_TOGETHER
    for first in range(0, len(origins), together):
        rows = slice(first, first + together)
        history = np.stack([rules.history(growth, origin) for origin in origins[rows]], axis=1)
        if (seasonal := are_seasonal(history, rules.seasons, rules.robust_seasons)).any():
            found = seasonal_pattern(history[:, seasonal], rules.seasons, steps)
            history[:, seasonal] -= found[: len(history)]
            places = np.arange(len(found) - len(pattern), len(found))
            places = np.where(places < 0, places % rules.seasons, places)
            pattern[:, rows][:, seasonal] = found[places]
        count = (~np.isnan(history[1:])).sum(axis=0)
        mean[rows] = np.nansum(history[1:], axis=0) / np.where(count > 0, count, np.nan)
    return pattern, mean
