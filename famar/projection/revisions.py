"""How the data of two rounds differ: what was revised, what is new, and what came or went."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from famar.diagnostics import Diagnostic, note
from famar.model import Array
from famar.panel import TRANSFORMS, Panel, last_observed
from famar.projection.outlook import Outlook

MOVED = ["cause", "country", "indicator", "period", "old", "new", "size"]
_MOST_NAMED = 5
_NOTABLE = 0.01  # standard deviations
_CONSTANT_RATIO = 1e-3  # published figures are rounded


def revised(old: Panel, new: Panel, transforms: Mapping[str, str]) -> Panel:
    """The new round's values, in just the cells that the old round had."""
    values = _values_on(new, old.countries, old.indicators, old.periods)
    values[np.isnan(old.values)] = np.nan
    lacking = np.isnan(values) & ~np.isnan(old.values)
    for c, j in np.argwhere(lacking.any(axis=0)):
        name = transforms.get(old.indicators[j], "log_diff")
        values[:, c, j] = _linked(values[:, c, j], old.values[:, c, j], name)
    monthly = old.monthly and (
        revised(old.monthly, new.monthly, transforms) if new.monthly else old.monthly
    )
    vintages, differs = old.vintages, ~np.isnan(values) & (values != old.values)
    if vintages and differs.any():
        t, c, j = np.nonzero(differs)
        labels = {
            "country": np.array(old.countries, object)[c],
            "indicator": np.array(old.indicators, object)[j],
        }
        vintages = vintages.amended(
            pd.DataFrame(labels | {"period": old.periods.asi8[t], "value": values[differs]})
        )
    return replace(old, values=values, monthly=monthly, vintages=vintages)


def _linked(new: Array, old: Array, transform: str) -> Array:
    """`new`, with its gaps from `old`, on the base that it has in the nearest period of both."""
    both = np.flatnonzero(~np.isnan(new + old))
    if len(both) == 0 or transform == "none":
        return np.where(np.isnan(new), old, new)
    nearest = both[np.abs(np.arange(len(old))[:, None] - both).argmin(axis=1)]
    by_ratio = TRANSFORMS[transform].logs and (old[both] > 0).all()
    moved = old * (new[nearest] / old[nearest]) if by_ratio else old + (new - old)[nearest]
    return np.where(np.isnan(new), moved, new)


def joined(new: Panel, old: Panel) -> Panel:
    """With the series and the earlier periods that only `old` has."""
    countries = tuple(dict.fromkeys((*old.countries, *new.countries)))
    indicators = tuple(dict.fromkeys((*old.indicators, *new.indicators)))
    periods = pd.period_range(min(old.periods[0], new.periods[0]), new.periods[-1])
    values, others = (_values_on(each, countries, indicators, periods) for each in (new, old))
    is_earlier = (periods < new.periods[0])[:, None, None]
    values = np.where(is_earlier | np.isnan(values).all(axis=0), others, values)
    monthly = (
        joined(new.monthly, old.monthly)
        if new.monthly and old.monthly
        else new.monthly or old.monthly
    )
    return replace(
        new,
        values=values,
        countries=countries,
        indicators=indicators,
        periods=periods,
        country_names={**old.country_names, **new.country_names},
        indicator_names={**old.indicator_names, **new.indicator_names},
        facts={**old.facts, **new.facts},
        monthly=monthly,
    )


def _values_on(
    panel: Panel, countries: Sequence[str], indicators: Sequence[str], periods: pd.PeriodIndex
) -> Array:
    places = (
        panel.periods.get_indexer(periods),
        pd.Index(panel.countries).get_indexer(pd.Index(countries)),
        pd.Index(panel.indicators).get_indexer(pd.Index(indicators)),
    )
    return np.pad(panel.values, (0, 1), constant_values=np.nan)[np.ix_(*places)]


def about_the_data(old: Panel, new: Panel) -> Iterator[Diagnostic]:
    for code, panel, other in (("series_gone", old, new), ("series_new", new, old)):
        if names := _only_in(panel, other):
            yield note(code, names=names)
    if new.periods[-1] < old.periods[-1]:
        yield note("rounds_reversed", old_end=str(old.periods[-1]), new_end=str(new.periods[-1]))
    if rebased := [_name(old, c, j) for c, j in np.argwhere(_is_rebased(old, new))]:
        yield note("rebased", names=rebased)


def _only_in(panel: Panel, other: Panel) -> list[str]:
    """Whole countries, whole indicators, and then single series."""
    gaps = np.isnan(_values_on(other, panel.countries, panel.indicators, other.periods))
    lacked, countries, indicators = (np.asarray(gaps.all(axis=k)) for k in (0, (0, 2), (0, 1)))
    single = lacked & ~np.isnan(panel.values).all(axis=0) & ~countries[:, None] & ~indicators
    return [
        *(panel.country_name(panel.countries[c]) for c in np.flatnonzero(countries)),
        *(panel.indicator_name(panel.indicators[j]) for j in np.flatnonzero(indicators)),
        *(_name(panel, c, j) for c, j in np.argwhere(single)),
    ]


def _is_rebased(old: Panel, new: Panel) -> Array:
    """(countries, indicators): the series that differ by one factor, other than 1."""
    values = _values_on(new, old.countries, old.indicators, old.periods)
    ratios = np.ma.masked_invalid(values / np.where(old.values == 0, np.nan, old.values))
    factor = ratios.mean(axis=0)
    is_even = ratios.std(axis=0) < _CONSTANT_RATIO * np.minimum(abs(factor), abs(factor - 1))
    return np.asarray(is_even.filled(False) & (ratios.count(axis=0) > 1))


def _name(panel: Panel, c: int, j: int) -> str:
    return (
        f"{panel.indicator_name(panel.indicators[j])} of {panel.country_name(panel.countries[c])}"
    )


def largest_moves(then: Outlook, latest: Outlook) -> pd.DataFrame:
    """As modelled, with the `size` in standard deviations. A release's `old` is the past mean."""
    old, new = then.data, latest.data
    rows: list[tuple] = []
    transforms = then.prepared.transforms | latest.prepared.transforms
    by_month = (
        set(old.monthly.indicators) & set(new.monthly.indicators)
        if old.monthly and new.monthly
        else set()
    )
    if old.monthly and new.monthly:
        rows += _moves(old.monthly, new.monthly, transforms, by_month)
    rows += _moves(old, new, transforms, set(new.indicators) - by_month)
    table = pd.DataFrame(rows, columns=MOVED).astype({"size": float})
    table = table.iloc[np.argsort(-table["size"].abs().to_numpy(), kind="stable")]
    table = table[table["size"].abs() >= _NOTABLE].groupby("cause").head(_MOST_NAMED)
    return table.sort_values("cause", kind="stable", ignore_index=True)


def _moves(
    old: Panel, new: Panel, transforms: Mapping[str, str], wanted: set[str]
) -> Iterator[tuple]:
    """For each series its largest revision, and its most unusual new value."""
    before = _values_on(old, new.countries, new.indicators, new.periods)
    is_rebased = _is_rebased(new, old)
    for j, label in enumerate(new.indicators):
        if label not in wanted or label not in transforms:
            continue
        transform = TRANSFORMS[transforms[label]]
        was, now = (transform.apply(v[:, :, j], new.per_year) for v in (before, new.values))
        for c, last in enumerate(last_observed(was)):
            past = now[: last + 1, c][~np.isnan(now[: last + 1, c])]
            if len(past) < 2 or past.std() == 0:
                continue
            usual = np.where(np.arange(len(now)) > last, past.mean(), np.nan)
            for cause, earlier in (("releases", usual), ("revisions", was[:, c])):
                sizes = np.nan_to_num(now[:, c] - earlier) / past.std()
                t = len(sizes) - 1 - np.abs(sizes)[::-1].argmax()
                if cause == "releases" or not is_rebased[c, j]:
                    yield (
                        cause,
                        new.countries[c],
                        label,
                        str(new.periods[t]),
                        earlier[t],
                        now[t, c],
                        sizes[t],
                    )
