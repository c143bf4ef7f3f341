"""Sample paths as labelled rows: each period, the calendar years, the risks and the draws."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from famar.evaluation import BAND_COLUMNS, FEWEST_ERRORS, is_fall, share_of
from famar.model import Array, Indices, Mask
from famar.projection.levels import Measure, View, average_growth
from famar.projection.sample_paths import SamplePaths

YEARS = ["country", "year", "forecast", "carry_over", *BAND_COLUMNS]
RISKS = ["country", "period", "below_zero", "two_falls"]
QUARTERS = 4


def steps_left(origins: pd.PeriodIndex, periods: int) -> Indices:
    """To the end of the year, or of any run of so many periods, that the next period lies in."""
    return np.asarray(periods - (origins.asi8 + 1) % periods)


def period_rows(
    labels: list[str], origins: pd.PeriodIndex, step: int, values: Mapping[str, Array]
) -> pd.DataFrame:
    dates = {"origin": origins.astype(str), "period": (origins + step).astype(str)}
    return pd.DataFrame({"country": labels, **dates, "horizon": step, **values})


def periods(sample: SamplePaths, view: View, fitted: Mask, zero: Array | None) -> pd.DataFrame:
    """`fitted` and `zero`, the outcome at which growth is nil, are (steps, series)."""
    tables = []
    for k in range(len(fitted)):
        figure = sample.figure(view.measure, k + 1, None if zero is None else zero[k])
        figure["forecast"] = np.where(fitted[k], figure["forecast"], np.nan)
        shown = _displayed(figure, view.display)
        tables.append(period_rows(list(sample.labels), sample.origins, k + 1, shown))
    return _by_series(tables)


def years(sample: SamplePaths, flat: SamplePaths | None, view: View) -> pd.DataFrame:
    """This year and next. Without the `flat` level there is no carry-over."""
    tables = []
    for series, left in _by_steps_left(sample, view.periods):
        own = sample[series]
        for later in (0, 1):
            step = left + later * view.periods
            if own.now + step >= len(own.values):
                continue
            figure = own.figure(view.measure, step, 0.0)
            locked = flat[series].measured(view.measure, step)[:, 0] if flat else np.nan
            labels = {
                "country": own.labels,
                "year": np.asarray((own.origins + 1).year, int) + later,
            }
            shown = _displayed(figure | {"carry_over": np.asarray(locked)}, view.display)
            tables.append(pd.DataFrame(labels | shown, index=series))
    return _by_series(tables)[YEARS] if tables else pd.DataFrame(columns=YEARS)


def risks(adjusted: SamplePaths, growth: View, per_year: int) -> pd.DataFrame:
    next_period = (adjusted.origins + 1).astype(str)
    fall = adjusted.figure(growth.measure, 1, 0.0)["below_zero"]
    columns = adjusted.labels, next_period, fall, two_falls(adjusted, per_year)
    return pd.DataFrame(dict(zip(RISKS, columns, strict=True)))


def two_falls(adjusted: SamplePaths, per_year: int) -> Array:
    """For each series, with both among the next four quarters. Months are averaged to quarters."""
    chances, periods = np.full(len(adjusted.labels), np.nan), per_year // QUARTERS
    for series, left in _by_steps_left(adjusted, periods) if periods else ():
        own, steps = adjusted[series], range(left, left + periods * QUARTERS, periods)
        growth = np.array([own.measured(average_growth(periods), step)[:, 1:] for step in steps])
        known = np.where(np.isnan(growth).any(axis=(0, 2)), 0, own.errors_known[steps[-1] - 1])
        chances[series] = share_of(falls_twice(growth), known)
    return chances


def falls_twice(growth: Array) -> Mask:
    """In two periods running along the first axis."""
    falls = is_fall(growth)
    return np.asarray((falls[1:] & falls[:-1]).any(axis=0))


def draws(sample: SamplePaths, view: View, steps: int) -> pd.DataFrame:
    """A row for each draw of each period that has a band."""
    values = np.stack([sample.measured(view.measure, k + 1)[:, 1:] for k in range(steps)], axis=1)
    banded = min(FEWEST_ERRORS.values()) <= sample.errors_known[:steps].T
    series, step = np.nonzero(banded & ~np.isnan(values[..., 0]))
    periods, count = (sample.origins[series] + step + 1).astype(str), values.shape[-1]
    return pd.DataFrame(
        {
            "country": pd.Index(sample.labels)[series].repeat(count),
            "period": periods.repeat(count),
            "horizon": (step + 1).repeat(count),
            "draw": np.tile(np.arange(1, count + 1), len(series)),
            "value": view.display(values[series, step]).ravel(),
        }
    )


def figures(sample: SamplePaths, view: View) -> pd.Series:
    """By country and period or year, published or forecast."""
    span = view.periods
    found: dict[tuple[str, str], float] = {}
    for step in range(2 * span - sample.now, len(sample.values) - sample.now):
        values = view.display(sample.measured(view.measure, step)[:, 0])
        found |= {
            (label, str(end if span == 1 else end.year)): value
            for label, end, value in zip(sample.labels, sample.origins + step, values, strict=True)
            if (end.ordinal + 1) % span == 0
        }
    return pd.Series(found).dropna().rename_axis(["country", "period"])


def _by_steps_left(sample: SamplePaths, periods: int) -> Iterator[tuple[Indices, int]]:
    left = steps_left(sample.origins, periods)
    return ((np.flatnonzero(left == steps), int(steps)) for steps in np.unique(left))


def _displayed(figure: Mapping[str, Array], display: Measure) -> dict[str, Array]:
    return {name: v if name == "below_zero" else display(v) for name, v in figure.items()}


def _by_series(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)
