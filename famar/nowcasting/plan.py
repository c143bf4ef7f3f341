"""A nowcast's series, calendar and dates, with every choice made."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from famar.errors import FamarError
from famar.forecast import with_request
from famar.model import Array, Indices, Mask
from famar.nowcasting.calendar import bridged, infer_releases, run_of_vintages, with_last_month
from famar.nowcasting.monthly_target import MonthlyTarget, find_monthly_target
from famar.nowcasting.repairs import own_values, year_starts
from famar.panel import (
    TRANSFORMS,
    Data,
    Meaning,
    Panel,
    Releases,
    apply_each,
    choose_part,
    find_countries,
    find_indicators,
    groups_with_members,
    judge,
    require_form,
    transformed,
    unit_of,
    within,
)
from famar.panel.delays import (
    delays_by_name,
    download_month,
    given_delays,
    month_name,
    vintage_months,
)
from famar.periods import FREQUENCY_ADJECTIVES, parse_period
from famar.settings import WINDOW, Remedy, Settings, default_window, for_model, resolved

FEWEST_QUARTERS, FEWEST_MONTHS = 16, 48  # before a series is used
RANK = (3, 3)
LONGEST_COMPARISON = 24  # months
_SHORTEST_RUN = 36  # months of vintages: fewer could neither be scored nor size a band


@dataclass(frozen=True, eq=False)
class NowcastPlan:
    """`data` holds the quarterly target alone. `monthly` starts with its first quarter.

    From the month `vintages_from` on, each date sees the data as they stood. Earlier dates see that
    month's vintage through its delays. They size the first bands, and are scored only where the
    vintages are too few for a replay to be `in_real_time`.
    """

    data: Data
    target_releases: Releases
    monthly_releases: Releases
    year_starts: Indices  # (countries, indicators): of the sums over the year to date, or −1
    monthly_target: MonthlyTarget | None
    quarterly: tuple[str, ...]  # the names of the indicators that are left out as not monthly
    settings: Settings  # reproduces the run
    as_of: int
    since: int | None
    vintages_from: int | None
    in_real_time: bool

    def downloaded_in(self, date: int) -> "NowcastPlan":
        """With the vintage that this date sees in place of the latest, and with no other."""
        if self.vintages_from is None:
            return self
        return self._earliest if date <= self.vintages_from else self._in_vintage(date)

    @cached_property
    def _earliest(self) -> "NowcastPlan":
        assert self.vintages_from is not None
        return self._in_vintage(self.vintages_from)

    def _in_vintage(self, month: int) -> "NowcastPlan":
        target, monthly = (each.downloaded_in(month) for each in self.releases)
        ready = transformed(target.panel, [self.data.target_transform])
        return replace(
            self,
            data=replace(self.data, levels=target.panel, panel=ready),
            target_releases=with_last_month(target, monthly, self.monthly_target),
            monthly_releases=monthly,
            vintages_from=None,
            in_real_time=False,
        )

    @property
    def releases(self) -> tuple[Releases, Releases]:
        return self.target_releases, self.monthly_releases

    @property
    def monthly(self) -> Panel:
        """As published, for the target's countries."""
        return self.monthly_releases.panel

    @property
    def today(self) -> int:
        return self.monthly_releases.today

    @property
    def given(self) -> Mask:
        """(countries, 1 + indicators), with the target first: the delays that the user gave."""
        return np.column_stack([each.given for each in self.releases])

    @property
    def first_scored(self) -> int:
        """The first date of a replay."""
        if self.vintages_from is not None and self.in_real_time:
            return max(self.vintages_from, self.first_date)
        return self.first_date

    @cached_property
    def first_releases(self) -> Array:
        """`target` as each quarter first came out, as far as vintages tell."""
        data = self.data
        return self.target_releases.first_releases(data.chosen.label, data.target_transform)

    @property
    def countries(self) -> tuple[str, ...]:
        return self.monthly.countries

    @property
    def first_quarter(self) -> int:
        return int(self.data.levels.periods.asi8[0])

    @property
    def unit(self) -> str:
        """Of what `in_unit` gives. The tables are in the units of the transformed target."""
        transform = self.data.transforms[self.data.chosen.label]
        if self._is_change_in_logs:
            return unit_of(Meaning("level"), "log_diff" if transform == "diff" else "yoy", "Q")
        return self.data.unit_of(self.data.chosen.label)

    @property
    def _is_change_in_logs(self) -> bool:
        return self.data.target_meaning.form == "log" and self.data.is_growth

    @property
    def to_percent(self) -> float:
        return self.data.target_meaning.to_percent if self._is_change_in_logs else 1.0

    def in_unit(self, table: pd.DataFrame) -> pd.DataFrame:
        """For a reader, to whom a change of 0.004 in a logarithm is 0.4%."""
        columns = table.filter(regex=r"^(forecast|impact|lower\d+|upper\d+)$")
        return table.assign(**(columns * self.to_percent))

    @property
    def levels(self) -> Panel:
        """Everything that the run read."""
        return replace(self.data.levels, monthly=self.monthly)

    @cached_property
    def shown(self) -> Indices:
        wanted = self.settings.countries or self.countries
        return np.array([self.countries.index(country) for country in wanted])

    @cached_property
    def target(self) -> Array:
        """Transformed, as (quarters, countries)."""
        return self.data.target_transform.apply(self.data.levels.values[:, :, 0], 4)

    @cached_property
    def monthly_levels(self) -> tuple[Array, Indices]:
        """Each month's own value, with short holes bridged, and the month that must be out."""
        values, published_with = own_values(self.monthly.values, self.year_starts)
        levels, needed = bridged(values)
        return levels, np.take_along_axis(published_with, needed, 0) + 3 * self.first_quarter

    @cached_property
    def changes(self) -> tuple[Array, Indices]:
        """The transformed monthly series, and the month that must be out for each to be known."""
        levels, needed = self.monthly_levels
        transforms = [TRANSFORMS[self.data.transforms[label]] for label in self.monthly.indicators]
        return apply_each(transforms, levels, 12), needed

    @cached_property
    def ready(self) -> Array:
        """For each monthly series, the month that must be out for it to be long enough."""
        return 3 * self.first_quarter + row_of_value(self.monthly.values, FEWEST_MONTHS)

    @cached_property
    def target_ready(self) -> Array:
        return 3 * (self.first_quarter + row_of_value(self.target, FEWEST_QUARTERS)) + 2

    def last_quarters(self, dates: Indices) -> Indices:
        """At each date, the last quarter whose target some country has published."""
        ended = (self.target_releases.reach(dates)[..., 0] + 1) // 3 - self.first_quarter
        rows = np.take_along_axis(self._last_rows, ended.clip(0, len(self.target)), axis=0)
        return np.asarray(self.first_quarter + rows.max(axis=1))

    @cached_property
    def _last_rows(self) -> Indices:
        """In row n, each country's last value among the target's first n rows, or −1."""
        rows = np.where(np.isnan(self.target), -1, np.arange(len(self.target))[:, None])
        return np.maximum.accumulate(np.insert(rows, 0, -1, axis=0))

    def first_quarters(self, dates: Indices) -> Indices:
        """Where each date's window starts, with one quarter more as a first lag."""
        if self.settings.window_type != "rolling":
            return np.full(len(dates), self.first_quarter)
        return np.maximum(self.first_quarter, self.last_quarters(dates) - self.data.window)

    @cached_property
    def first_date(self) -> int:
        """The first month in which some country has enough quarters."""
        if self.vintages_from is not None:
            return self._earliest.first_date
        first = (self.target_ready + self.target_releases.delays[:, 0]).min()
        return int(min(first, self.today))

    @property
    def earliest_comparison(self) -> int:
        return max(self.first_date, self.as_of - LONGEST_COMPARISON)

    @cached_property
    def in_changes(self) -> Mask:
        """The monthly indicators that measure a change from the month before."""
        return np.array([self.span(label) == "period" for label in self.monthly.indicators])

    @cached_property
    def may_pair(self) -> Mask:
        """The monthly indicators whose January and February can be taken together."""
        labels = self.monthly.indicators
        once = [TRANSFORMS[self.data.transforms[label]].order < 2 for label in labels]
        others = np.array(labels) != self.data.chosen.label
        return np.asarray(once & others & self.settings.removes_seasons)

    def indicator_name(self, label: str) -> str:
        return self.data.levels.indicator_names.get(label) or self.monthly.indicator_name(label)

    def span(self, label: str) -> str:
        """Over what a transformed series measures a change: `period`, `year` or, a level, none."""
        transform, meaning = TRANSFORMS[self.data.transforms[label]], self.data.meanings[label]
        if transform.order:
            return "period"
        if transform.seasonal or meaning.span == "year":
            return "year"
        return "" if transform.logs or meaning.form in ("level", "log", "rate") else "period"


def row_of_value(values: Array, count: int) -> Array:
    """The row in which each series has so many values, or infinity."""
    enough = np.cumsum(~np.isnan(values), axis=0) >= count
    return np.where(enough[-1], enough.argmax(axis=0), np.inf)


def has_monthly_data(panel: Panel) -> bool:
    return panel.frequency == "Q" and panel.monthly is not None


def make_nowcast_plan(panel: Panel, settings: Settings) -> NowcastPlan:
    if isinstance(panel, Panel):
        _require_both_frequencies(panel)
    settings = for_model(with_request(panel, settings), "nowcast")
    settings = replace(settings, seasons=settings.seasons or "remove")  # whatever the preset
    part, chosen, omissions = choose_part(panel, settings)
    levels, monthly = part.take(indicators=[chosen.label]), _months_beside(part, panel, settings)
    labels = chosen.label, *monthly.indicators
    given = given_delays(settings.delays, panel, chosen.label, levels.countries, labels)
    monthly_target = find_monthly_target(levels, monthly)
    today = download_month(levels, monthly, given[:, 1:] == 0)
    if not settings.end:
        today = max([today, *vintage_months(levels, monthly)])
    strict = settings.as_of is not None
    months = infer_releases(monthly, today, given[:, 1:], strict)
    target = infer_releases(levels, today, given[:, :1], strict)
    target = with_last_month(target, months, monthly_target)
    as_of = today if settings.as_of is None else _month(settings.as_of)
    if run := run_of_vintages(levels, monthly, as_of):
        target, months = target.with_usual_delays(run[0]), months.with_usual_delays(run[0])

    # Later vintages must not decide what a series is.
    first_target = replace(target, panel=target.first_vintages()).within_reach(as_of)
    first_months = months.first_vintages()
    starts = year_starts(first_months.values, FEWEST_MONTHS)
    starts[:, np.array(monthly.indicators) == chosen.label] = -1  # its quarters are as published
    own = replace(monthly, values=own_values(first_months.values, starts)[0])
    judged = {
        label: _judge_indicator(own, label, months.delays[:, j], settings)
        for j, label in enumerate(monthly.indicators)
    } | {chosen.label: _judge_target(first_target, settings)}
    overruled = {find_indicators(panel, [k])[0]: name for k, name in settings.transforms.items()}
    transforms = {
        label: overruled.get(label, auto if settings.transform == "auto" else settings.transform)
        for label, (_, auto) in judged.items()
    }
    require_form(levels, chosen.label, judged[chosen.label][0], transforms[chosen.label], settings)
    groups = groups_with_members(levels) & (settings.aggregates == "apart")
    groups &= not np.isnan(levels.values[:, ~groups]).all()
    data = Data(
        levels=levels,
        panel=transformed(levels, [TRANSFORMS[transforms[chosen.label]]]),
        chosen=chosen,
        meanings={label: meaning for label, (meaning, _) in judged.items()},
        transforms=transforms,
        members=~groups,
        omissions=tuple(omission for omission in omissions if omission.kind != "Dates"),
        window=settings.window or WINDOW,
    )
    plan = NowcastPlan(
        data=data,
        target_releases=target,
        monthly_releases=months,
        year_starts=starts,
        monthly_target=monthly_target,
        quarterly=tuple(part.indicator_name(k) for k in part.indicators if k not in judged),
        since=None if settings.since is None else _month(settings.since),
        settings=_recorded(settings, data, monthly, given),
        as_of=as_of,
        vintages_from=run[0] if run else None,
        in_real_time=bool(run and run[0] <= as_of and run[1] - run[0] >= _SHORTEST_RUN),
    )
    _require_possible_dates(plan)
    return plan


def _require_both_frequencies(panel: Panel) -> None:
    if panel.frequency != "Q":
        raise FamarError(
            "A nowcast needs a quarterly target and monthly indicators, but the target here is "
            f"{FREQUENCY_ADJECTIVES[panel.frequency]}.",
            "Give quarterly GDP and monthly series.",
        )
    if panel.monthly is None and (why := panel.why_no_monthly):
        raise FamarError(str(why))
    if panel.monthly is None:
        raise FamarError(
            "A nowcast needs monthly series, and these data hold none.",
            "Add some beside quarterly GDP, such as industrial production, retail sales or a "
            "business survey, or make a forecast instead.",
        )


def _months_beside(part: Panel, whole: Panel, settings: Settings) -> Panel:
    """The monthly series of the part's countries and indicators, from its first quarter on."""
    source = whole.monthly
    assert source is not None
    start = part.periods[0].asfreq("M", "start")
    periods = pd.period_range(start, max(start, source.periods[-1]))
    periods = periods[within(periods, None, settings.end)]
    labels = [label for label in part.indicators if label in source.indicators]
    values = np.full((len(periods), len(part.countries), len(labels)), np.nan)
    rows = source.periods.get_indexer(periods)
    columns = pd.Index(source.countries).get_indexer(pd.Index(part.countries))
    taken = np.ix_(rows[rows >= 0], columns[columns >= 0], [*map(source.indicators.index, labels)])
    values[np.ix_(rows >= 0, columns >= 0)] = source.values[taken]
    present = ~np.isnan(values).all(axis=(0, 1))
    if not present.any():
        raise FamarError(
            "No monthly series is left for the chosen countries, indicators and dates.",
            "Widen them.",
        )
    labels = [label for label, kept in zip(labels, present, strict=True) if kept]
    return replace(
        source,
        values=values[:, :, present],
        countries=part.countries,
        indicators=tuple(labels),
        periods=periods,
        country_names=part.country_names,
        vintages=source.vintages and source.vintages.of_series(part.countries, labels),
    )


def _judge_indicator(
    monthly: Panel, label: str, delays: Indices, settings: Settings
) -> tuple[Meaning, str]:
    """On what was out when the first country's series became long enough to use."""
    one = monthly.take(indicators=[label])
    date = (row_of_value(one.values[:, :, 0], FEWEST_MONTHS) + delays).min()
    out = np.arange(len(one.periods))[:, None] + delays <= date
    known = replace(one, values=np.where(out[..., None], one.values, np.nan))
    return judge(known, label, False, len(one.periods), settings)


def _judge_target(levels: Panel, settings: Settings) -> tuple[Meaning, str]:
    """As a forecast does, on its first window."""
    window = settings.window or default_window(len(levels.periods), settings.preset)
    return judge(levels, levels.indicators[0], True, window, settings)


def _recorded(settings: Settings, data: Data, monthly: Panel, given: Array) -> Settings:
    """Inferred delays stay open, since the stored data end as raggedly as the files did."""
    levels = data.levels
    labels = [data.chosen.label, *monthly.indicators]
    return resolved(
        settings,
        "nowcast",
        target=data.chosen.label,
        countries=settings.countries and find_countries(levels, settings.countries),
        panel_countries=levels.countries,
        panel_indicators=tuple(data.transforms),
        transforms=data.transforms,
        delays=delays_by_name(given, levels.countries, labels),
        window=data.window,
        block="auto" if settings.block == "usable" else settings.block,
    )


def _month(text: str) -> int:
    """A quarter or a year stands for its last month."""
    return int(parse_period(text).asfreq("M", "end").ordinal)


def _require_possible_dates(plan: NowcastPlan) -> None:
    if np.isinf(plan.target_ready).all():
        raise FamarError(
            f"A nowcast needs {FEWEST_QUARTERS} quarters of the target after its transform, and "
            f"no country has more than {(~np.isnan(plan.target)).sum(axis=0).max()}.",
            "Use a longer sample.",
        )
    first, last = plan.first_date, plan.today
    for setting, date in (("as_of", plan.as_of), ("since", plan.since)):
        if date is not None and not first <= date <= last:
            raise FamarError(
                f"These data allow nowcasts from {month_name(first)} to {month_name(last)}, so "
                f"not in {month_name(date)}.",
                Remedy("Choose a month between them", setting),
            )
    if plan.since is not None and not 0 < plan.as_of - plan.since <= LONGEST_COMPARISON:
        raise FamarError(
            f"The month to compare with must lie 1 to {LONGEST_COMPARISON} months before "
            f"{month_name(plan.as_of)}, which {month_name(plan.since)} does not.",
            Remedy("Choose another", "since"),
        )
