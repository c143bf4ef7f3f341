"""One window's fit taken apart: rotated factors, impacts with standard errors, contributions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from famar.errors import FamarError
from famar.forecast.backtest import Backtest
from famar.forecast.factor_names import Factor, named_factors
from famar.forecast.factors import FactorRules, Factors, window_factors
from famar.forecast.fitting import Fit, FitRules, fit_window
from famar.forecast.plan import Plan
from famar.forecast.treatments import mean_and_sd, scaled
from famar.forecast.windows import Window
from famar.model import Array, Indices, Mask, Rotated, blas_threads_for, flat, rotate
from famar.panel import within
from famar.progress import Progress

BREAKDOWNS = ("factor", "country", "indicator")
# More draws would add little for A, whose precision is limited by the few blocks.
_LOADING_DRAWS, _IMPACT_DRAWS = 60, 40
BOOTSTRAP_DRAWS = _LOADING_DRAWS + _IMPACT_DRAWS
_LONG_BLOCKS = 3
NOISE = 1.96  # standard errors
_IMPACT_COLUMNS = ("impact", "standard_error"), ("standardised", "standardised_error")


class RotatedFit:
    """`A` and `B` are in the target's units, per standard deviation of a factor or a series."""

    def __init__(
        self,
        factor_rules: FactorRules,
        fit_rules: FitRules,
        window: Window,
        ratio: Array,
        reference: Rotated | None,
        kept: float = 1.0,
    ) -> None:
        self.kept = kept
        self.factor_rules, self.fit_rules, self.window = factor_rules, fit_rules, window
        with blas_threads_for(window.z.size):
            self.factors = window_factors(factor_rules, window)
            self.fit = _shrunk(fit_window(fit_rules, window, self.factors, ratio), window, kept)
        self.rotated = rotated_loadings(self.factors, window.pretrain, reference)
        self.F = self.rotated.factors(self.factors.F)
        self.factor_sd = self.F[window.pretrain : -1].std(axis=0)
        scale = window.y_scale[:, None, None]
        self._A = self.fit.A.reshape(-1, *self.factors.parts.rank)
        self._B = self.fit.B.reshape(-1, *window.z.shape[1:])
        self.A = self.rotated.coefficients(self._A) * self.factor_sd * scale
        self.B = self._B * scale


def _shrunk(fit: Fit, window: Window, kept: float) -> Fit:
    """The fit whose forecast keeps this share of its distance from the window's mean."""
    if kept == 1:
        return fit
    mean = scaled(window.mean - window.y_season - window.y_centre, window.y_scale)
    return replace(
        fit,
        intercept=mean + kept * (fit.intercept - mean),
        A=kept * fit.A,
        own=kept * fit.own,
        B=kept * fit.B,
        forecast=window.mean + kept * (fit.forecast - window.mean),
    )


def rotated_loadings(factors: Factors, pretrain: int, reference: Rotated | None) -> Rotated:
    rotated = rotate(factors.parts.R, factors.parts.C, factors.F[pretrain:-1])
    return rotated.aligned_to(reference) if reference else rotated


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
    def named_factors(self) -> tuple[list[Factor], list[Factor]]:
        plan = self.plan
        return named_factors(plan.panel, self.rotated.R, self.rotated.C, plan.settings.factor_names)

    @property
    def factor_names(self) -> tuple[list[str], list[str]]:
        rows, columns = self.named_factors
        return [factor.label for factor in rows], [factor.label for factor in columns]

    @property
    def own_impacts(self) -> "Impacts":
        return Impacts(self, self.A, in_own_deviations(self.A, self.window))

    @property
    def forecast_countries(self) -> list[int]:
        """Those shown that have a fit in this window."""
        return [int(c) for c in self.plan.shown if np.isfinite(self.fit.forecast[c])]

    @property
    def covers(self) -> dict[str, object]:
        """Columns that tell the reader of a CSV which fit it comes from."""
        plan = self.plan
        first = plan.panel.periods[plan.window_rules.first_row(self.row)]
        window = {"window_from": str(first), "window_to": self.origin}
        return {"target": plan.settings.target, "horizon": plan.horizon} | window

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
        """A: the forecast's move per standard deviation of a factor. `impact` is in the target's
        units, and `standardised` in standard deviations of the country's own target."""
        return self.own_impacts.table(errors)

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

    def standard_errors(self, progress: Progress | None = None) -> "StandardErrors":
        self._errors = self._errors or bootstrap(self, progress)
        return self._errors

    @property
    def _shown(self) -> list[str]:
        return [self.plan.panel.countries[c] for c in self.plan.shown]


@dataclass(frozen=True)
class Impacts:
    """A on the factors of `explained`: that window's own, or the average over several `windows`.

    The arrays are (country, country factor, indicator factor), and NaN where there is no fit.
    """

    explained: Explanation
    points: Array
    standardised: Array
    windows: int = 1

    @property
    def countries(self) -> list[int]:
        """Those shown that have a fit."""
        return [
            int(c) for c in self.explained.plan.shown if np.isfinite(self.standardised[c]).all()
        ]

    def values(self, standardised: bool) -> Array:
        return self.standardised if standardised else self.points

    def errors(self, standardised: bool) -> Array:
        assert self.windows == 1, "windows overlap, so their average has no standard errors"
        errors = self.explained.standard_errors().impacts
        return in_own_deviations(errors, self.explained.window) if standardised else errors

    def table(self, errors: bool = False) -> pd.DataFrame:
        plan, (rows, columns) = self.explained.plan, self.explained.factor_names
        countries = [plan.panel.countries[c] for c in plan.shown]
        table = label_grid(country=countries, country_factor=rows, indicator_factor=columns)
        for standardised, (value, error) in enumerate(_IMPACT_COLUMNS):
            table[value] = self.values(bool(standardised))[plan.shown].ravel()
            if errors:
                table[error] = self.errors(bool(standardised))[plan.shown].ravel()
        return table

    @property
    def covers(self) -> dict[str, object]:
        plan = self.explained.plan
        own = self.explained.covers if self.windows == 1 else all_windows(plan)
        return own | {"unit": plan.change_unit}


def all_windows(plan: Plan) -> dict[str, object]:
    """As `Explanation.covers`, for a table that sums up every window."""
    first, last = plan.origin_periods[[0, -1]].astype(str)
    origins = {"window": plan.window, "first_origin": first, "last_origin": last}
    return {"target": plan.settings.target, "horizon": plan.horizon} | origins


def in_own_deviations(impacts: Array, window: Window) -> Array:
    """Divided by the standard deviation of each country's target in the window."""
    sizes = scaled(impacts, window.y_scale[:, None, None])
    return np.where(window.usable[:, None, None] & np.isfinite(impacts), sizes, np.nan)


def within_noise(values: Array, errors: Array) -> Mask:
    return ~(np.abs(values) > NOISE * errors)


def average_impacts(
    result: Backtest, explained: Explanation, progress: Progress | None = None
) -> Impacts:
    """The mean of A over the windows in which a country has a fit, on the factors of `explained`.

    Each window has factors of its own, so its A and F are first projected on those loadings.
    Where the factors differ only in order and sign, this puts them right and does no more.
    """
    windows, reference = len(result.plan.origins), explained.rotated
    points, standardised = [], []
    for row in range(windows):
        fit = explain_row(result, row)
        rows, columns = reference.R.T @ fit.rotated.R, reference.C.T @ fit.rotated.C
        sd = (rows @ fit.F[fit.window.pretrain : -1] @ columns.T).std(axis=0)
        A = rows @ scaled(fit.A, fit.factor_sd) @ columns.T * sd
        standardised.append(in_own_deviations(A, fit.window))
        points.append(np.where(np.isnan(standardised[-1]), np.nan, A))
        if progress:
            progress(row + 1, windows)
    means = [np.ma.masked_invalid(a).mean(axis=0).filled(np.nan) for a in (points, standardised)]
    return Impacts(explained, means[0], means[1], windows)


def explain(result: Backtest, origin: str | None = None) -> Explanation:
    """Take FAMAR's fit in one window apart, with its factors rotated by varimax.

    Parameters
    ----------
    result : Backtest
        A backtest that ran the model `famar`.
    origin : str, optional
        The window's last period, such as "2019Q4". The default is the latest.

    Returns
    -------
    Explanation
        With the tables `loadings()`, `impacts()`, `idiosyncratic()`, `scree()` and
        `contributions()`.

    Examples
    --------
    >>> import famar
    >>> result = famar.backtest(famar.bundled_panel(), famar.Settings(models=["famar"]))
    >>> famar.explain(result, origin="2019Q4").origin
    '2019Q4'
    """
    plan = result.plan
    if "famar" not in result.fitted:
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
    return Explanation(plan, window, result.track("famar").ratio[row], origin, reference)


def label_grid(**labels: Sequence[str]) -> pd.DataFrame:
    """One row for each combination, in the order of a raveled array."""
    return pd.MultiIndex.from_product(labels.values(), names=labels).to_frame(index=False)


@dataclass(frozen=True)
class StandardErrors:
    """Shaped like the arrays that they belong to. ±1.96 of them is a 95% interval."""

    R: Array
    C: Array
    impacts: Array


def bootstrap(fitted: RotatedFit, progress: Progress | None = None) -> StandardErrors:
    """Refits on blocks of training pairs, with rank and λ/λmax held and the factors aligned."""
    rng, window, rank = np.random.default_rng(0), fitted.window, fitted.factors.parts.rank
    rules = replace(fitted.factor_rules, rank=rank)
    report = progress or (lambda done, total: None)
    R, C, A = [], [], []
    for draw in range(_LOADING_DRAWS):
        with blas_threads_for(window.z.size):
            factors = window_factors(rules, _resampled(window, rng, long=False))
        if factors.parts.rank == rank:
            rotated = rotated_loadings(factors, window.pretrain, fitted.rotated)
            R.append(rotated.R)
            C.append(rotated.C)
        report(draw + 1, BOOTSTRAP_DRAWS)
    for draw in range(_LOADING_DRAWS, BOOTSTRAP_DRAWS):
        sample = _resampled(window, rng, long=True)
        refit = RotatedFit(
            rules, fitted.fit_rules, sample, fitted.fit.ratio, fitted.rotated, fitted.kept
        )
        if refit.factors.parts.rank == rank:
            A.append(refit.A)
        report(draw + 1, BOOTSTRAP_DRAWS)
    if len(R) < _LOADING_DRAWS / 2 or len(A) < _IMPACT_DRAWS / 2:
        raise FamarError("The window is too short for standard errors. Lower the rank.")
    return StandardErrors(_spread(R), _spread(C), _spread(A) * allowance(1 / _LONG_BLOCKS))


def allowance(share: float) -> float:
    """What makes ±1.96 bootstrap errors a 95% interval, with blocks of this share of the sample.

    For a mean, the bootstrap's variance is a circular Bartlett estimate. Its expectation and its
    (Satterthwaite) degrees of freedom follow from the share alone, up to a share of one half.
    """
    expectation = 1 - share
    freedom = expectation**2 / (2 * share / 3 - share**2)
    from scipy.special import ndtri, stdtrit

    return float(stdtrit(freedom, 0.975) / ndtri(0.975) / np.sqrt(expectation))


def circular_blocks(n: int, rng: np.random.Generator, long: bool) -> Indices:
    """n positions, in runs that start anywhere and wrap round the end."""
    length = max(1, -(-n // _LONG_BLOCKS) if long else round(n ** (1 / 3)))
    starts = rng.integers(max(n, 1), size=-(-n // length))
    return ((starts[:, None] + np.arange(length)) % max(n, 1)).ravel()[:n]


def _resampled(window: Window, rng: np.random.Generator, long: bool) -> Window:
    """Pre-training pairs stay apart. Targets are standardised afresh, as pooling relies on it."""
    pretrain, training = window.pretrain, len(window.discount) - window.pretrain
    sample = window.resampled(
        np.r_[circular_blocks(pretrain, rng, long), pretrain + circular_blocks(training, rng, long)]
    )
    sd = mean_and_sd(sample.y.T, sample.weights.T == 0)[1]
    return replace(sample, y=scaled(sample.y, sd[:, None]), y_scale=sample.y_scale * sd)


def _spread(draws: list[Array]) -> Array:
    """The standard deviation over the draws whose fit succeeded."""
    return np.ma.masked_invalid(draws).std(axis=0, ddof=1).filled(np.nan)


def selection_shares(result: Backtest, progress: Progress | None = None) -> pd.DataFrame:
    """For each forecast country, the share of windows in which B uses a country or indicator."""
    plan, ratios = result.plan, result.track("famar").ratio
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
    table = label_grid(
        country=[panel.countries[c] for c in plan.shown], name=panel.countries + panel.indicators
    )
    table.insert(1, "side", sides * len(plan.shown))
    windows = np.maximum(result.usable[:, plan.shown].sum(axis=0), 1)
    return table.assign(share=(counts / windows[:, None]).ravel())
