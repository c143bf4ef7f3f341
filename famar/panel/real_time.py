"""The months in which a backtest and `--as-of` look at the data, and the delays that they use."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from famar.errors import FamarError
from famar.model import Array, Mask
from famar.panel.delays import (
    download_month,
    given_delays,
    inferred_delays,
    month_name,
    vintage_months,
)
from famar.panel.panel import Panel, no_projections
from famar.panel.releases import Releases
from famar.panel.selection import last_observed, select, up_to_date
from famar.panel.target import choose_target
from famar.periods import parse_period
from famar.settings import Remedy, Settings, as_asked

FEWEST_ORIGINS = 12  # with a vintage of their own: fewer could neither be scored nor size a band


def real_time_of(
    levels: Panel, whole: Panel, target: str, window: int, delays: Mapping[str, int]
) -> Releases | None:
    """For a backtest on a part of `whole`. None where the vintages are too few for a test."""
    if levels.vintages is None:
        return None
    releases = _releases(levels, whole, target, _today(whole, target, delays), delays)
    # A stored run has every delay as given, and must give the same numbers.
    releases = replace(releases, given=np.ones_like(releases.given))
    _, is_true = origin_months(releases, target)
    return releases if is_true[window:].sum() >= FEWEST_ORIGINS else None


def origin_months(releases: Releases, target: str) -> tuple[Array, Mask]:
    """The month whose data each period sees as a forecast's origin, and whether that is true.

    A true one is the month by which the period's target was out for every country that published
    it before any published the next. Any other origin, as before the first vintage, gets the
    earliest vintage that holds it: its errors inform λ and the bands, and are not scored. Those
    from which the outlook starts get infinity, and so see today's data.
    """
    levels = releases.panel
    out = releases.first_published[:, :, levels.indicators.index(target)]
    earliest = np.minimum.accumulate(out.min(axis=1)[::-1])[::-1]
    in_time = out < np.append(earliest[1:], np.inf)[:, None]
    months = np.where(
        in_time.any(axis=1), out.max(axis=1, where=in_time, initial=-np.inf), earliest
    )

    first, last = vintage_months(levels)[0], last_observed(levels.series(target))
    is_past = np.arange(len(months)) < last[up_to_date(last, levels.per_year)].min()
    is_true = in_time.any(axis=1) & (months >= first) & is_past
    months = months.clip(first, out.max(where=np.isfinite(out), initial=first))
    return np.where(is_past, months, np.inf), is_true


def _today(whole: Panel, target: str, delays: Mapping[str, int]) -> int:
    months = whole.monthly or whole
    prompt = given_delays(delays, whole, target, months.countries, months.indicators) == 0
    by_ends = download_month(whole.take(indicators=[target]), whole.monthly, prompt)
    return max([by_ends, *vintage_months(whole, whole.monthly)])


def _releases(
    part: Panel, whole: Panel, target: str, today: int, delays: Mapping[str, int]
) -> Releases:
    """Of a part of `whole`. A quarter made of months comes out with its last month."""
    given = given_delays(delays, whole, target, part.countries, part.indicators)
    tables = [
        pd.DataFrame(inferred_delays(panel, today), panel.countries, panel.indicators)
        .where(~np.isnan(panel.values).all(axis=0))
        .reindex(index=part.countries, columns=part.indicators)
        for panel in (whole.monthly, whole)
        if panel and (panel is whole or panel.per_year > whole.per_year)
    ]
    if part.per_year == whole.per_year:
        tables[0][target] = tables[-1][target]
    used = np.where(np.isnan(given), tables[0].fillna(tables[-1]).fillna(0), given)
    return Releases(part, today, used.astype(np.intp), ~np.isnan(given), strict=True)


def as_it_stood(panel: Panel, settings: Settings) -> Panel:
    """The panel at the end of the month `settings.as_of`, with no vintage later than that."""
    if settings.as_of is None or not isinstance(panel, Panel):
        return panel
    month = int(parse_period(settings.as_of).asfreq("M", "end").ordinal)
    target = choose_target(panel, settings.target).label
    delays = as_asked(settings).delays
    today = _today(panel, target, delays)

    def cut(part: Panel) -> Panel | None:
        part = _with_withdrawn(part)
        values = _releases(part, panel, target, today, delays).at(month)
        if np.isnan(values).all():
            return None
        vintages = part.vintages and part.vintages.until(month)
        projections = part.projections if month >= today else no_projections()
        return select(replace(part, values=values, vintages=vintages, projections=projections))

    then = cut(panel)
    if then is None or target not in then.indicators:
        own = panel.take(indicators=[target])
        first = _releases(own, panel, target, today, {}).first_published.min()
        raise FamarError(
            f"At the end of {month_name(month)} no value of {panel.indicator_name(target)} was "
            f"out: these data first have one in {month_name(int(first))}.",
            Remedy("Choose that month or a later one", "as_of"),
        )
    return replace(then, monthly=panel.monthly and cut(panel.monthly))


def _with_withdrawn(panel: Panel) -> Panel:
    """With empty places for the series and periods that only earlier vintages have."""
    if panel.vintages is None:
        return panel
    changes, own = panel.vintages.changes, panel.periods.asi8
    countries, indicators = (
        tuple(dict.fromkeys([*labels, *changes[name].unique()]))
        for name, labels in (("country", panel.countries), ("indicator", panel.indicators))
    )
    first, last = min(own[0], changes["period"].min()), max(own[-1], changes["period"].max())
    room = (
        (own[0] - first, last - own[-1]),
        (0, len(countries) - len(panel.countries)),
        (0, len(indicators) - len(panel.indicators)),
    )
    return replace(
        panel,
        values=np.pad(panel.values, room, constant_values=np.nan),
        countries=countries,
        indicators=indicators,
        periods=pd.PeriodIndex.from_ordinals(range(first, last + 1), freq=panel.periods.freq),
    )
