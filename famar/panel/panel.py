"""The labelled array that every forecast starts from."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from famar.diagnostics import Diagnostic
from famar.errors import FamarError
from famar.panel.vintages import Vintages
from famar.periods import PERIODS_PER_YEAR
from famar.reading import Facts, facts_of_label, size_rank


def no_projections() -> pd.DataFrame:
    columns = ["country", "indicator", "period", "value", "publisher"]
    return pd.DataFrame(columns=columns, dtype=str).astype({"value": float})


@dataclass(frozen=True, eq=False, repr=False)
class Panel:
    """Countries × indicators over consecutive periods.

    Parameters
    ----------
    values : array of shape (periods, countries, indicators)
        As published, with NaN where nothing was observed.
    countries, indicators : sequence of str
        Distinct labels.
    periods : pandas.PeriodIndex
        Consecutive years, quarters or months.
    country_names, indicator_names : mapping, optional
        Readable names for labels that are codes.
    simulated : bool, default False
        Marks every table and figure as simulated.
    facts : mapping, optional
        What the files said of each indicator.
    monthly : Panel, optional
        The monthly series, as published, beside a quarterly panel. A nowcast needs them.
    projections : pandas.DataFrame, optional
        Publishers' own projections, as `country, indicator, period, value, publisher`. They are
        raw values at the publisher's frequency, and never enter a model.

    Examples
    --------
    >>> import numpy as np, pandas as pd, famar
    >>> years = pd.period_range("2000", periods=3, freq="Y")
    >>> famar.Panel(np.ones((3, 2, 1)), ["USA", "DEU"], ["gdp"], years)
    <Panel: 2 countries × 1 indicators, 2000 to 2002>
    """

    values: NDArray[np.float64]
    countries: tuple[str, ...]
    indicators: tuple[str, ...]
    periods: pd.PeriodIndex
    country_names: Mapping[str, str] = field(default_factory=dict)
    indicator_names: Mapping[str, str] = field(default_factory=dict)
    simulated: bool = False
    facts: Mapping[str, Facts] = field(default_factory=dict)
    monthly: "Panel | None" = None
    why_no_monthly: Diagnostic | None = None  # of monthly series that could not be kept
    projections: pd.DataFrame = field(default_factory=no_projections)
    publishers: Mapping[str, str] = field(default_factory=dict)  # by indicator
    vintages: Vintages | None = None  # the latest of which is `values`

    def __post_init__(self) -> None:
        values = np.array(self.values, dtype=float, order="C")
        values.flags.writeable = False  # caches are keyed on the digest
        object.__setattr__(self, "values", values)
        object.__setattr__(self, "countries", tuple(self.countries))
        object.__setattr__(self, "indicators", tuple(self.indicators))
        shape = (len(self.periods), len(self.countries), len(self.indicators))
        if values.shape != shape or 0 in shape:
            raise FamarError(
                f"A panel needs values of shape (periods, countries, indicators) = {shape}, "
                f"with at least one of each; these have shape {values.shape}."
            )
        if len(set(self.countries)) < shape[1] or len(set(self.indicators)) < shape[2]:
            raise FamarError("Two countries or two indicators share a name. Rename one of them.")
        if self.periods.freqstr[0] not in "YQM" or (np.diff(self.periods.asi8) != 1).any():
            raise FamarError(
                "A panel's periods must be consecutive years, quarters or months. "
                "Put NaN in the periods that have no data."
            )
        if np.isinf(values).any():
            t, i, j = np.argwhere(np.isinf(values))[0]
            raise FamarError(
                f"{self.indicators[j]} of {self.countries[i]} is infinite in {self.periods[t]}. "
                "Correct that value or leave it empty."
            )

    def __repr__(self) -> str:
        return (
            f"<{'Simulated panel' if self.simulated else 'Panel'}: {len(self.countries)} countries "
            f"× {len(self.indicators)} indicators, {self.periods[0]} to {self.periods[-1]}>"
        )

    @property
    def frequency(self) -> str:
        """`A`, `Q` or `M`."""
        return self.periods.freqstr[0].replace("Y", "A")

    @property
    def per_year(self) -> int:
        return PERIODS_PER_YEAR[self.frequency]

    @cached_property
    def digest(self) -> str:
        """Changes with any cell or label."""
        labels = (
            self.countries,
            self.indicators,
            str(self.periods[0]),
            sorted(self.country_names.items()),
            sorted(self.indicator_names.items()),
            self.simulated,
            [self.facts_of(indicator) for indicator in self.indicators],
            self.monthly and self.monthly.digest,
            self.vintages and self.vintages.digest,
            self.projections.to_numpy().tolist(),
        )
        return hashlib.sha256(repr(labels).encode() + self.values.tobytes()).hexdigest()

    def country_name(self, country: str) -> str:
        return self.country_names.get(country, country)

    def indicator_name(self, indicator: str) -> str:
        return self.indicator_names.get(indicator, indicator)

    def facts_of(self, indicator: str) -> Facts:
        """What the files said of it, or else what its name says."""
        if indicator in self.facts:
            return self.facts[indicator]
        by_name = facts_of_label(self.indicator_name(indicator))
        return by_name if by_name != Facts() else facts_of_label(indicator)

    def series(self, indicator: str) -> NDArray[np.float64]:
        """(periods, countries)."""
        return self.values[:, :, self.indicators.index(indicator)]

    def example(self, indicator: str) -> pd.Series:
        """The series of the largest economy that has it, from its first value to its last."""
        values = self.series(indicator)
        lacking = np.isnan(values).all(axis=0)
        sizes = [size_rank(label, self.country_name(label)) for label in self.countries]
        country = np.lexsort(np.array([sizes, lacking]))[0]
        name = self.country_name(self.countries[country]) if len(self.countries) > 1 else ""
        series = pd.Series(values[:, country], self.periods, name=name)
        return series.loc[series.first_valid_index() : series.last_valid_index()]

    def take(
        self,
        countries: Sequence[str] | None = None,
        indicators: Sequence[str] | None = None,
        periods: slice = slice(None),
    ) -> "Panel":
        """The part with exactly these labels, in this order, and without `monthly`."""
        countries = self.countries if countries is None else tuple(countries)
        indicators = self.indicators if indicators is None else tuple(indicators)
        rows, columns = (
            _positions(self.countries, countries),
            _positions(self.indicators, indicators),
        )
        ahead = self.projections
        if len(ahead):
            ahead = ahead[ahead["country"].isin(countries) & ahead["indicator"].isin(indicators)]
        return replace(
            self,
            values=self.values[periods][:, rows][:, :, columns],
            countries=countries,
            indicators=indicators,
            periods=self.periods[periods],
            monthly=None,
            projections=ahead,
            vintages=self.vintages and self.vintages.of_series(countries, indicators),
        )

    def to_tidy(self) -> pd.DataFrame:
        """Observed values as `country, indicator, period, value`."""
        by_series = self.values.transpose(1, 2, 0)
        i, j, t = np.nonzero(~np.isnan(by_series))
        return pd.DataFrame(
            {
                "country": np.array(self.countries, dtype=object)[i],
                "indicator": np.array(self.indicators, dtype=object)[j],
                "period": self.periods.astype(str)[t],
                "value": by_series[i, j, t],
            }
        )

    def to_changes(self) -> pd.DataFrame:
        """As `to_tidy`, with a column `vintage` and a row for each change, where there are any."""
        tidy = self.to_tidy()
        if self.vintages is None:
            return tidy
        rows = self.vintages.changes
        rows = rows[rows["period"].between(*self.periods.asi8[[0, -1]])]
        months = pd.PeriodIndex.from_ordinals(self.vintages.months, freq="M").astype(str)
        changes = rows.astype({"country": object, "indicator": object}).assign(
            period=self.periods.astype(str)[rows["period"] - self.periods.asi8[0]],
            vintage=months[np.searchsorted(self.vintages.months, rows["vintage"])],
        )
        dated = self.vintages.cover(self.countries, self.indicators)
        is_plain = ~dated[np.nonzero(~np.isnan(self.values.transpose(1, 2, 0)))[:2]]
        return pd.concat([tidy[is_plain], changes], ignore_index=True)


def _positions(labels: Sequence[str], wanted: Sequence[str]) -> list[int]:
    known = {label: position for position, label in enumerate(labels)}
    if unknown := [label for label in wanted if label not in known]:
        raise FamarError(f"The panel has no country or indicator named {unknown[0]}.")
    return [known[label] for label in wanted]
