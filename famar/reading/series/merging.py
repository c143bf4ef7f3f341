"""Observations of several tables → one set, with one label per country and per indicator."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from famar.errors import listed
from famar.reading.cells.countries import country_key
from famar.reading.grouping import (
    Indices,
    combined,
    first_positions,
    group_ids,
)
from famar.reading.publishers.facts import Facts
from famar.reading.publishers.vocabulary import MEASURES, UNITS, known_role, precedence
from famar.reading.remarks import Remarks, quoted
from famar.reading.series.evidence import facts_and_names
from famar.reading.series.observations import Description, Observations, Trait

_MOST_SPELLINGS = 300
_MOST_BREAKS = 12  # a column that changes more often is a date or a remark on each value


@dataclass
class Merged:
    """`frame` has country, indicator and table (indices), time, value, row and column.

    Series with vintages have their latest there, and all in `changes`: country, indicator, time,
    vintage and value. `projections` is like `frame`.
    """

    frame: pd.DataFrame
    countries: list[str]
    indicators: list[str]
    country_names: dict[str, str]
    indicator_names: dict[str, str] = field(default_factory=dict)
    facts: dict[str, Facts] = field(default_factory=dict)
    projections: pd.DataFrame = field(default_factory=pd.DataFrame)
    publishers: list[str] = field(default_factory=list)  # by table
    changes: pd.DataFrame | None = None

    def name_of(self, label: str) -> str:
        return self.indicator_names.get(label, label)

    def note_spacing(self, indicators: Indices) -> None:
        """These indicators have their frequency from the spacing of their values."""
        for label in (self.indicators[k] for k in pd.unique(indicators)):
            self.facts[label] = replace(self.facts[label], dated_by="spacing")

    def series_name(self, country: int, indicator: int) -> str:
        return f"{self.indicators[indicator]} of {self.countries[country]}"


def merge(parts: Sequence[Observations], remarks: Remarks) -> Merged:
    countries: dict[str, int] = {}
    spelling: dict[str, str] = {}  # country key → the first table's label for it
    names: dict[str, str] = {}
    descriptions: list[Description] = []
    frames: list[pd.DataFrame] = []
    projected: list[pd.DataFrame] = []
    for number, part in enumerate(parts):
        labels = _respelled(part.countries, spelling, countries)
        for old, new in zip(part.countries, labels, strict=True):
            if old in part.country_names:
                names.setdefault(new, part.country_names[old])
        ids = np.array([countries.setdefault(label, len(countries)) for label in labels], np.int32)
        for gathered, own in ((frames, part.frame), (projected, part.projections)):
            gathered.append(
                own.assign(
                    country=ids[own["country"].to_numpy()],
                    description=own["description"] + len(descriptions),
                    table=np.int16(number),
                )
            )
        descriptions += part.descriptions
    frame, projections = _joined(frames), _joined(projected)
    descriptions = _with_joined_subjects(frame, descriptions, remarks)
    named = name_indicators(frame, descriptions)
    ids, indicators = pd.factorize(np.array(named, object))
    for each in (frame, projections):
        each["indicator"] = ids.astype(np.int32)[each["description"].to_numpy()]
    # A file's name says less than a label that the table's own columns have gone into.
    subjects = [named[i] if each.borrowed else each.subject for i, each in enumerate(descriptions)]
    facts, readable = facts_and_names(subjects, [each.evidence for each in descriptions], named)
    merged = Merged(frame, list(countries), list(indicators), names, readable, facts, projections)
    merged.publishers = [part.publisher for part in parts]
    for column, labels in (("country", merged.countries), ("indicator", merged.indicators)):
        if _alike(labels):
            cells = frame.filter(["country", "indicator", "time", "vintage"])
            usual = _usual_spellings(cells, column, labels, remarks)
            frame[column], projections[column] = usual[frame[column]], usual[projections[column]]
    _report_double_spellings(merged, remarks)
    report_shared_measure(descriptions, remarks)
    report_units(frame, descriptions, merged.countries, merged.indicators, remarks)
    return merged


def _joined(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    if any("vintage" in frame for frame in frames):
        frames = [f if "vintage" in f else f.assign(vintage=np.int32(0)) for f in frames]
    return pd.concat(frames, ignore_index=True)


def moments(frame: pd.DataFrame) -> Indices:
    """A number for each period and vintage, in which a series has room for one value."""
    return group_ids(*(frame[name] for name in ("time", "vintage") if name in frame))


def _respelled(labels: Sequence[str], spelling: dict[str, str], seen: dict[str, int]) -> list[str]:
    """Labels as earlier tables spelled them. Those of one table are never joined."""
    keys = [country_key(label) for label in labels]
    taken, respelled = set(labels), []
    for label, key in zip(labels, keys, strict=True):
        earlier = spelling.get(key, label)
        respelled.append(label if label in seen or earlier in taken else earlier)
        taken.add(respelled[-1])
    for label, key in zip(respelled, keys, strict=True):
        spelling.setdefault(key, label)
    return respelled


def _with_joined_subjects(
    frame: pd.DataFrame, descriptions: list[Description], remarks: Remarks
) -> list[Description]:
    ids, subjects = pd.factorize(np.array([each.subject for each in descriptions], object))
    if not _alike(list(subjects)):
        return descriptions
    traits = pd.factorize(np.array([repr(each.traits) for each in descriptions], object))[0]
    described = frame["description"].to_numpy()
    cells = frame.filter(["country", "time", "vintage"])
    cells = cells.assign(indicator=ids[described], traits=traits[described])
    ids = _usual_spellings(cells, "indicator", list(subjects), remarks)[ids]
    return [each._replace(subject=subjects[i]) for each, i in zip(descriptions, ids, strict=True)]


def _alike(labels: Sequence[str]) -> list[list[int]]:
    alike = defaultdict(list)
    for i, label in enumerate(labels):
        alike[unicodedata.normalize("NFKC", label).casefold().rstrip(".")].append(i)
    return [ids for ids in alike.values() if len(ids) > 1][:_MOST_SPELLINGS]


def _usual_spellings(
    cells: pd.DataFrame, column: str, labels: Sequence[str], remarks: Remarks
) -> Indices:
    """`GDP` and `gdp` are one, unless both have a value in some cell, as `r` and `R` may."""
    usual = np.arange(len(labels), dtype=np.int32)
    for ids in _alike(labels):
        own = cells[cells[column].isin(ids)].drop_duplicates()
        if own[column].nunique() > 1 and not own.drop(columns=column).duplicated().any():
            counts = own[column].value_counts()
            usual[ids] = max(
                ids, key=lambda i: (counts.get(i, 0), *_spelling_preference(labels[i]))
            )
            remarks.note(
                "spellings_merged",
                spellings=[labels[i] for i in ids],
                column=column,
                label=labels[usual[ids[0]]],
            )
    return usual


def _spelling_preference(label: str) -> tuple[bool, int, bool]:
    return label.isascii(), -len(label), not label.isupper()


def _report_double_spellings(merged: Merged, remarks: Remarks) -> None:
    alike = defaultdict(list)
    for i in merged.frame["country"].unique():
        alike[country_key(merged.countries[i])].append(merged.countries[i])
    if doubles := [" and ".join(labels) for labels in alike.values() if len(labels) > 1]:
        remarks.warn("double_spellings", spellings=doubles)


class _Clashes(NamedTuple):
    description: Indices
    cell: Indices
    value: np.ndarray


def name_indicators(frame: pd.DataFrame, descriptions: Sequence[Description]) -> list[str]:
    """One name per description."""
    members: dict[str, list[Description]] = defaultdict(list)
    for description in descriptions:
        members[description.subject].append(description)
    distinguishing = {subject: _varying_dimensions(group) for subject, group in members.items()}
    names = [_name(each, distinguishing[each.subject]) for each in descriptions]
    if len(set(names)) == len(names):
        return names

    described, country = frame["description"].to_numpy(), frame["country"].to_numpy()
    time, values = moments(frame), frame["value"].to_numpy()
    subjects = _ids([each.subject for each in descriptions])
    while True:
        cell = group_ids(_ids(names)[described], country, time)
        rows = np.flatnonzero(_disagreeing(cell, values))
        # One disputed cell per series is enough to go on; the next round checks the rest.
        sampled = np.zeros(cell.max() + 1, bool)
        sampled[cell[rows[first_positions(group_ids(described[rows], country[rows]))]]] = True
        rows = np.flatnonzero(sampled[cell])
        rows = rows[np.argsort(subjects[described[rows]], kind="stable")]
        ends = np.flatnonzero(np.diff(subjects[described[rows]])) + 1
        for some in np.split(rows, ends) if len(rows) else ():
            subject = descriptions[described[some[0]]].subject
            clashes = _Clashes(described[some], cell[some], values[some])
            found = _separating_traits(clashes, descriptions)
            distinguishing[subject] += [
                trait for trait in found if trait not in distinguishing[subject]
            ]
        earlier, names = names, [_name(each, distinguishing[each.subject]) for each in descriptions]
        if names == earlier or len(set(names)) == len(names):
            return names


def _disagreeing(cell: Indices, values: np.ndarray) -> np.ndarray:
    """For each value, whether its cell also holds a different one."""
    some = np.empty(cell.max(initial=0) + 1)
    some[cell] = values
    return np.isin(cell, cell[some[cell] != values])


def _ids(labels: Sequence[str]) -> Indices:
    return pd.factorize(np.array(labels, object))[0]


def _varying_dimensions(group: Sequence[Description]) -> list[Trait]:
    """Dimensions that differ within one subject, less those that say nothing new."""
    chosen: list[Trait] = []
    kinds = 1
    for trait in dict.fromkeys(t for each in group for t in each.traits if t.role == "dimension"):
        if len({each.traits[trait] for each in group if trait in each.traits}) < 2:
            continue
        refined = len({tuple(each.traits.get(t) for t in (*chosen, trait)) for each in group})
        if refined > kinds:
            chosen.append(trait)
            kinds = refined
    return chosen


def _separating_traits(clashes: _Clashes, descriptions: Sequence[Description]) -> list[Trait]:
    """The fewest further traits under which different values no longer share a cell."""
    local, distinct = pd.factorize(clashes.description)
    group = [descriptions[i] for i in distinct]
    traits = dict.fromkeys(trait for each in group for trait in each.traits)
    texts = {trait: [each.traits.get(trait, "") for each in group] for trait in traits}
    labels = {trait: _ids(texts[trait]) for trait in traits if len(set(texts[trait])) > 1}
    value = pd.factorize(clashes.value)[0]

    def conflicts(cell: Indices) -> int:
        return len(pd.unique(combined(cell, value))) - len(pd.unique(cell))

    chosen: list[Trait] = []
    cell = group_ids(clashes.cell)
    left = conflicts(cell)
    # A trait that differs by country, like a series key, would split the indicator by country.
    shared = {trait: ids for trait, ids in labels.items() if trait.role != "key"}
    for candidates in (shared, labels):
        while left and candidates:
            after = {t: conflicts(combined(cell, ids[local])) for t, ids in candidates.items()}
            best = min(after, key=lambda t: (after[t], labels[t].max(), precedence(t.heading)))
            if after[best] == left:
                break
            chosen.append(best)
            cell, left = group_ids(cell, labels[best][local]), after[best]
    return chosen


def _name(description: Description, traits: Sequence[Trait]) -> str:
    stated = [trait for trait in traits if description.traits.get(trait)]
    parts = [description.traits[trait] for trait in stated]
    # A column under an unknown heading says more about the subject than a file's name does.
    unknown = [i for i, trait in enumerate(stated) if not known_role(trait.heading)]
    unknown = [i for i in unknown if len(parts) == 1 or not parts[i].isupper()]
    subject = parts.pop(unknown[0]) if description.borrowed and unknown else description.subject
    return f"{subject} ({'; '.join(parts)})" if parts else subject


def report_shared_measure(descriptions: Sequence[Description], remarks: Remarks) -> None:
    """What all series have in common is in no indicator's name, so it is said once."""
    shared = [
        quoted(text)
        for trait, text in (descriptions[0].traits.items() if descriptions else ())
        if len(text) > 1 and trait.heading in MEASURES
        if all(each.traits.get(trait) == text for each in descriptions)
    ]
    if shared:
        remarks.note("shared_measure", marks=shared)


def report_units(
    frame: pd.DataFrame,
    descriptions: Sequence[Description],
    countries: Sequence[str],
    indicators: Sequence[str],
    remarks: Remarks,
) -> None:
    """Values are never rescaled, so say where one indicator is in several units."""
    if len(indicators) == len(descriptions):
        return
    first = first_positions(group_ids(frame["country"], frame["description"]))
    series = frame.iloc[first]
    if "vintage" in frame:  # a new base in a new vintage is no break
        latest = frame.groupby(["country", "indicator"])["vintage"].transform("max")
        series = frame[frame["vintage"] == latest].drop_duplicates(["country", "description"])
    traits = dict.fromkeys(trait for each in descriptions for trait in each.traits)
    has_noted = False
    for trait in traits:
        is_unit = trait.heading in UNITS
        if not is_unit and (trait.role != "attribute" or known_role(trait.heading)):
            continue
        labels = np.array([each.traits.get(trait, "") for each in descriptions], object)
        if len(set(labels) - {""}) < 2:
            continue
        units = series[["country", "indicator"]].assign(unit=labels[series["description"]])
        units = units[units["unit"] != ""].drop_duplicates()
        changing = units[units.duplicated(["country", "indicator"], keep=False)]
        if len(changing):
            country, indicator, _ = changing.iloc[0]
            own = changing[(changing["country"] == country) & (changing["indicator"] == indicator)]
            # A table with one column of such flags has several, so one note is enough.
            if not is_unit and (has_noted or len(own) > _MOST_BREAKS):
                continue
            has_noted = has_noted or not is_unit
            tell = remarks.warn if is_unit else remarks.note
            tell(
                "changing_unit",
                indicator=indicators[indicator],
                country=countries[country],
                heading=trait.heading,
                units=list(own["unit"]),
            )
            continue
        units = units.drop_duplicates(["indicator", "unit"])
        mixed = units.loc[units.duplicated("indicator"), "indicator"].unique()
        if len(mixed) and is_unit:
            shown = listed(list(units.loc[units["indicator"] == mixed[0], "unit"]), 3)
            remarks.note(
                "units_differ",
                heading=trait.heading,
                units=shown,
                names=[indicators[i] for i in mixed],
            )
