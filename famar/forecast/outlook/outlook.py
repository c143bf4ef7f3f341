"""Forecasts past the end of the data, with bands from the backtest's errors."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from famar.errors import FamarError, FamarWarning
from famar.evaluation.bands import FEWEST_ERRORS, Predictive, coverage, predictive
from famar.forecast.backtest import Backtest
from famar.forecast.explanation import Explanation, explain
from famar.forecast.outlook.scenario import Scenario, run_scenario
from famar.forecast.outlook.views import View, views_of
from famar.forecast.plan import Plan, make_plan
from famar.model.arrays import Array
from famar.panel.panel import Panel
from famar.periods import PERIODS_PER_YEAR
from famar.progress import Progress, part_of
from famar.settings.choices import MAX_HORIZON
from famar.settings.settings import Settings

_LOOKBACK = 12  # the longest lag of any transform or view


class Outlook:
    """Public: `forecasts`, `filled`, `settings`, `notes`, `table()`, `coverage()`,
    `contributions()` and `scenario()`.
    """

    def __init__(self, results: Sequence[Backtest]) -> None:
        """One backtest for each horizon from 1 on."""
        self.results = tuple(results)
        self.plan = results[0].plan
        self.settings = results[-1].settings
        self.notes = tuple(dict.fromkeys(note for result in results for note in result.notes))
        self.views = views_of(self.plan)
        self._explained: dict[int, Explanation] = {}
        self._measured: dict[tuple[str, int], tuple[Predictive, Array]] = {}

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """Every model's forecasts from the last period, in the units of the transformed target."""
        tables = []
        for model in self.settings.models:
            for result in self.results:
                table = self._rows(result, result.bands(model))
                table.insert(4, "model", model)
                tables.append(table)
        return pd.concat(tables, ignore_index=True)

    def table(self, view: str | None = None) -> pd.DataFrame:
        """FAMAR's forecasts as `growth`, `annualised`, `yoy`, `level` or `modelled`."""
        view, tables = self._view_name(view), []
        for result in self.results:
            bands, _ = self._measure(view, result.plan.horizon)
            tables.append(self._rows(result, bands, self.views[view]))
        return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)

    def coverage(self, view: str | None = None, *, without_2020_21: bool = False) -> pd.DataFrame:
        """The share of past outcomes that fell inside each band, over the countries shown."""
        view, rows = self._view_name(view), []
        for result in self.results:
            bands, actual = self._measure(view, result.plan.horizon)
            cells = (
                np.flatnonzero(result.dates(without_2020_21=without_2020_21))[:, None],
                self.plan.shown,
            )
            rows += [
                (result.plan.horizon, level, *coverage(actual[cells], *bands[cells].bounds(level)))
                for level in FEWEST_ERRORS
            ]
        return pd.DataFrame(rows, columns=["horizon", "level", "coverage", "n"])

    @cached_property
    def filled(self) -> pd.DataFrame:
        """The inputs that the last period lacks, and the estimates that stood in for them."""
        window, panel = self.explanation(1).window, self.plan.panel
        estimates = window.estimates
        return pd.DataFrame(
            [
                (panel.countries[i], panel.indicators[j], str(panel.periods[-1]), estimates[i, j])
                for i, j in np.argwhere(window.filled & (window.x_scale > 0))
            ],
            columns=["country", "indicator", "period", "estimate"],
        )

    def contributions(self, by: str = "factor") -> pd.DataFrame:
        """Parts that add up to FAMAR's `forecasts`, by `factor`, `country` or `indicator`."""
        tables = [self.explanation(h).contributions(by).assign(horizon=h) for h in self._horizons]
        return pd.concat(tables, ignore_index=True)[["country", "horizon", "part", "contribution"]]

    def scenario(
        self,
        shocks: Mapping[tuple[str, str], float] | None = None,
        factor_shocks: Mapping[tuple[int, int], float] | None = None,
    ) -> Scenario:
        """Move last values, by (country, indicator), or factors, by their numbers from 1.

        A value moves in per cent where its transform takes logarithms and otherwise in its own
        units. A factor moves in standard deviations.
        """
        explanations = [self.explanation(h) for h in self._horizons]
        return run_scenario(explanations, shocks or {}, factor_shocks or {})

    def explanation(self, horizon: int) -> Explanation:
        if horizon not in self._explained:
            self._explained[horizon] = explain(self.results[horizon - 1])
        return self._explained[horizon]

    def history(self, view: str) -> tuple[Array, Array]:
        """(periods, countries) as observed, and with the target's latest gaps filled."""
        chosen, periods = self.views[view], np.arange(len(self.plan.panel.periods))
        observed, completed = (
            chosen.display(chosen.measure(_trailing(levels, periods))) for levels in self._levels
        )
        return observed, completed

    @property
    def _horizons(self) -> range:
        return range(1, len(self.results) + 1)

    def _view_name(self, view: str | None) -> str:
        if view is not None and view not in self.views:
            raise FamarError(
                f"This target's transform allows the views {', '.join(self.views)}, not {view!r}."
            )
        return view or next(iter(self.views))

    @cached_property
    def _levels(self) -> tuple[Array, Array]:
        """Working levels, observed and completed, starting `_LOOKBACK` rows before the panel."""
        plan, window = self.plan, self.explanation(1).window
        periods, j = len(plan.panel.periods), plan.target
        levels = plan.target_transform.working_level(plan.levels.values[:, :, j])
        padding = np.full((_LOOKBACK, levels.shape[1]), np.nan)
        observed = np.concatenate([padding, levels])[-(periods + _LOOKBACK) :]
        completed = observed.copy()
        estimates = window.x_centre[:, j] + window.x_scale[:, j] * window.consecutive[:, :, j]
        estimates += window.target_season[: len(estimates)]
        estimates[:, ~window.usable] = np.nan
        for t in range(-len(estimates), 0):
            rebuilt = estimates[t] + sum(w * completed[t - lag] for lag, w in self._lags.items())
            completed[t] = np.where(np.isnan(completed[t]), rebuilt, completed[t])
        return observed, completed

    @property
    def _lags(self) -> dict[int, int]:
        return self.plan.target_transform.lags(PERIODS_PER_YEAR[self.plan.panel.frequency])

    def _measure(self, view: str, horizon: int) -> tuple[Predictive, Array]:
        """Forecasts and outcomes at every origin, on the view's working scale."""
        if (view, horizon) in self._measured:
            return self._measured[view, horizon]
        result, (observed, completed) = self.results[horizon - 1], self._levels
        origins = np.array(result.plan.origins)
        # Only the last origin may use the estimates, which were made with all the data.
        path = _trailing(observed, origins)
        path[:, -1] = completed[-len(path) :]
        for step in self.results[:horizon]:
            level = step.run.tracks["famar"].forecast[-len(origins) :]
            level = level + sum(weight * path[-lag] for lag, weight in self._lags.items())
            path = np.concatenate([path, level[None]])
        forecast = self.views[view].measure(path)
        errors = np.full(forecast.shape, np.nan)
        outcomes = self.views[view].measure(_trailing(observed, origins[:-horizon] + horizon))
        errors[:-horizon] = outcomes - forecast[:-horizon]
        plan = self.plan
        bands = predictive(forecast, errors, result.run.scale, horizon, plan.pool, plan.is_output)
        return self._measured.setdefault((view, horizon), (bands, forecast + errors))

    def _rows(self, result: Backtest, bands: Predictive, view: View | None = None) -> pd.DataFrame:
        shown, panel = self.plan.shown, self.plan.panel
        values = {"forecast": bands.forecast[-1, shown]}
        for level in FEWEST_ERRORS:
            values[f"lower{level}"], values[f"upper{level}"] = bands[-1, shown].bounds(level)
        labels = {
            "country": [panel.countries[c] for c in shown],
            "origin": str(panel.periods[-1]),
            "period": str(result.periods[-1]),
            "horizon": result.plan.horizon,
        }
        return pd.DataFrame(labels | {k: view.display(v) if view else v for k, v in values.items()})


def _trailing(levels: Array, periods: np.ndarray) -> Array:
    """(lookback + 1, periods, countries): each period with the levels that lead up to it."""
    return levels[periods + np.arange(_LOOKBACK + 1)[:, None]]


def plan_outlook(panel: Panel, settings: Settings) -> list[Plan]:
    """One plan for each horizon up to `settings.horizon`, always with FAMAR among the models."""
    models = ("famar", *settings.models)
    furthest = make_plan(panel, replace(settings, models=models), scored=False)
    return [
        replace(furthest, settings=replace(furthest.settings, horizon=horizon))
        for horizon in range(1, settings.horizon + 1)
    ]


def outlook(
    panel: Panel, settings: Settings | None = None, *, progress: Progress | None = None
) -> Outlook:
    """Direct forecasts from the panel's last period, for horizons 1 to `settings.horizon`."""
    plans = plan_outlook(panel, settings or Settings())
    ahead = Outlook([Backtest(p, part_of(progress, k, len(plans))) for k, p in enumerate(plans)])
    for note in ahead.notes:
        warnings.warn(note, FamarWarning, stacklevel=2)
    return ahead


def steps_within(plan: Plan) -> int:
    """The furthest horizon that the plan's window leaves room for."""
    return min(MAX_HORIZON, len(plan.panel.periods) - plan.window)
