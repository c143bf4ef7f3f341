"""The backtest and its labelled result."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from famar.diagnostics import Diagnostic, note, warn_of
from famar.errors import FamarError, listed
from famar.evaluation import (
    CONTAIN_AR1,
    SCORES,
    Predictive,
    forecast_errors,
    predictive,
    r_squared,
    score,
)
from famar.forecast.fitting import MATRIX_MODELS
from famar.forecast.lambda_search import Track
from famar.forecast.loop import Run, run_models
from famar.forecast.plan import Plan, make_plan
from famar.model import Array, Mask
from famar.panel import Panel, as_it_stood, seasonal_in_latest_window, series_in_words, within
from famar.panel.assumptions import assumptions
from famar.panel.doubts import doubts
from famar.progress import Progress
from famar.settings import MODELS, Settings

PANDEMIC_YEARS = (2020, 2021)


@dataclass(frozen=True, eq=False)
class Backtest:
    """Public: `forecasts`, `scores`, `settings`, `notes`, `assumptions`, `score()`, `summary()`.

    The other members serve the rest of the package. Their arrays are (origins, countries).
    """

    plan: Plan
    _run: Run

    @property
    def settings(self) -> Settings:
        return self.plan.settings

    @property
    def periods(self) -> pd.PeriodIndex:
        """That each origin forecasts."""
        return self.plan.origin_periods + self.plan.horizon

    @property
    def fitted(self) -> tuple[str, ...]:
        """The models that were asked for, and the two that every score is relative to."""
        return tuple(self._run.tracks)

    def track(self, model: str) -> Track:
        return self._run.tracks[model]

    def with_forecast(self, model: str, forecast: Array) -> "Backtest":
        """Scores other forecasts from the same origins under this model's name."""
        tracks = self._run.tracks | {model: replace(self.track(model), forecast=forecast)}
        return Backtest(self.plan, replace(self._run, tracks=tracks))

    @property
    def first_releases(self) -> Array:
        return self._run.actual

    @property
    def season(self) -> Array:
        return self._run.season

    @property
    def scale(self) -> Array:
        return self._run.scale

    @property
    def normal(self) -> Array:
        """What FAMAR forecasts with every input at its normal value, less the season."""
        kept, mean = self.plan.kept, self.track("mean").forecast - self.season
        return kept * self._run.normal + (1 - kept) * mean

    @property
    def usable(self) -> Mask:
        return self._run.usable

    @cached_property
    def actual(self) -> Array:
        """What the forecasts are scored against."""
        return self.plan.outcomes(self._scored_target)

    @property
    def _scored_target(self) -> Array:
        plan = self.plan
        return (
            plan.target_values if self.settings.scored_against == "latest" else plan.first_releases
        )

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """One row for each country, model and scored origin whose period lies inside the panel."""
        plan, run = self.plan, self._run
        inside = run.usable[:, plan.shown] & self.dates()[:, None]
        column, row = np.nonzero(inside.T)
        cells = row, plan.shown[column]
        labels = {
            "country": np.array(plan.panel.countries, dtype=object)[cells[1]],
            "origin": plan.origin_periods.astype(str)[row],
            "period": self.periods.astype(str)[row],
            "horizon": plan.horizon,
        }
        tables = []
        for model in self.settings.models:
            values = {"forecast": run.tracks[model].forecast[cells], "actual": self.actual[cells]}
            bands = self.bands(model)[cells].columns(run.season[cells] if plan.is_growth else None)
            released = {name: bands[name] for name in ("lower80", "upper80")}  # these stay first
            tables.append(pd.DataFrame(labels | {"model": model} | values | released | bands))
        # R² is relative to the mean, which need not be among the models.
        mean = np.tile(run.tracks["mean"].forecast[cells], len(tables))
        return pd.concat(tables, ignore_index=True).assign(mean=mean)

    @cached_property
    def scores(self) -> pd.DataFrame:
        return self.score()

    def score(
        self, start: str | None = None, end: str | None = None, *, without_2020_21: bool = False
    ) -> pd.DataFrame:
        """Scores over the forecast periods from `start` to `end`; NaN where undefined."""
        plan, dates = self.plan, self.dates(start, end, without_2020_21)
        # Calling a seasonal rise or fall is no skill.
        at_origin = self._scored_target[plan.origins.start :] - self._run.origin_season
        changes = (self.actual - self._run.season - at_origin)[dates]
        errors = {model: self.errors(model)[dates] for model in self._run.tracks}
        has_own = plan.preset.own_ridge is not None
        rows = [
            (
                plan.panel.countries[c],
                plan.horizon,
                model,
                *score(
                    errors[model][:, c],
                    errors["mean"][:, c],
                    errors["ar1"][:, c],
                    changes[:, c],
                    plan.horizon,
                    model in CONTAIN_AR1 or (has_own and model in MATRIX_MODELS),
                ),
            )
            for c in plan.shown
            for model in self.settings.models
        ]
        return pd.DataFrame(rows, columns=["country", "horizon", "model", *SCORES])

    def summary(self) -> pd.DataFrame:
        """Out-of-sample R², with countries down and models across."""
        return self.r2_table(self.dates())

    @cached_property
    def doubts(self) -> tuple[Diagnostic, ...]:
        return doubts(self.plan, self.settings)

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """What is in doubt, and what was skipped or failed."""
        plan, found = self.plan, list(self.doubts)
        usable = self._run.usable[:, plan.shown]
        if short := [plan.panel.countries[c] for c in plan.shown[~usable.all(axis=0)]]:
            series = [(country, self.settings.target) for country in short]
            found.append(note("thin_windows", series=series, countries=short))
        if (earlier := self._run.seasonal & ~seasonal_in_latest_window(plan, self.settings)).any():
            found.append(note("earlier_seasons", which=series_in_words(plan, earlier)))
        for model in self.settings.models:
            failures = self._run.tracks[model].failures.items()
            for why, count in Counter(why for (_, c), why in failures if c in plan.shown).items():
                found.append(note("failed_fits", count=count, model=MODELS[model], why=why))
        return tuple(found)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(map(str, self.diagnostics))

    @property
    def assumed(self) -> tuple[Diagnostic, ...]:
        return assumptions(self.plan, self.settings)

    @property
    def assumptions(self) -> tuple[str, ...]:
        """The choices behind the run, a line each."""
        return tuple(map(str, self.assumed))

    def errors(self, model: str) -> Array:
        return forecast_errors(self.actual, self._run.tracks[model].forecast)

    def bands(self, model: str) -> Predictive:
        plan, forecast = self.plan, self._run.tracks[model].forecast
        errors = forecast_errors(self._run.actual, forecast)
        return predictive(
            forecast, errors, self._run.scale, plan.horizon, plan.pool, plan.is_output
        )

    def dates(
        self, start: str | None = None, end: str | None = None, without_2020_21: bool = False
    ) -> Mask:
        """Which origins count towards a score."""
        inside = within(self.periods, start, end) & (self.periods <= self.plan.panel.periods[-1])
        inside &= self.plan.scored_origins
        return inside & ~(without_2020_21 & np.isin(self.periods.year, PANDEMIC_YEARS))

    def r2_table(
        self, dates: Mask, models: tuple[str, ...] = (), groups: bool = True
    ) -> pd.DataFrame:
        """Without `groups`, only the countries that count towards an average."""
        shown = self.plan.shown if groups else self.plan.averaged
        baseline = self.errors("mean")[dates]
        models = models or self.settings.models
        return pd.DataFrame(
            {m: r_squared(self.errors(m)[dates], baseline)[shown] for m in models},
            index=pd.Index([self.plan.panel.countries[c] for c in shown], name="country"),
        )


def run_backtest(
    plan: Plan, progress: Progress | None = None, earlier: Sequence[Backtest] = ()
) -> Backtest:
    """`earlier` ran the same plan with other models, which are then not fitted again."""
    models = tuple(dict.fromkeys((*plan.settings.models, "mean", "ar1")))
    known = {model: other.track(model) for other in earlier for model in other.fitted}
    run = _shrunk_run(plan, [m for m in models if m == "mean" or m not in known], progress)
    if not run.usable[:, plan.shown].any():
        names = listed([plan.panel.countries[c] for c in plan.shown])
        raise FamarError(
            f"No window holds enough values of {plan.settings.target} for {names}. Choose "
            "another target, other countries, a shorter window or another transform."
        )
    return Backtest(plan, replace(run, tracks={m: known.get(m) or run.tracks[m] for m in models}))


def _shrunk_run(plan: Plan, models: list[str], progress: Progress | None) -> Run:
    """With FAMAR and its comparisons moved towards the mean as far as the horizon calls for."""
    fits = {m: "factors_only" if m == "famar" and plan.factors_alone else m for m in models}
    run = run_models(plan, tuple(dict.fromkeys(fits.values())), progress)
    tracks, mean = {m: run.tracks[fit] for m, fit in fits.items()}, run.tracks["mean"].forecast
    if plan.kept < 1:
        for model in MATRIX_MODELS.keys() & tracks:
            shrunk = mean + plan.kept * (tracks[model].forecast - mean)
            tracks[model] = replace(tracks[model], forecast=shrunk)
    return replace(run, tracks=tracks)


def backtest(
    panel: Panel, settings: Settings | None = None, *, progress: Progress | None = None
) -> Backtest:
    """Forecast from every past origin with what was known then, and score the forecasts.

    Where the panel has vintages, each origin sees the data as they were published at the time.

    Parameters
    ----------
    panel : Panel
        The data, as `read_panel` or `bundled_panel` gives them.
    settings : Settings, optional
        Whatever they leave open follows from the preset and the data.
    progress : callable, optional
        Called with the work done and its total.

    Returns
    -------
    Backtest
        With the tables `forecasts` and `scores`, the methods `summary` and `score`, and the run's
        `settings`, `notes` and `assumptions`.

    Examples
    --------
    >>> import famar
    >>> result = famar.backtest(famar.bundled_panel(), famar.Settings(models=["famar", "ar1"]))
    >>> list(result.summary().columns)
    ['famar', 'ar1']
    """
    settings = settings or Settings()
    result = run_backtest(make_plan(as_it_stood(panel, settings), settings), progress)
    warn_of(result.diagnostics)
    return result
