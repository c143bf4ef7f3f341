"""A table whose fields have roles → one entry per observed value."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd

from famar.periods import MONTHS_IN, Stamp, fiscal_year
from famar.reading.cells import packed_periods
from famar.reading.cells.formula_guard import unguard
from famar.reading.cells.period_labels import (
    could_be_period,
    read_parts,
    read_periods,
    warn_of_fiscal_quarters,
)
from famar.reading.files.grid import column_name
from famar.reading.grouping import Indices, first_positions, group_ids
from famar.reading.layout.implied_labels import BORROWED
from famar.reading.layout.table import Along, Field, Table, set_aside
from famar.reading.layout.vintage_labels import last_day, month_of, vintage_key
from famar.reading.publishers.vocabulary import (
    FRED_MD_DATE,
    NOT_APPLICABLE,
    PUBLISHERS,
    UNITS,
    VINTAGE_ENDS,
    frequency_named,
    heading_key,
)
from famar.reading.remarks import LayoutError, LayoutQuestion, Remarks, quoted
from famar.reading.series.evidence import Evidence, statements_about
from famar.reading.series.value_cells import (
    WITHDRAWN,
    Values,
    find_projections,
    read_values,
    withdrawn_rows,
)
from famar.settings import Answer, ReadOptions, Remedy


class Trait(NamedTuple):
    """A dimension, an attribute or a series key, under a heading that is the same in every file."""

    heading: str
    role: str


class Description(NamedTuple):
    """All that a table says about a series, apart from its country."""

    subject: str
    traits: dict[Trait, str]
    borrowed: bool  # the subject is only a file's or a sheet's name
    evidence: Evidence = ()  # of what the series is


@dataclass(frozen=True)
class Observations:
    """`frame` has country and description (indices), time, value, row, column and any vintage."""

    frame: pd.DataFrame
    countries: list[str]
    country_names: dict[str, str]
    descriptions: list[Description]
    projections: pd.DataFrame  # like `frame`
    publisher: str = ""


def read_observations(table: Table, options: ReadOptions, remarks: Remarks) -> Observations:
    try:
        return _observations(table, options, remarks)
    except LayoutError as error:
        set_aside(table.grid, error, remarks)
    nothing = pd.DataFrame(columns=["country", "description", "time", "value", "row", "column"])
    nothing = nothing.astype(np.int32).astype({"value": float})
    return Observations(nothing, [], {}, [], nothing)


def _observations(table: Table, options: ReadOptions, remarks: Remarks) -> Observations:
    values = _without_withdrawn(table, read_values(table, options.decimal, remarks), remarks)
    country, indicator = table.having("country")[0], table.having("indicator")[0]
    country, country_names = _countries(country)
    indicator = _spelled_out(indicator)
    indicator = _all_named(table, indicator)
    if options.skip_unreadable:
        values = _with_periods(table, values, remarks)
    for field in (country, indicator):
        _require(table, values, field, [bool(label) for label in field.labels])
    time = _times(table, values, options, remarks)
    description, descriptions = _describe(table, values, indicator, time)
    frame = pd.DataFrame(
        {
            "country": values.codes(country).astype(np.int32),
            "description": description,
            "time": time,
            "value": values.numbers,
            "row": table.rows[values.rows].astype(np.int32),
            "column": table.value_columns[values.columns].astype(np.int32),
        },
        copy=False,
    )
    projected = find_projections(table, values, time, remarks)
    if table.having("vintage"):
        vintage, ends = _vintages(table, values, options, remarks)
        frame["vintage"] = vintage
        projected |= (vintage > 0) & (packed_periods.month(time) > month_of(vintage))
    if projected.any():
        fate, remedy = (
            ("kept", []) if options.include_projections else ("left out", ["include_projections"])
        )
        remarks.note(
            "marked_projections",
            remedy=remedy,
            source=table.grid.source,
            count=projected.sum(),
            fate=fate,
        )
    projected &= not options.include_projections
    projections = frame[projected]
    if table.having("vintage"):
        # An end that no vintage follows is only the day of the download.
        has_ended = (vintage > 0) & (vintage < ends) & (ends < vintage.max(initial=0))
        expired = frame.assign(vintage=ends, value=WITHDRAWN)[has_ended]
        frame = pd.concat([frame[~projected], expired], ignore_index=True)
    elif projected.any():
        frame = frame[~projected]
    publisher = _publisher(table)
    return Observations(frame, country.labels, country_names, descriptions, projections, publisher)


def _vintages(
    table: Table, values: Values, options: ReadOptions, remarks: Remarks
) -> tuple[Indices, Indices]:
    """For each value, the key of its vintage and that of the night after its last day, or 0."""
    starts = table.having("vintage")[0]
    ends = [field for field in table.fields if heading_key(field.heading) in VINTAGE_ENDS][:1]
    last_days = (label for field in ends for label in field.labels if could_be_period(label))
    labels = list(dict.fromkeys([*starts.stated, *last_days]))

    def where(label: int) -> str:
        field = starts if labels[label] in starts.labels else ends[0]
        return table.where_is(
            field, int(np.argmax(field.codes == field.labels.index(labels[label])))
        )

    stamps = read_periods(labels, options.date_order, where, remarks) if labels else []
    keys = {
        x: vintage_key(last_day(stamp)) for x, stamp in zip(labels, stamps, strict=True) if stamp
    }
    _require(table, values, starts, [not label or label in keys for label in starts.labels])
    first, last = (
        np.array([keys.get(x, 0) for x in field.labels], np.int32)[values.codes(field)]
        for field in (starts, (ends or [Field.constant("", "")])[0])
    )
    return first, last + (last > 0)


def _publisher(table: Table) -> str:
    """A well-known one that the file's first or last lines show, or else the file's name."""
    grid, name = table.grid, PurePath(table.grid.file).name
    rows = [*range(min(table.header + 2, 12, len(grid.codes))), len(grid.codes) - 1]
    text = " ".join([name, *grid.words(grid.codes[rows, :100].ravel())])
    return next((who for who, mark in PUBLISHERS.items() if mark.search(text)), name)


def _without_withdrawn(table: Table, values: Values, remarks: Remarks) -> Values:
    """Drop the values that later rows replace or delete."""
    rows = withdrawn_rows(table)
    if not len(rows):
        return values
    withdrawn = np.isin(table.rows[values.rows], rows)
    if withdrawn.all():
        raise LayoutError(f"{table.grid.source} deletes all of its values. Download the full data.")
    remarks.note("values_withdrawn", source=table.grid.source, count=withdrawn.sum())
    return values.take(np.flatnonzero(~withdrawn))


def _all_named(table: Table, indicator: Field) -> Field:
    """A column of values without a heading is named after its place."""
    if "" not in indicator.labels or table.across or indicator.along is not Along.COLUMNS:
        return indicator
    places = zip(indicator.codes, table.value_columns, strict=True)
    labels = [indicator.labels[code] or column_name(column) for code, column in places]
    return Field.of(indicator.heading, Along.COLUMNS, labels, indicator.role)


def _with_periods(table: Table, values: Values, remarks: Remarks) -> Values:
    periods = table.having("period")[0]
    dated = np.array([could_be_period(label) for label in periods.labels])[values.codes(periods)]
    if dated.all() or not dated.any():
        return values
    remarks.warn("values_without_period", source=table.grid.source, count=(~dated).sum())
    return values.take(np.flatnonzero(dated))


def _countries(field: Field) -> tuple[Field, dict[str, str]]:
    if field.names and "" in field.labels:  # groups of countries may have a name but no code
        pairs = group_ids(field.codes, field.names.codes)
        first = first_positions(pairs)
        codes = [field.labels[i] for i in field.codes[first]]
        names = [field.names.labels[i] for i in field.names.codes[first]]
        field = Field(field.heading, field.along, pairs, codes, field.position, field.role)
    else:
        codes, names = field.labels, field.beside(field.names) if field.names else field.labels
    labels = [_label(code or name) for code, name in zip(codes, names, strict=True)]
    spelled = zip(labels, map(_label, names), strict=True)
    return field.relabelled(labels), {label: name for label, name in spelled if name != label}


def _label(text: str) -> str:
    # OECD's workbooks indent with a dot and a wide space.
    return unguard(re.sub("^(·[\u2002\u2007\u00a0]+ *)+", "", text))


def _spelled_out(field: Field) -> Field:
    """Names in place of codes, as long as they tell the same things apart."""
    names = field.beside(field.names) if field.names else field.labels
    uses = Counter(names)
    labels = [
        code if not name else name if uses[name] == 1 else f"{name} ({code})"
        for code, name in zip(field.labels, names, strict=True)
    ]
    return field.relabelled([_label(label) for label in labels])


def _require(table: Table, values: Values, field: Field, valid: Sequence[object]) -> None:
    """Refuse the first value whose label in this field is not valid."""
    if all(valid):
        return
    codes = values.codes(field)
    faulty = ~np.array([bool(each) for each in valid])[codes]
    if not faulty.any():
        return
    first = int(np.argmax(faulty))
    where, label = table.where_is(field, values.index(field, first)), field.labels[codes[first]]
    if field.role == "vintage":
        text = f"{where}: {quoted(label)} is not a vintage, such as 2015-02 or 2015-02-27."
    elif label:
        text = f"{where}: {quoted(label)} is not a period, such as 1990, 1990Q1 or 1990-01."
    else:
        text = f"{where}: the {field.role} is missing, though there is a value."
    if field is table.having("period")[0] and not could_be_period(label) and faulty.mean() < 0.5:
        answer = Answer("Leave out the values without a period", {"skip_unreadable": True})
        raise LayoutQuestion(f"{text} Correct it, or:", [answer], "skip_unreadable")
    raise LayoutError(
        text,
        Remedy("Correct it, or give its column another role", "roles", example="COLUMN=ignore"),
    )


def _times(table: Table, values: Values, options: ReadOptions, remarks: Remarks) -> Indices:
    periods, *parts = table.having("period")
    used = np.unique(values.codes(periods))

    def where(label: int) -> str:
        return table.where_is(periods, int(np.argmax(periods.codes == used[label])))

    order = options.date_order or ("mdy" if periods.heading.lower() == FRED_MD_DATE else None)
    read = read_periods([periods.labels[i] for i in used], order, where, remarks)
    stamps = dict(zip(used.tolist(), read, strict=True))
    packed = [
        packed_periods.pack(stamps.get(i) or Stamp("A", 0)) for i in range(len(periods.labels))
    ]
    _require(table, values, periods, [stamps.get(i) for i in range(len(periods.labels))])
    time: Indices = np.array(packed, np.int32)[values.codes(periods)]
    for part in parts:
        if fiscal_year(periods.labels[used[0]]):
            warn_of_fiscal_quarters(where(0), remarks)
        found = read_parts(part.labels, part.heading)
        _require(table, values, part, found)
        steps, months = np.array([(MONTHS_IN[p[0]], p[1] - 1) if p else (1, 0) for p in found]).T
        codes = values.codes(part)
        time = packed_periods.period_of(
            packed_periods.month(time) // 12 * 12 + months[codes], steps[codes]
        )
    for field in table.having("frequency")[:1]:
        steps = np.array([MONTHS_IN.get(frequency_named(label), 0) for label in field.labels])
        if (packed_periods.step(time) <= 1).any():
            stated = steps[values.codes(field)]
            dated = (packed_periods.step(time) <= 1) & (stated > 0)
            time[dated] = packed_periods.period_of(packed_periods.month(time[dated]), stated[dated])
    return time


def _describe(
    table: Table, values: Values, indicator: Field, time: Indices
) -> tuple[Indices, list[Description]]:
    fields = [field for field in table.fields if field.role in ("dimension", "attribute")]
    is_one_period = len(time) == 0 or time.min() == time.max()
    traits: dict[Trait, Field] = {}
    describing = []
    for field in fields:
        # A remark that differs from value to value describes no series.
        per_value = field.role == "attribute" and len(field.labels) > max(len(time) / 2, 1)
        per_value = per_value and heading_key(field.heading) not in UNITS
        if field.spells_out or (per_value and not is_one_period and not table.across):
            continue
        describing.append(field)
        trait = Trait(heading_key(field.heading), field.role)
        if field.is_key and field.role == "attribute" and trait.heading not in UNITS:
            trait = trait._replace(role="key")
        traits[trait._replace(heading=field.heading) if trait in traits else trait] = _spelled_out(
            field
        )
    varying = [field for field in (*traits.values(), *table.about) if len(field.labels) > 1]
    ids, firsts = _distinct_series(values, indicator, varying)

    def labels(field: Field) -> list[str]:
        return [field.labels[code] for code in firsts.codes(field)]

    columns = {
        trait: ["" if label in NOT_APPLICABLE else label for label in labels(field)]
        for trait, field in traits.items()
    }
    evidence = statements_about(table, describing, firsts)
    borrowed = indicator.heading == BORROWED
    return ids, [
        Description(subject, {t: column[i] for t, column in columns.items()}, borrowed, evidence[i])
        for i, subject in enumerate(labels(indicator))
    ]


def _distinct_series(
    values: Values, indicator: Field, others: Sequence[Field]
) -> tuple[Indices, Values]:
    """A number for each value, equal where these fields are, and the first value of each."""
    ids = group_ids(*map(values.codes, [indicator, *others]))
    first = first_positions(ids)
    # In the order of the file's labels, whether or not a series starts with a gap.
    order = np.argsort(values.take(first).codes(indicator), kind="stable")
    return np.argsort(order).astype(np.int32)[ids], values.take(first[order])
