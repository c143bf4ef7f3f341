"""What one window's FAMAR fit says, in the rotated basis that people read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from famar.errors import FamarError
from famar.forecast.backtest import Backtest
from famar.forecast.factors import window_factors
from famar.forecast.fitting import fit_window
from famar.forecast.plan import Plan
from famar.forecast.windows.window import Window
from famar.model.arrays import Array, Indices, flat
from famar.model.rotation import Rotated, rotate
from famar.model.threads import blas_threads_for
from famar.panel.selection import within
from famar.progress import Progress

BOOTSTRAP_DRAWS = 100
BREAKDOWNS = ("factor", "country", "indicator")


@dataclass(frozen=True)
class StandardErrors:
    """Shaped like the arrays that they belong to."""

    R: Array
    C: Array
    impacts: Array


class Explanation:
    """Public: `origin`, `loadings()`, `impacts()`, `idiosyncratic()`, `scree()` and
    `contributions()`.
    """

    def __init__(
        self, plan: Plan, window: Window, ratio: Array, origin: int, reference: Rotated | None
    ) -> None:
        self.plan, self.window, self.row = plan, window, origin
        self.origin = str(plan.panel.periods[origin])
        with blas_threads_for(window.z.size):
            self.factors = window_factors(plan.factor_rules, window)
            self.fit = fit_window(plan.fit_rules, window, self.factors, ratio)
        parts, training = self.factors.parts, slice(window.pretrain, -1)
        rotated = rotate(parts.R, parts.C, self.factors.F[training])
        self.rotated = rotated.aligned_to(reference) if reference else rotated
        self.F = self.rotated.factors(self.factors.F)
        self.factor_sd = self.F[training].std(axis=0)
        scale = window.y_scale[:, None, None]
        self._A = self.fit.A.reshape(-1, *parts.rank)
        self._B = self.fit.B.reshape(-1, *window.z.shape[1:])
        # Per standard deviation of each factor and of each series, in the target's units.
        self.A = self.rotated.coefficients(self._A) * self.factor_sd * scale
        self.B = self._B * scale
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
            table = _grid(side=[side], name=labels, factor=names)
            table["loading"] = getattr(self.rotated, key).ravel()
            if errors:
                table["standard_error"] = getattr(self.standard_errors(), key).ravel()
            tables.append(table)
        return pd.concat(tables, ignore_index=True)

    def impacts(self, errors: bool = False) -> pd.DataFrame:
        """A: the forecast's move, in the target's units, per standard deviation of a factor."""
        rows, columns = self.factor_names
        table = _grid(country=self._shown, country_factor=rows, indicator_factor=columns)
        table["impact"] = self.A[self.plan.shown].ravel()
        if errors:
            table["standard_error"] = self.standard_errors().impacts[self.plan.shown].ravel()
        return table

    def idiosyncratic(self) -> pd.DataFrame:
        """B where it is not zero, per standard deviation of each series."""
        panel = self.plan.panel
        table = _grid(country=self._shown, source=panel.countries, indicator=panel.indicators)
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
        values[:, 0] += window.y_centre
        table = _grid(country=self._shown, part=["Baseline", "Own history", *names])
        return table.assign(contribution=values[self.plan.shown].ravel())

    @cached_property
    def coefficients_on_series(self) -> Array:
        """(country forecast, source country, indicator), for standardised values."""
        return self.factors.parts.coefficients_on_x(self._A, self._B)

    def own_part(self, window: Window) -> Array:
        return (self.fit.own * window.own[:, -1, : self.fit.own.shape[1]]).sum(axis=1)

    def standard_errors(self, progress: Progress | None = None) -> StandardErrors:
        self._errors = self._errors or self.bootstrap(BOOTSTRAP_DRAWS, progress)
        return self._errors

    def bootstrap(self, draws: int, progress: Progress | None = None) -> StandardErrors:
        """Refit on blocks of training pairs, with rank and λ/λmax held and the factors aligned."""
        rng, pretrain, n = np.random.default_rng(0), self.window.pretrain, len(self.window.discount)
        rank = self.factors.parts.rank
        plan = replace(self.plan, settings=replace(self.plan.settings, rank=rank))
        refits = []
        for draw in range(draws):
            rows = np.r_[_blocks(pretrain, rng), pretrain + _blocks(n - pretrain, rng)]
            refit = Explanation(
                plan, self.window.resampled(rows), self.fit.ratio, self.row, self.rotated
            )
            if refit.factors.parts.rank == rank:
                refits.append((refit.rotated.R, refit.rotated.C, refit.A))
            if progress:
                progress(draw + 1, draws)
        if len(refits) < draws / 2:
            raise FamarError("The window is too short for standard errors. Lower the rank.")
        return StandardErrors(*(_spread(np.array(side)) for side in zip(*refits, strict=True)))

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


def selection_shares(result: Backtest, progress: Progress | None = None) -> pd.DataFrame:
    """For each forecast country, the share of windows in which B uses a country or indicator."""
    plan, ratios = result.plan, result.run.tracks["famar"].ratio
    panel = plan.panel
    counts = np.zeros((len(plan.shown), len(panel.countries) + len(panel.indicators)))
    active = np.flatnonzero((ratios[:, plan.shown] < 1).any(axis=1))
    with blas_threads_for(plan.window * panel.values[0].size):
        for done, row in enumerate(active, start=1):
            window = plan.window_at(plan.origins[row])
            factors = window_factors(plan.factor_rules, window)
            B = fit_window(plan.fit_rules, window, factors, ratios[row]).B
            used = np.abs(B[plan.shown]).reshape(-1, *window.z.shape[1:]) > 1e-12
            counts += np.c_[used.any(axis=2), used.any(axis=1)]
            if progress:
                progress(done, len(active))
    sides = ["country"] * len(panel.countries) + ["indicator"] * len(panel.indicators)
    table = _grid(
        country=[panel.countries[c] for c in plan.shown], name=panel.countries + panel.indicators
    )
    table.insert(1, "side", sides * len(plan.shown))
    windows = np.maximum(result.run.usable[:, plan.shown].sum(axis=0), 1)
    return table.assign(share=(counts / windows[:, None]).ravel())


def _grid(**labels: Sequence[str]) -> pd.DataFrame:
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


def _blocks(n: int, rng: np.random.Generator) -> Indices:
    """A circular block bootstrap of n positions."""
    length = max(1, round(n ** (1 / 3)))
    starts = rng.integers(max(n, 1), size=-(-n // length))
    return ((starts[:, None] + np.arange(length)) % max(n, 1)).ravel()[:n]


def _spread(draws: Array) -> Array:
    """The standard deviation over the draws whose fit succeeded."""
    return np.ma.masked_invalid(draws).std(axis=0, ddof=1).filled(np.nan)
