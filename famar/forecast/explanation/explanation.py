"""What one window's FAMAR fit says, as labelled tables."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from famar.errors import FamarError
from famar.forecast.backtest import Backtest
from famar.forecast.explanation.rotated_fit import RotatedFit
from famar.forecast.explanation.standard_errors import StandardErrors, bootstrap
from famar.forecast.plan import Plan
from famar.forecast.windows.window import Window
from famar.model import Array, Rotated, flat
from famar.panel import within
from famar.progress import Progress

BREAKDOWNS = ("factor", "country", "indicator")


class Explanation(RotatedFit):
    """Public: `origin`, `loadings()`, `impacts()`, `idiosyncratic()`, `scree()` and
    `contributions()`.
    """

    def __init__(
        self, plan: Plan, window: Window, ratio: Array, origin: int, reference: Rotated | None
    ) -> None:
        super().__init__(plan.factor_rules, plan.fit_rules, window, ratio, reference, plan.kept)
        self.plan, self.row = plan, origin
        self.origin = str(plan.panel.periods[origin])
        self._errors: StandardErrors | None = None

    @cached_property
    def factor_names(self) -> tuple[list[str], list[str]]:
        panel = self.plan.panel
        return (
            _named("C", self.rotated.R, [panel.country_name(c) for c in panel.countries]),
            _named("I", self.rotated.C, [panel.indicator_name(i) for i in panel.indicators]),
        )

    @property
    def forecast_countries(self) -> list[int]:
        """Those shown that have a fit in this window."""
        return [int(c) for c in self.plan.shown if np.isfinite(self.fit.forecast[c])]

    def loadings(self, errors: bool = False) -> pd.DataFrame:
        """Varimax loadings of countries and indicators, with bootstrap standard errors if asked."""
        panel, tables = self.plan.panel, []
        for side, labels, names, key in zip(
            ("country", "indicator"),
            (panel.countries, panel.indicators),
            self.factor_names,
            "RC",
            strict=True,
        ):
            table = label_grid(side=[side], name=labels, factor=names)
            table["loading"] = getattr(self.rotated, key).ravel()
            if errors:
                table["standard_error"] = getattr(self.standard_errors(), key).ravel()
            tables.append(table)
        return pd.concat(tables, ignore_index=True)

    def impacts(self, errors: bool = False) -> pd.DataFrame:
        """A: the forecast's move, in the target's units, per standard deviation of a factor."""
        rows, columns = self.factor_names
        table = label_grid(country=self._shown, country_factor=rows, indicator_factor=columns)
        table["impact"] = self.A[self.plan.shown].ravel()
        if errors:
            table["standard_error"] = self.standard_errors().impacts[self.plan.shown].ravel()
        return table

    def idiosyncratic(self) -> pd.DataFrame:
        """B where it is not zero, per standard deviation of each series."""
        panel = self.plan.panel
        table = label_grid(country=self._shown, source=panel.countries, indicator=panel.indicators)
        table["impact"] = self.B[self.plan.shown].ravel()
        return table[table["impact"].abs() > 0].reset_index(drop=True)

    def scree(self) -> pd.DataFrame:
        """Each component's share of the variance, and the rank that their ratios suggest."""
        sides = zip(("country", "indicator"), self.factors.spectra, strict=True)
        rows = [
            (
                side,
                k,
                value / (spectrum.values.sum() or np.nan),
                k == int(spectrum.suggested_rank()),
            )
            for side, spectrum in sides
            for k, value in enumerate(spectrum.values, start=1)
        ]
        return pd.DataFrame(rows, columns=["side", "component", "share", "suggested"])

    def contributions(self, by: str = "factor") -> pd.DataFrame:
        """Parts that add up to each forecast, by `factor`, source `country` or `indicator`."""
        if by not in BREAKDOWNS:
            raise FamarError(f"Contributions come by {', '.join(BREAKDOWNS)}, not by {by!r}.")
        window, fit, panel = self.window, self.fit, self.plan.panel
        if by == "factor":
            rows, columns = self.factor_names
            names = [f"{row} × {column}" for row in rows for column in columns] + ["Idiosyncratic"]
            pairs = flat(self.rotated.coefficients(self._A) * self.F[-1])
            parts = np.c_[pairs, fit.B @ self.factors.U[-1].ravel()]
        elif by == "country":
            names = [panel.country_name(country) for country in panel.countries]
            parts = (self.coefficients_on_series * window.z[-1]).sum(axis=2)
        else:
            names = [panel.indicator_name(indicator) for indicator in panel.indicators]
            parts = (self.coefficients_on_series * window.z[-1]).sum(axis=1)
        values = np.c_[fit.intercept, self.own_part(window), parts] * window.y_scale[:, None]
        values[:, 0] += window.y_centre + window.y_season
        table = label_grid(country=self._shown, part=["Baseline", "Own history", *names])
        return table.assign(contribution=values[self.plan.shown].ravel())

    @cached_property
    def coefficients_on_series(self) -> Array:
        """(country forecast, source country, indicator), for standardised values."""
        return self.factors.parts.coefficients_on_x(self._A, self._B)

    def own_part(self, window: Window) -> Array:
        return (self.fit.own * window.own[:, -1, : self.fit.own.shape[1]]).sum(axis=1)

    def standard_errors(self, progress: Progress | None = None) -> StandardErrors:
        self._errors = self._errors or bootstrap(self, progress)
        return self._errors

    @property
    def _shown(self) -> list[str]:
        return [self.plan.panel.countries[c] for c in self.plan.shown]


def explain(result: Backtest, origin: str | None = None) -> Explanation:
    """FAMAR's fit at an origin, the last by default. Factors keep the last window's order."""
    plan = result.plan
    if "famar" not in result.run.tracks:
        raise FamarError("Only FAMAR can be explained. Add famar to the models.")
    latest = explain_row(result, len(plan.origins) - 1)
    if origin is None:
        return latest
    rows = np.flatnonzero(within(plan.origin_periods, origin, origin))
    if len(rows) == 0:
        raise FamarError(
            f"No forecast starts from {origin}. Choose an origin from {plan.origin_periods[0]} "
            f"to {plan.origin_periods[-1]}."
        )
    return explain_row(result, int(rows[-1]), latest.rotated)


def explain_row(result: Backtest, row: int, reference: Rotated | None = None) -> Explanation:
    plan, origin = result.plan, result.plan.origins[row]
    window = plan.window_at(origin)
    return Explanation(plan, window, result.run.tracks["famar"].ratio[row], origin, reference)


def label_grid(**labels: Sequence[str]) -> pd.DataFrame:
    """One row for each combination, in the order of a raveled array."""
    return pd.MultiIndex.from_product(labels.values(), names=labels).to_frame(index=False)


def _named(letter: str, loadings: Array, members: Sequence[str]) -> list[str]:
    """After the two members that load most, where the second is at least half the first."""
    names = []
    for k, column in enumerate(loadings.T, start=1):
        size = np.abs(column)
        top = [i for i in np.argsort(-size, kind="stable")[:2] if size[i] >= size.max() / 2]
        words = [members[i] + (" (−)" if column[i] < 0 else "") for i in top]
        names.append(f"{letter}{k}: {', '.join(words)}")
    return names
