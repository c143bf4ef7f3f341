"""The outlook that a user holds: a joint forecast, and its tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from famar.diagnostics import Diagnostic, notes_in, warn_of, warnings_in
from famar.errors import FamarError
from famar.forecast import Backtest
from famar.model import Array, Indices
from famar.panel import Data, Panel
from famar.projection import checks, tables
from famar.projection.assumptions import Assumed, assume
from famar.projection.conditions import JointForecast
from famar.projection.contributions import contributions, filled_inputs
from famar.projection.estimates import Estimates
from famar.projection.groups import Group
from famar.projection.levels import (
    Form,
    View,
    views_of,
    why_no_years,
    yearly_view,
)
from famar.projection.own_trend import trends_in, with_trends
from famar.projection.sample_paths import SamplePaths, sample_paths
from famar.projection.scenarios import Scenario, Scenarios, find_series, scenarios_in, unused_name
from famar.projection.track_record import band_coverage
from famar.settings import Settings, scenario_part, without_scenarios

_DECIMALS = 10  # so that an assumed value reads as it was typed


class Response(NamedTuple):
    """`table` has `country, period, horizon, forecast, shocked, change`, in the target's units."""

    table: pd.DataFrame
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Outlook:
    """Public: `forecasts`, `annual`, `risks`, `filled`, `settings`, `notes`, `assumptions`,
    `table()`, `draws()`, `coverage()`, `contributions()`, `given()` and `scenario()`.
    """

    joint: JointForecast
    settings: Settings
    groups: tuple[Group, ...]
    assumed: Assumed | None = None
    unconditional: "Outlook | None" = None
    untouched: "Outlook | None" = None  # without the user's trends too
    scenarios: Mapping[str, "Outlook"] = field(default_factory=dict)  # beside the baseline
    spent: tuple[Diagnostic, ...] = ()  # of paths that had no open period left
    _tables: dict[str, pd.DataFrame] = field(default_factory=dict, init=False, repr=False)

    @property
    def baseline(self) -> "Outlook":
        return self.unconditional or self

    @property
    def given_paths(self) -> Scenario:
        """What it takes as given, less any path whose periods are all published."""
        return self.assumed.scenario if self.assumed else Scenario()

    @property
    def estimates(self) -> Estimates:
        return self.joint.prior.estimates

    @property
    def prepared(self) -> Data:
        """The data as the model takes them, with every choice that led there."""
        return self.estimates.plan

    @property
    def panel(self) -> Panel:
        return self.prepared.panel

    @property
    def data(self) -> Panel:
        """What a stored run must hold."""
        months = self.estimates.months
        return replace(self.estimates.published, monthly=months.panel if months else None)

    @property
    def countries(self) -> Indices:
        """Those that were asked for and have a forecast."""
        return self.estimates.countries

    @property
    def origins(self) -> pd.PeriodIndex:
        """For every country of the panel."""
        return self.panel.periods[self.estimates.starts]

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self.estimates.backtests[0].assumptions

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The warnings first."""
        own = self.assumed.diagnostics if self.assumed else self.spent
        found = (*own, *checks.of_outlook(self.baseline.joint, self.groups))
        return (*warnings_in(found), *notes_in(found))

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(map(str, self.diagnostics))

    @property
    def seasonal(self) -> bool:
        """Whether a pattern was taken out of any growth that is shown."""
        shown = np.concatenate([self._listed, *(group.members for group in self.groups)])
        return bool(self.estimates.paths.seasonal[shown].any())

    @cached_property
    def views(self) -> dict[str, View]:
        return views_of(self.estimates.plan, self.seasonal)

    def table(self, view: str | None = None) -> pd.DataFrame:
        """FAMAR's forecasts as `growth`, `annualised`, `yoy`, `level` or `modelled`."""
        name = self._view_name(view)
        if name not in self._tables:
            chosen, steps = self.views[name], np.arange(self.settings.horizon)[:, None]
            sample = self._sample(chosen.form, chosen.is_growth)
            fitted = steps <= sample.origins.asi8 - self.estimates.plan.origin_periods.asi8[0]
            table = tables.periods(sample, chosen, fitted, self._zero(chosen, fitted.shape))
            baseline = self.baseline.table(name) if self.assumed else None
            self._tables[name] = self._marked(table, table["period"], baseline)
        return self._tables[name].copy()

    def draws(self, view: str | None = None) -> pd.DataFrame:
        """The joint draws behind every band, as `country, period, horizon, draw, value`.

        A draw's number stands for one future of all countries and periods. Periods without a band
        have no draws.
        """
        chosen = self.views[self._view_name(view)]
        return tables.draws(
            self._sample(chosen.form, chosen.is_growth), chosen, self.settings.horizon
        )

    @cached_property
    def annual(self) -> pd.DataFrame:
        """Growth this year and next in per cent. Empty where the level cannot be rebuilt."""
        table, view = pd.DataFrame(columns=tables.YEARS), self._yearly
        if view:
            flat = self._sample("flat") if view.is_growth else None
            table = tables.years(self._sample(view.form, view.is_growth), flat, view)
        baseline = self.baseline.annual if self.assumed else None
        return self._marked(table, table["year"].astype(str), baseline)

    @cached_property
    def risks(self) -> pd.DataFrame:
        """The chance of a fall in the next period, and of two running within four quarters."""
        table = pd.DataFrame(columns=tables.RISKS)
        if "growth" in self.views:
            table = tables.risks(
                self._sample("adjusted"), self.views["growth"], self.panel.per_year
            )
        return self._marked(table, table["period"], None)

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """Every model's forecasts, in the units of the transformed target."""
        parts = []
        for model in self.settings.models:
            if model == "famar":
                table = self._by_horizon(self.table("modelled"))
            else:
                results = self.estimates.backtests[: self.settings.horizon]
                table = pd.concat(self._rival(model, result) for result in results)
                if self.assumed:
                    table = table.assign(baseline=table["forecast"], assumed=False)
            table.insert(4, "model", model)
            parts.append(table)
        return pd.concat(parts, ignore_index=True)

    def figures(self, view: str) -> pd.Series:
        """By country and period, published or forecast: in this view, and for calendar years."""
        chosen, yearly = self.views[view], self._yearly if self.panel.per_year > 1 else None
        return pd.concat(
            tables.figures(self._sample(each.form, chosen.is_growth, drawn=False), each)
            for each in filter(None, (chosen, yearly))
        )

    def coverage(self, view: str | None = None, *, without_2020_21: bool = False) -> pd.DataFrame:
        """The share of past outcomes that fell inside each band, over the countries shown."""
        chosen = self.views[self._view_name(view)]
        return band_coverage(self.estimates, chosen, self.settings.horizon, without_2020_21)

    @cached_property
    def filled(self) -> pd.DataFrame:
        """The inputs that each origin lacks, and the estimates that stood in for them."""
        return filled_inputs(self.estimates, self.countries)

    def contributions(self, by: str = "factor") -> pd.DataFrame:
        """Parts that add up to FAMAR's `forecasts`, by `factor`, `country` or `indicator`."""
        return self._by_horizon(contributions(self.joint, self._listed, by, self.settings.horizon))

    def given(self, paths: Mapping[tuple[str, str], Sequence[float | None] | str]) -> "Outlook":
        """The outlook if some series follow the paths that are assumed for them.

        Parameters
        ----------
        paths : mapping of (country, indicator) to a sequence of numbers
            Each runs from the series' first unpublished period. It is growth in per cent on the
            period before for a series that is logged, and its own values otherwise. `None` leaves
            a period free. A group may stand for the country. Paths that this outlook already
            assumes for other series stay.

        Returns
        -------
        Outlook
            Its tables gain the columns `baseline` and `assumed`.

        Examples
        --------
        >>> import famar
        >>> ahead = famar.outlook(famar.bundled_panel(), famar.Settings(horizon=2))
        >>> table = ahead.given({("USA", "gdp"): [0, -0.5]}).table()
        >>> list(table[table["assumed"]]["forecast"])
        [0.0, -0.5]
        """
        keyed: dict[str, Any] = {
            key if isinstance(key, str) else ":".join(key): path for key, path in paths.items()
        }
        ahead = under(
            self.baseline, replace(self.settings, assume={**self.settings.assume, **keyed})
        )
        warn_of(warnings_in(ahead.assumed.diagnostics if ahead.assumed else ()))
        return ahead

    def scenario(
        self,
        shocks: Mapping[tuple[str, str], float] | None = None,
        factor_shocks: Mapping[tuple[int, int], float] | None = None,
    ) -> Response:
        """Move last values, by (country, indicator), or factors, by their numbers from 1.

        A value moves in per cent where its transform takes logarithms and otherwise in its own
        units. A factor moves in standard deviations.
        """
        found = {find_series(self.panel, ":".join(key)): v for key, v in (shocks or {}).items()}
        scenario = Scenario(shocks=found, factor_shocks=factor_shocks or {})
        return response(self, _conditional(self.baseline, scenario))

    @property
    def _yearly(self) -> View | None:
        return None if why_no_years(self.prepared) else yearly_view(self.prepared)

    @property
    def _listed(self) -> Indices:
        """Runs that start from the panel's last period list the countries without forecasts too."""
        return (
            self.estimates.plan.shown
            if self.settings.start_from == "last_period"
            else self.countries
        )

    def _sample(self, form: Form, with_groups: bool = True, drawn: bool = True) -> SamplePaths:
        """Groups have growth, but no level or modelled value of their own."""
        return sample_paths(self.joint, form, self._listed, self.groups * with_groups, drawn)

    def _zero(self, view: View, shape: tuple[int, ...]) -> Array | None:
        if view.form == "modelled" and self.prepared.is_growth:
            forecast = self.estimates.forecast
            return forecast.season[forecast.cells(self.estimates.starts)][:, self._listed]
        return np.zeros(shape) if view.is_growth else None

    def _rival(self, model: str, result: Backtest) -> pd.DataFrame:
        rows = self.estimates.starts[self._listed] - result.plan.origins.start
        cells = rows.clip(0), self._listed
        bands = result.bands(model)[cells]
        values = bands.columns(result.season[cells] if self.prepared.is_growth else None)
        values = {"forecast": np.where(rows < 0, np.nan, bands.forecast)} | values
        labels = [self.panel.countries[c] for c in self._listed]
        return tables.period_rows(labels, self.origins[self._listed], result.plan.horizon, values)

    def _marked(
        self, table: pd.DataFrame, periods: pd.Series, baseline: pd.DataFrame | None
    ) -> pd.DataFrame:
        """With the baseline, and whether the user set the target in some part of each period."""
        if self.assumed is None:
            return table
        numbers = table.select_dtypes(float).columns
        table[numbers] = table[numbers].round(_DECIMALS) + 0.0  # and no negative zero
        if baseline is not None:
            table["baseline"] = baseline["forecast"]
        rows = list(zip(table["country"], periods, strict=True))
        typed = self.assumed.table[self.assumed.table["indicator"] == self.settings.target]
        table["assumed"] = _set_by(typed, rows, {})
        if self.assumed.scenario.judged:
            members = {g.name: [self.panel.countries[c] for c in g.members] for g in self.groups}
            for each in self.joint.aggregates:
                members[self.panel.countries[each.country]] = [
                    self.panel.countries[c] for c in each.members
                ]
            table["judged"] = _set_by(typed[typed["judgement"]], rows, members)
        return table

    def _by_horizon(self, table: pd.DataFrame) -> pd.DataFrame:
        """And then as the countries are listed."""
        place = {self.panel.countries[c]: k for k, c in enumerate(self._listed)}
        order = np.lexsort((table["country"].map(place), table["horizon"]))
        return table.iloc[order].reset_index(drop=True)

    def _view_name(self, view: str | None) -> str:
        if view is not None and view not in self.views:
            raise FamarError(
                f"This target's transform allows the views {', '.join(self.views)}, not {view!r}."
            )
        return view or next(iter(self.views))


def _set_by(
    typed: pd.DataFrame, rows: Sequence[tuple[str, str]], members: Mapping[str, Sequence[str]]
) -> list[bool]:
    """Whether a typed period or year overlaps each row's, for its country or one of its members."""
    periods = typed.groupby("country")["period"].agg(list)
    return [
        any(
            own.startswith(period) or period.startswith(own)
            for label in (country, *members.get(country, ()))
            for own in periods.get(label, ())
        )
        for country, period in rows
    ]


def under(model: Outlook, settings: Settings) -> Outlook:
    """With the trends, judgement, paths and shocks of these settings, and no others."""
    model = model.untouched or model
    if settings == without_scenarios(settings):
        return model
    asked, multipliers = scenarios_in(settings, model.panel), settings.multipliers
    trends = trends_in(model.estimates, settings.trend)
    baseline = replace(
        model,
        joint=with_trends(model.joint, trends),
        untouched=model,
        settings=replace(model.settings, trend=settings.trend, multipliers=multipliers),
    )
    beside = {name: _conditional(baseline, scenario) for name, scenario in asked.named.items()}
    ahead = _conditional(baseline, asked.assumed)
    named = {name: each.given_paths for name, each in beside.items()}
    dated = Scenarios(ahead.given_paths, named, asked.shocked)
    if asked.shocked:
        beside[unused_name("Shocks", beside)] = _conditional(baseline, asked.shocked)
    if not dated.assumed and not asked.assumed.paths:
        ahead = replace(baseline, spent=ahead.assumed.diagnostics if ahead.assumed else ())
    stored = replace(baseline.settings, **scenario_part(settings) | dated.as_settings())
    return replace(ahead, settings=stored, unconditional=baseline, scenarios=beside)


def response(ahead: Outlook, shocked: Outlook) -> Response:
    """The change that a shock makes to the baseline, on top of this outlook's forecasts."""
    assert shocked.assumed is not None
    ours, theirs = (each.forecasts.query("model == 'famar'") for each in (ahead, shocked))
    change = theirs["forecast"] - theirs["baseline"]
    table = ours[["country", "period", "horizon", "forecast"]]
    table = table.assign(shocked=table["forecast"] + change, change=change)
    return Response(table, tuple(map(str, shocked.assumed.diagnostics)))


def _conditional(baseline: Outlook, scenario: Scenario) -> Outlook:
    assumed = assume(baseline.joint, baseline.groups, scenario, baseline.settings.multipliers)
    return replace(baseline, joint=assumed.joint, assumed=assumed, unconditional=baseline)
