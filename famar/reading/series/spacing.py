"""The periods that values stand for, going by their spacing: dates, gaps and repeated GDP."""

import numpy as np

from famar.errors import listed
from famar.periods import MONTHS_IN
from famar.reading.cells import packed_periods
from famar.reading.cells.packed_periods import ADJECTIVES
from famar.reading.grouping import Indices, combined, first_positions, group_ids
from famar.reading.remarks import Remarks, counted
from famar.reading.series.merging import Merged
from famar.settings import ReadOptions

_FIRST_MODERN_YEAR = 1700  # before this, historical tables give a year here and there

_FEWEST_EVEN = 4  # evenly spaced values that show a frequency
_FEWEST_UNEVEN = 8  # the same with gaps among them, or for one end of a series

_FEWEST_CHANGES = 8


def place_dates(merged: Merged, options: ReadOptions, remarks: Remarks) -> None:
    """Turn dates into the periods that their spacing shows, series by series."""
    frame = merged.frame
    dated = packed_periods.step(frame["time"].to_numpy()) == 0
    if not dated.any():
        return
    merged.note_spacing(frame["indicator"].to_numpy()[dated])
    time = frame["time"].to_numpy().copy()
    table, dates = frame["table"].to_numpy()[dated], time[dated]
    series = group_ids(table, frame["country"][dated], frame["indicator"][dated])
    steps, counts = _spacing(series, dates)
    table_ids = group_ids(table)
    table_steps, table_counts = _spacing(table_ids, dates)
    table_steps[(table_steps == 6) & (table_counts < 4)] = 3
    for lone in np.flatnonzero(table_counts == 1):
        date = int(dates[table_ids == lone][0])
        table_steps[lone] = _step_of_lone_date(date, time[~dated], options.frequency)
        remarks.note(
            "lone_date",
            remedy=["frequency"],
            date=packed_periods.text(date),
            frequency=ADJECTIVES[table_steps[lone]],
        )
    # Two dates say too little about a series, so it follows its indicator, or else its table.
    step = np.where(counts[series] < 3, table_steps[table_ids], steps[series])
    if counts.min() < 3:
        indicators = group_ids(table, frame["indicator"][dated])
        pooled_steps, pooled_counts = _spacing(indicators, dates)
        follows = (counts[series] < 3) & (pooled_counts[indicators] > 3)
        step = np.where(follows, pooled_steps[indicators], step)
    step[(step == 0) & (steps[series] > 0)] = 1
    time[dated] = np.where(
        step > 0, packed_periods.period_of(packed_periods.month(dates), step.clip(1)), dates
    )
    frame["time"] = time


def _spacing(groups: Indices, dates: Indices) -> tuple[Indices, Indices]:
    """Each group's step in months, 0 if it is finer than monthly, and its count of dates."""
    size = int(dates.max()) + 1
    group, date = np.divmod(np.unique(combined(groups, dates)), size)
    starts = first_positions(group)
    counts = np.diff(starts, append=len(group))
    gaps = np.diff(packed_periods.month(date), prepend=0)
    gaps[starts] = 12
    steps = np.gcd(np.gcd.reduceat(gaps, starts), 12)
    steps[np.isin(steps, (2, 4))] = 1
    steps[3 * np.add.reduceat((gaps == 0).astype(int), starts) > counts] = 0
    return steps, counts


def _step_of_lone_date(date: int, others: Indices, frequency: str | None) -> int:
    if len(others):
        return int(packed_periods.step(others).min())
    if frequency:
        return MONTHS_IN[frequency]
    return 12 if packed_periods.text(date).endswith(("01-01", "12-31")) else 1


def drop_remote_years(merged: Merged, remarks: Remarks) -> None:
    """Years like 1, 1000 and 1500 would put centuries of gaps before every series."""
    time = merged.frame["time"].to_numpy()
    if packed_periods.month(time.min()) >= 12 * _FIRST_MODERN_YEAR:
        return
    years = packed_periods.month(time) // 12
    held = np.unique(years)
    is_alone = ~np.isin(held - 1, held) & ~np.isin(held + 1, held)
    remote = held[
        (held < 1000) | (is_alone & (held < _FIRST_MODERN_YEAR) & (held[-1] >= _FIRST_MODERN_YEAR))
    ]
    if len(remote):
        rows = np.isin(years, remote)
        noun, named = "year" if len(remote) == 1 else "years", list(map(str, remote))
        remarks.warn("remote_years", count=int(rows.sum()), noun=noun, years=named)
        merged.frame = merged.frame[~rows]


def follow_spacing(merged: Merged, stated: list[int], remarks: Remarks) -> None:
    """Give months and quarters the periods that their spacing shows.

    `stated` are the tables that name their frequency. There, a survey held each spring is not
    taken for the whole year. Where a series changes its frequency, the frame gains the column
    `finest`: the step of the series' finest part, which holds its parts together.
    """
    frame = merged.frame
    time = frame["time"].to_numpy()
    labelled = packed_periods.step(time).astype(np.int8)
    if labelled.min() > 3:
        return
    months = packed_periods.month(time)
    country, indicator = frame["country"].to_numpy(), frame["indicator"].to_numpy()
    finest, steps = labelled.copy(), labelled.copy()
    for label in (1, 3):
        rows = np.flatnonzero(labelled == label)
        if not len(rows):
            continue
        held = np.flatnonzero(np.bincount(months[rows]))
        shared = int(_steps_of_groups(np.zeros_like(held), held, label)[0])
        finest[rows] = steps[rows] = shared
        rows = rows[_among_gaps(country[rows], indicator[rows], months[rows] // shared)]
        if len(rows):
            finest[rows], steps[rows] = _own_steps(
                country[rows], indicator[rows], months[rows], shared
            )
    if stated and (kept := (finest > 3) & frame["table"].isin(stated).to_numpy()).any():
        finest[kept] = steps[kept] = labelled[kept]
    moved = steps != labelled
    if not moved.any():
        return
    merged.note_spacing(indicator[moved])
    _report(merged, labelled, finest, steps, remarks)
    frame = frame.assign(
        time=np.where(moved, packed_periods.period_of(months, steps.clip(1)), time)
    )
    if (finest != steps).any():
        frame["finest"] = finest
    # What a file gives under the period's own label goes first.
    by_label = np.argsort(moved, kind="stable")
    repeated = np.zeros(len(frame), bool)
    repeated[by_label] = frame.iloc[by_label].duplicated(["country", "indicator", "time"])
    if repeated.any():
        remarks.note("given_under_own_period", count=int(repeated.sum()))
    merged.frame = frame[~repeated]


def _among_gaps(country: Indices, indicator: Indices, periods: Indices) -> np.ndarray:
    """The values of indicators that skip periods somewhere. The rest need no sorting."""
    series = group_ids(country, indicator)
    counts = np.bincount(series)
    first, last = np.full(len(counts), periods.max()), np.full(len(counts), periods.min())
    np.minimum.at(first, series, periods)
    np.maximum.at(last, series, periods)
    skipping = np.zeros(indicator.max() + 1, bool)
    skipping[indicator[first_positions(series)[last - first >= counts]]] = True
    return skipping[indicator]


def _own_steps(
    country: Indices, indicator: Indices, months: Indices, least: int
) -> tuple[Indices, Indices]:
    """For each value, the step of its series' finest part, and of the part that it lies in."""
    series = group_ids(country, indicator)
    # A series that is too short to tell follows the same indicator in the other countries.
    finest = np.maximum(
        _steps_of_groups(series, months, least),
        _steps_of_groups(group_ids(indicator), months, least),
    )
    steps = finest.copy()
    order = np.lexsort((months, series))
    forwards = series[order], months[order]
    backwards = series.max() - forwards[0][::-1], -1 - forwards[1][::-1]
    at_an_end = order[_in_quarterly_start(*forwards) | _in_quarterly_start(*backwards)[::-1]]
    steps[at_an_end] = steps[at_an_end].clip(3)
    return finest, steps


def _steps_of_groups(groups: Indices, months: Indices, least: int) -> Indices:
    """For each value, the step in months that all of its group keep, or else `least`."""
    group, month = np.divmod(np.unique(combined(groups, months)), int(months.max()) + 1)
    starts = first_positions(group)
    counts = np.diff(starts, append=len(group))
    gaps = np.diff(month, prepend=0)
    gaps[starts] = 0
    steps = np.gcd(np.gcd.reduceat(gaps, starts), 12)
    even = np.add.reduceat((gaps == steps[group]).astype(int), starts)
    shown = (counts >= _FEWEST_UNEVEN) | ((counts >= _FEWEST_EVEN) & (2 * even >= counts))
    return np.where(shown & (steps % 3 == 0), steps, least)[groups]


def _in_quarterly_start(series: Indices, months: Indices) -> np.ndarray:
    """Of sorted values, those in a long first stretch that has one value in each quarter."""
    starts = first_positions(series)
    never = months.max() + 12
    off_step = (months - months[starts][series]) % 3 != 0
    change = np.minimum.reduceat(np.where(off_step, months // 3 * 3, never), starts)
    early = months < change[series]
    is_long = np.add.reduceat(early.astype(int), starts) >= _FEWEST_UNEVEN
    return early & (is_long & (change < never))[series]


def _report(
    merged: Merged, labelled: Indices, finest: Indices, steps: Indices, remarks: Remarks
) -> None:
    def names(rows: np.ndarray) -> tuple[str, str]:
        pairs = merged.frame.loc[rows, ["country", "indicator"]].drop_duplicates().to_numpy()
        shown = listed([merged.series_name(*pair) for pair in pairs], 3)
        return counted(len(pairs), "series", "series"), shown

    for step in (3, 6, 12):
        if (whole := (finest == step) & (labelled != step)).any():
            count, shown = names(whole)
            remarks.note(
                "coarser_spacing", which=count, months=step, frequency=ADJECTIVES[step], shown=shown
            )
    if (part := steps != finest).any():
        count, shown = names(part)
        remarks.note("mixed_spacing", which=count, shown=shown)


def drop_repeated_gdp(merged: Merged, remarks: Remarks) -> None:
    """Keep the first of each run of copies, so that the spacing shows the real frequency.

    Only GDP is treated so. A tariff or a policy rate does stand still between its changes.
    """
    frame = merged.frame
    for indicator, label in enumerate(merged.indicators):
        concept = merged.facts[label].concept
        if concept != "gdp" and (concept or not label.lower().startswith("gdp")):
            continue
        own = frame.loc[frame["indicator"] == indicator, ["country", "time", "value"]]
        own = own[np.isin(packed_periods.step(own["time"].to_numpy()), (1, 3))]
        if (own["value"].duplicated().sum() + 1) * 2 < len(own):
            continue
        names = []
        for country, series in own.sort_values("time").groupby("country"):
            months = packed_periods.month(series["time"].to_numpy())
            if (copies := _copies(months, series["value"].to_numpy())).any():
                merged.frame = merged.frame.drop(series.index[copies])
                names.append(merged.series_name(country, indicator))
        if names:
            remarks.note("repeated_values", names=names)


def _copies(months: Indices, values: np.ndarray) -> np.ndarray:
    changes = months[1:][np.diff(values) != 0]
    if len(changes) >= _FEWEST_CHANGES:
        step = np.gcd(np.gcd.reduce(np.diff(changes)), 12)
        if step in (3, 12) and step > np.diff(months).min() > 0:
            return ((months - changes[0]) % step != 0) | (months > changes[-1])
    return np.zeros(len(values), bool)
