"""Observations of several tables → one set, with one label per country and one value per cell."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from famar.errors import listed
from famar.panel.countries import country_key
from famar.panel.reading import times
from famar.panel.reading.keys import combined, repeated
from famar.panel.reading.naming import name_indicators, report_units
from famar.panel.reading.observations import Description, Observations
from famar.panel.reading.remarks import Remarks, counted
from famar.panel.reading.result import LayoutError
from famar.panel.reading.table import Table


@dataclass
class Merged:
    """`frame` has country, indicator and table (indices), time, value, row and column."""

    frame: pd.DataFrame
    countries: list[str]
    indicators: list[str]
    country_names: dict[str, str]

    def series_name(self, country: int, indicator: int) -> str:
        return f"{self.indicators[indicator]} of {self.countries[country]}"


def merge(parts: Sequence[Observations], remarks: Remarks) -> Merged:
    countries: dict[str, int] = {}
    spelling: dict[str, str] = {}  # country key → the first table's label for it
    names: dict[str, str] = {}
    descriptions: list[Description] = []
    frames = []
    for number, part in enumerate(parts):
        labels = _respelled(part.countries, spelling, countries)
        for old, new in zip(part.countries, labels, strict=True):
            if old in part.country_names:
                names.setdefault(new, part.country_names[old])
        ids = np.array([countries.setdefault(label, len(countries)) for label in labels], np.int32)
        frames.append(
            part.frame.assign(
                country=ids[part.frame["country"]],
                description=part.frame["description"] + len(descriptions),
                table=np.int16(number),
            )
        )
        descriptions += part.descriptions
    frame = pd.concat(frames, ignore_index=True)
    ids, indicators = pd.factorize(np.array(name_indicators(frame, descriptions), object))
    frame["indicator"] = ids.astype(np.int32)[frame["description"]]
    merged = Merged(frame, list(countries), list(indicators), names)
    _join_letter_cases(frame, "country", merged.countries, remarks)
    _join_letter_cases(frame, "indicator", merged.indicators, remarks)
    _report_double_spellings(merged, remarks)
    report_units(frame, descriptions, merged.countries, merged.indicators, remarks)
    return merged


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


def _join_letter_cases(
    frame: pd.DataFrame, column: str, labels: Sequence[str], remarks: Remarks
) -> None:
    """`GDP` and `gdp` are one, unless both have a value in some cell, as `r` and `R` may."""
    alike = defaultdict(list)
    for i, label in enumerate(labels):
        alike[unicodedata.normalize("NFKC", label).casefold().rstrip(".")].append(i)
    other = "indicator" if column == "country" else "country"
    for ids in [ids for ids in alike.values() if len(ids) > 1][:100]:
        among = frame[column].isin(ids)
        cells = frame.loc[among, [column, other, "time"]].drop_duplicates()
        if cells[column].nunique() > 1 and not cells.duplicated([other, "time"]).any():
            usual = int(np.bincount(cells[column]).argmax())
            frame.loc[among, column] = usual
            remarks.notes.append(
                f"{listed([labels[i] for i in ids])} were read as one {column}, {labels[usual]}."
            )


def _report_double_spellings(merged: Merged, remarks: Remarks) -> None:
    alike = defaultdict(list)
    for i in merged.frame["country"].unique():
        alike[country_key(merged.countries[i])].append(merged.countries[i])
    if doubles := [" and ".join(labels) for labels in alike.values() if len(labels) > 1]:
        remarks.warnings.append(
            f"One table spells a country in several ways, which were kept apart: "
            f"{listed(doubles, 3)}. If they are the same, use one spelling."
        )


def drop_repeats(merged: Merged, tables: Sequence[Table], remarks: Remarks) -> None:
    """Keep one of equal values in a cell, and refuse different ones."""
    frame = merged.frame
    cell = combined(frame["country"], frame["indicator"], frame["time"])
    shared = frame.assign(cell=cell)[repeated(cell)]
    if shared.empty:
        return
    distinct = shared.drop_duplicates(["cell", "value"])
    conflicting = distinct[distinct.duplicated("cell", keep=False)]
    if len(conflicting):
        first, second = list(
            conflicting[conflicting["cell"] == conflicting["cell"].iloc[0]][:2].itertuples()
        )
        places = [
            f"{each.value!r} in {tables[each.table].where(each.row, each.column)}"
            for each in (first, second)
        ]
        others = conflicting["cell"].nunique() - 1
        raise LayoutError(
            f"{merged.series_name(first.country, first.indicator)} has two values for "
            f"{times.text(first.time)}: {places[0]} and {places[1]}. "
            + (f"So it is for {counted(others, 'more period')}. " if others else "")
            + "Remove one, or give the column that tells them apart the role dimension "
            "(--role COLUMN=dimension)."
        )
    copies = shared.index[shared.duplicated("cell")]
    remarks.notes.append(f"{counted(len(copies), 'value')} given twice, and kept once.")
    merged.frame = frame.drop(copies)
