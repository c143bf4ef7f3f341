"""Countries and indicators that no column states: inside labels, or in sheet and file names."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from famar.reading.cells.countries import Split, are_areas, country_key, is_known_area, split_areas
from famar.reading.layout.table import NO_COUNTRY, Along, Field, Table, set_aside
from famar.reading.layout.vintage_labels import split_dated_name
from famar.reading.publishers.codes import split_ecb_key, split_fred_id
from famar.reading.publishers.facts import (
    SUBJECTS,
    UNKNOWN,
    code_cues,
    facts_of_label,
    label_cues,
    mentions_gdp,
    name_of_code,
)
from famar.reading.publishers.vocabulary import (
    DATASET_TITLES,
    FRED_MD_DATE,
    GENERIC_NAME,
    NATIONAL_IDS,
    frequency_named,
    heading_key,
)
from famar.reading.remarks import LayoutQuestion, Remarks
from famar.settings import Answer, Basis

BORROWED = "name of the sheet or file"  # the heading of an indicator taken from there
UNNAMED = "Unnamed country"
_MOST_OFFERED = 4
_OWN_SUBJECT = SUBJECTS | {UNKNOWN, "part"}
_MEASURES = frozenset({"growth", "level", "real", "nominal", "adjusted", "unadjusted"})
_LEVEL_MOVE, _RATE_MOVE = 0.1, 0.4
_CUTS = (r"(.+?)[_. ]+(.+)", r"(.+)[_. ](.+)")  # at the first separator, or at the last
_EXTENSIONS = re.compile(r"(\.[A-Za-z]\w{1,6})?(\.gz)?$", re.IGNORECASE)

_Parts = tuple[str, str, str]  # the country, a readable name, and the id without the country


def _path(table: Table) -> PurePosixPath:
    return PurePosixPath(table.grid.file.replace("\\", "/"))


def file_stem(table: Table) -> str:
    return _EXTENSIONS.sub("", _path(table).name, count=1) or "value"


_PLACES: dict[str, Callable[[Table], str]] = {
    "line above the table": lambda table: table.title,
    "sheet's name": lambda t: "" if GENERIC_NAME.fullmatch(t.grid.sheet) else t.grid.sheet,
    "file's name": file_stem,
    "folder's name": lambda table: _path(table).parent.name,
}


def complete(tables: list[Table], as_country: str | None, remarks: Remarks) -> None:
    """Leave every table with a country field and an indicator field, or take it off the list."""
    for table in tables:
        _keep_codes(table)
        if not table.is_tidy:
            _take_country_from_indicator(table, as_country, remarks)
    names = {table: {place: name(table) for place, name in _PLACES.items()} for table in tables}
    _drop_dates_from_names(names)
    for place in _PLACES:
        _take_country_from(place, names, as_country, remarks)
    for table in tables:
        if not as_country and not table.having("country"):
            _take_unknown_countries(table, remarks)
    _take_country_from_fred_ids(tables, as_country, remarks)
    if not as_country:
        for table in tables:
            _take_country_from_top(table)
    _assign_default_country(tables, as_country, remarks)
    per_file = Counter(table.grid.file for table in tables)
    for table in tables:
        if per_file[table.grid.file] == 1 and not GENERIC_NAME.fullmatch(file_stem(table)):
            names[table]["sheet's name"] = ""
        _name_indicator(table, names[table])
        _settle_titles(table)
        place = "file's name" if per_file[table.grid.file] == 1 else "sheet's name"
        _describe_by(table, names[table][place])


def _drop_dates_from_names(names: dict[Table, dict[str, str]]) -> None:
    """Files whose names differ only in a date hold the same thing."""
    undated = {stem: split_dated_name(stem)[0] for stem in map(file_stem, names)}
    uses = Counter(undated.values())
    for table, own in names.items():
        if uses[rest := undated[file_stem(table)]] > 1:
            own["file's name"] = rest


def _take_country_from_top(table: Table) -> None:
    """A national office's table has its country as a line of the title, or ids of its own."""
    if table.having("country"):
        return
    titles = {field.labels[0] for field in table.about if field.heading == "title"}
    named = [title for title in titles if len(title) > 3 and is_known_area(title)]
    above = table.grid.filled_rows(0, table.header + 1)[-20:].tolist()
    corners = [*(table.grid.text(row, 0) for row in above), *table.headings[:3]]
    ids = [text for text in corners if text.lower() in NATIONAL_IDS]
    if len(named) == 1:
        _add(table, "country", named[0], "country")
        table.origins.append("the country is taken from the title")
    elif ids:
        country = NATIONAL_IDS[ids[0].lower()]
        _add(table, "country", country, "country")
        table.origins.append(f"the country is taken to be {country}, for its {ids[0]}")


def _assign_default_country(tables: list[Table], as_country: str | None, remarks: Remarks) -> None:
    """Beside tables that name their countries, one that does not could be about any of them."""
    unplaced = [table for table in tables if not table.having("country")]
    stated = [x for table in tables for f in table.having("country") for x in f.stated]
    if as_country and not unplaced and as_country not in stated:
        remarks.note("country_not_needed", country=as_country)
    for table in unplaced:
        if as_country or not stated:
            _add(table, "country", (as_country or UNNAMED).strip(), "country")
            table.origins.append(f"the country is {as_country}" if as_country else NO_COUNTRY)
            continue
        answers = [
            Answer(x, {"as_country": x}) for x in list(dict.fromkeys(stated))[:_MOST_OFFERED]
        ]
        text = f"{table.grid.source} names no country. Which one is it about?"
        set_aside(
            table.grid, LayoutQuestion(text, answers, "as_country", "Or name another"), remarks
        )
        tables.remove(table)


def _add(table: Table, heading: str, label: str, role: str) -> None:
    table.fields.append(replace(Field.constant(heading, label, role), derived=True))


def _take_country_from_indicator(table: Table, as_country: str | None, remarks: Remarks) -> None:
    for indicator in table.having("indicator"):
        spelled = indicator.beside(indicator.names) if indicator.names else indicator.labels
        stated = table.having("country")
        if stated and not indicator.determines(stated[0]):
            return
        splits = split_areas(spelled) or (
            split_areas(indicator.labels) if indicator.names else None
        )
        if not stated:
            splits = _with_ecb_countries(splits, split_ecb_labels(spelled))
        if splits is None:
            return
        countries = [country for country, _ in splits]
        if stated:
            own = stated[0].labels * len(splits)
            own = indicator.beside(stated[0]) if stated[0].along is indicator.along else own
            same = [country_key(a) == country_key(b) for a, b in zip(countries, own, strict=False)]
            if np.mean(same) < 0.8:
                return
        elif as_country and len(set(countries) - {""}) < 2:
            return
        else:
            _add_split_countries(table, indicator, countries, as_country, remarks)
        shortened = replace(indicator.relabelled([rest for _, rest in splits]), names=None)
        table.fields[table.fields.index(indicator)] = shortened


def _with_ecb_countries(splits: list[Split] | None, by_key: list[Split]) -> list[Split] | None:
    """A key's area outranks its dataset, which may look like one: MNA is a World Bank region."""
    counts = [sum(bool(country) for country, _ in each or ()) for each in (splits, by_key)]
    areas = [len({country for country, _ in each or ()}) for each in (splits, by_key)]
    return by_key if counts[1] > counts[0] or (counts[1] and areas[0] == 1) else splits


def _take_country_from_fred_ids(
    tables: Sequence[Table], as_country: str | None, remarks: Remarks
) -> None:
    unplaced = [t for t in tables if t.having("indicator") and not t.having("country")]
    splits = split_fred_labels(unplaced, as_country) if unplaced else {}
    for table in unplaced if splits else ():
        indicator = table.having("indicator")[0]
        countries, labels = zip(*(splits[label] for label in indicator.labels), strict=True)
        _add_split_countries(table, indicator, list(countries), as_country, remarks)
        table.fields[table.fields.index(indicator)] = indicator.relabelled(labels)


def _add_split_countries(
    table: Table, indicator: Field, countries: list[str], as_country: str | None, remarks: Remarks
) -> None:
    if "" in countries and not as_country:
        bare = [label for label, c in zip(indicator.labels, countries, strict=True) if not c]
        remarks.warn(
            "put_under_world", remedy=["as_country"], source=table.grid.source, labels=bare
        )
    field = indicator.relabelled([country or as_country or "World" for country in countries])
    table.fields.append(replace(field, role="country", names=None, derived=True))
    for country, label in [x for x in zip(countries, indicator.labels, strict=True) if x[0]][:1]:
        table.origins.append(origin := "countries are taken from labels")
        table.examples[origin] = f", as {country} from {label}"


def _take_unknown_countries(table: Table, remarks: Remarks) -> None:
    """Headings that cross some names with several indicators, GDP among them, are by country."""
    rows = [f for f in table.fields if f.along is Along.COLUMNS and f.role != "period"]
    if table.across or any(field.chosen for field in rows):
        return
    pairings = [rows] if len(rows) == 2 else []
    for cut in _CUTS if len(rows) == 1 else ():
        halves = [re.fullmatch(cut, label) for label in rows[0].labels]
        if all(halves):
            pairings.append([rows[0].relabelled([m[i] for m in halves if m]) for i in (1, 2)])
    for pair in pairings:
        country, indicator = sorted(pair, key=lambda f: "gdp" in " ".join(f.labels).lower())
        sizes = len(country.stated), len(indicator.stated)
        is_crossed = min(sizes) > 1 and sizes[0] * sizes[1] == len(table.value_columns)
        are_names = not any(x.islower() or "gdp" in x.lower() for x in country.labels)
        if is_crossed and are_names and "gdp" in " ".join(indicator.labels).lower():
            table.fields = [field for field in table.fields if field not in rows]
            table.fields.append(replace(country, role="country", derived=len(rows) == 1))
            table.fields.append(replace(indicator, role="indicator"))
            remarks.warn(
                "unknown_countries",
                remedy=["as_country"],
                source=table.grid.source,
                labels=country.labels,
            )
            return


def _take_country_from(
    place: str, names: dict[Table, dict[str, str]], as_country: str | None, remarks: Remarks
) -> None:
    """Names are judged together, so that one odd sheet among countries counts as a country."""
    tables = [table for table in names if not table.having("country") and names[table][place]]
    found = list(dict.fromkeys(names[table][place] for table in tables))
    if len(found) < (2 if as_country or place == "folder's name" else 1):
        return
    is_known = are_areas(found, 0.5)
    if is_known or (place == "sheet's name" and not as_country and _are_countries(tables, remarks)):
        doubted = [name for name in found if as_country or GENERIC_NAME.fullmatch(name)]
        splits = [("", n) if n in doubted and not is_known_area(n) else (n, "") for n in found]
    else:
        splits = (place != "folder's name" and split_areas(found)) or [("", n) for n in found]
    split_of = dict(zip(found, splits, strict=True))
    for table in tables:
        country, names[table][place] = split_of[names[table][place]]
        if country:
            _add(table, "country", country, "country")
            table.origins.append(f"the country is taken from the {place}")


def _are_countries(tables: Sequence[Table], remarks: Remarks) -> bool:
    """Sheets with the same several indicators differ by country, unless they differ in measure."""
    subjects = [{x for f in table.having("indicator") for x in f.labels} for table in tables]
    sheets = list(dict.fromkeys(table.grid.sheet for table in tables))
    if len(sheets) < 2 or len(set.intersection(*subjects)) < 2:
        return False
    moves = [_median_relative_change(table) for table in tables]
    if len(set(map(_measure, tables))) > 1:
        basis = Basis.STATED
    elif min(moves) < _LEVEL_MOVE and max(moves) > _RATE_MOVE:
        basis = Basis.SHOWN
    else:
        remarks.warn(
            "sheets_as_countries", remedy=["as_country"], basis=Basis.GUESSED, sheets=sheets
        )
        return True
    remarks.note("sheets_as_measures", basis=basis, sheets=sheets)
    return False


def _measure(table: Table) -> tuple[object, ...]:
    titles = [field.labels[0] for field in table.about if field.heading == "title"]
    facts = facts_of_label("; ".join([table.grid.sheet, *titles]))
    return (
        facts.prices,
        facts.form in ("growth", "rate"),
        facts.adjusted is False,
        frequency_named(table.grid.sheet),
    )


def _median_relative_change(table: Table) -> float:
    """From one period to the next, as a share of the value."""
    cells = table.grid.cells(table.rows[:500], table.value_columns[:500])
    numbers = table.grid.numbers
    values = pd.DataFrame(np.fmin(numbers.with_point[cells], numbers.with_comma[cells]))
    return float((values.diff(axis=int(table.across)) / values).abs().median().median())


def _name_indicator(table: Table, names: dict[str, str]) -> None:
    del names["folder's name"]
    if table.having("indicator"):
        for place in ("line above the table", "sheet's name"):
            if names[place]:
                _add(table, place, names[place], "attribute")
        return
    for field in table.having("attribute"):
        if (
            heading_key(field.heading) in DATASET_TITLES
            and "" not in field.labels
            and not field.is_key
        ):
            field.role = "indicator"
            return
    place, name = next((each for each in names.items() if each[1]), ("", "value"))
    _add(table, BORROWED, name, "indicator")
    if place:
        table.origins.append(f"the indicator is taken from the {place}")


def _keep_codes(table: Table) -> None:
    """Labels are about to lose their codes and countries, which may tell what the series are."""
    for field in table.having("indicator"):
        codes = [label if code_cues(label) else "" for label in field.labels]
        if "observation_date" in table.headings:  # at FRED, plain GDP is in current dollars
            codes = ["NGDP" if x == "GDP" else c for x, c in zip(field.labels, codes, strict=True)]
        if any(codes):
            table.about.append(replace(field.relabelled(codes), heading="code", names=None))


def _settle_titles(table: Table) -> None:
    """A title describes a table's only indicator, and outranks a mere file's name."""
    indicator = table.having("indicator")[0]
    titles = [field for field in table.about if field.heading == "title"]
    if len(indicator.labels) > 1:
        table.about = [field for field in table.about if field not in titles]
    elif indicator.heading == BORROWED and (label := _only_row_of_gdp(table)):
        table.about.append(Field.constant("description", label))
    elif indicator.heading == BORROWED:
        telling = [each for each in titles if facts_of_label(each.labels[0]).concept]
        if not mentions_gdp(indicator.labels[0]):
            telling += [each for each in titles if mentions_gdp(each.labels[0])]
        for title in telling[:1]:
            title.heading, title.labels = "description", [" ".join(title.labels[0].split())]


def _only_row_of_gdp(table: Table) -> str:
    fields = table.having("attribute") if table.across and len(table.rows) == 1 else []
    labels = (field.labels[0] for field in fields if field.along is Along.ROWS)
    return next((label for label in labels if facts_of_label(label).concept == "gdp"), "")


def _describe_by(table: Table, name: str) -> None:
    """A file or sheet that is named GDP names its series, if they are all headed like YOY."""
    (label, *others) = labels = table.having("indicator")[0].labels
    is_described = any(field.heading in ("description", "code") for field in table.about)
    if others:  # a label that says nothing at all may be a code or a name in another script
        is_measure = all(label_cues(x) & _MEASURES and _has_no_subject(x) for x in labels)
    else:
        is_measure = label.startswith("column ") or _has_no_subject(label)
    if is_measure and not is_described and facts_of_label(name).concept == "gdp":
        table.about.append(Field.constant("description", name))


def _has_no_subject(label: str) -> bool:
    return label_cues(label).isdisjoint(_OWN_SUBJECT)


def split_ecb_labels(labels: Sequence[str]) -> list[Split]:
    """The country is empty for a label that has none."""
    keys = {label: split_ecb_key(label) for label in labels}
    splits = _readable_names(
        {label: key for label, key in keys.items() if key and is_known_area(key[0])}
    )
    return [splits.get(label, ("", label)) for label in labels]


def split_fred_labels(tables: Sequence[Table], as_country: str | None) -> dict[str, Split]:
    """Label → country and indicator, for tables that name no country. Empty if ids do not tell.

    The ids of one country stay as they are. Those of several give way to their names, so that
    GDPC1 and CLVMNACSCAB1GQDE are one indicator.
    """
    labels = {label: None for table in tables for label in table.having("indicator")[0].labels}
    known: dict[str, _Parts] = {}
    for label in labels:
        if (split := split_fred_id(label)) and is_known_area(split[0]):
            known[label] = country_key(split[0]).upper(), name_of_code(label), split[1]
    countries = {country for country, _, _ in known.values()}
    if as_country and (len(countries) < 2 or len(known) < len(labels)):
        return {}
    if all(FRED_MD_DATE in map(str.lower, table.headings) for table in tables):
        return {label: ("USA", label) for label in labels}
    has_gdp = any(facts_of_label(label).concept == "gdp" for label in known)
    if 2 * len(known) < len(labels) and not (has_gdp and len(countries) == 1):
        return {}
    if len(countries) > 1:
        return {label: ("", label) for label in labels} | _readable_names(known)
    # A GDP that is not known may well be another country's.
    is_doubtful = any("GDP" in x.upper() and x.upper() != "GDP" for x in labels if x not in known)
    return {} if is_doubtful else {label: (min(countries), label) for label in labels}


def _readable_names(parts: Mapping[str, _Parts]) -> dict[str, Split]:
    """By name, unless one country has several series of that name."""
    uses = Counter((country, name) for country, name, _ in parts.values())
    clashing = {name for (_, name), count in uses.items() if count > 1}
    return {
        label: (country, rest if not name else f"{name} ({rest})" if name in clashing else name)
        for label, (country, name, rest) in parts.items()
    }
