"""Give each field of a table its role: by the user's word, by its heading, then by its content."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from famar.periods import fiscal_year, read_part, read_stamp
from famar.reading.cells.countries import are_areas
from famar.reading.cells.period_labels import could_be_period
from famar.reading.layout.table import Along, Field, Table, chosen_roles
from famar.reading.layout.vintage_labels import are_dates
from famar.reading.publishers.facts import facts_of_label
from famar.reading.publishers.vocabulary import (
    AMECO_KEY,
    DATASET_TITLES,
    heading_key,
    heading_stem,
    known_role,
    precedence,
)
from famar.reading.remarks import LayoutError
from famar.settings import Remedy

_CODE_AND_NAME = re.compile(r"([A-Z0-9_][A-Z0-9_.\-]*): ?(\S.*)", re.DOTALL)
_CODE = re.compile(r"[A-Z0-9_][A-Z0-9_.\-]*|")
_MERGEABLE = ("country", "indicator", "period", "dimension")


def assign_roles(table: Table, roles: Mapping[str, str]) -> None:
    chosen = chosen_roles([field.heading for field in table.fields], roles)
    anchor = next(iter(table.having("period")), None)
    for field, role in zip(table.fields, chosen, strict=True):
        field.chosen = bool(role)
        field.role = role or field.role or _role_by_heading(field)
        if field.role in _MERGEABLE and _is_merged(field):
            field.fill_merged_cells()
            table.origins.append(f"empty cells under {field.heading} take the label above them")
    pair_codes_with_names(table)
    _settle_periods(table, anchor)
    _settle_country(table)
    settle_indicator(table)
    for field in table.fields:
        field.role = field.role or ("attribute" if field.stated else "ignore")
    for field in table.fields:
        if field.names and not field.names.chosen:
            field.names.role = field.role
    if not table.is_tidy:
        separate_codes_from_names(table)


def _role_by_heading(field: Field) -> str:
    role = known_role(field.heading)
    if _counts_rows(field):
        return "ignore"
    if role == "value" or (role == "period" and not _is_time(field)):
        return ""
    if role == "vintage" and not are_dates(field):
        return ""
    # An empty country or indicator column is a fault to report, not one to overlook.
    return role if field.stated or role in ("country", "indicator") else "ignore"


def _counts_rows(field: Field) -> bool:
    unheaded = re.fullmatch(r"column [A-Z]+|Unnamed: \d+", field.heading)
    return bool(unheaded) and len(field.stated) == len(field.codes) and _are_numbers(field)


def _is_time(field: Field) -> bool:
    sample = field.stated[:50]
    fitting = [x for x in sample if could_be_period(x) or read_part(x) or re.match(r"\d\d?\b", x)]
    return 2 * len(fitting) >= len(sample)


def _is_merged(field: Field) -> bool:
    """Whether each label is written once, at the top of its block of rows."""
    if field.along is not Along.ROWS or "" not in field.labels or not field.labels[field.codes[0]]:
        return False
    stated = field.codes[field.codes != field.labels.index("")]
    # A stray empty cell is a fault to report. For years, a wrong fill shows up as a duplicate.
    is_mostly_empty = len(stated) <= (0.7 if field.role == "period" else 0.6) * len(field.codes)
    return is_mostly_empty and not (np.diff(stated.astype(int)) == 0).any()


def _settle_periods(table: Table, anchor: Field | None) -> None:
    """Keep one field of periods, and one of quarters or months if those are only years."""
    for field in table.fields:
        if not field.role and field.stated and all(map(_is_part, field.stated[:20])):
            field.role = "period"
    if anchor is None or anchor.role != "period":
        return
    years_only = all(re.fullmatch(r"\D*\d{4}(\.0)?\D*", label) for label in anchor.stated[:50])
    others = [field for field in table.having("period") if field is not anchor]
    if len(anchor.stated) > 1 and all(map(fiscal_year, anchor.stated[:50])):
        # A fiscal year's months fall in two years, so only its quarters can be numbered.
        years_only = any(f.stated and f.stated[0][0] in "Qq" for f in others)
    parts = [f for f in others if years_only and f.stated and not could_be_period(f.stated[0])]
    finest = max(parts, key=lambda field: len(field.labels), default=None)
    for field in others:
        if field is not finest:
            _check_same_periods(table, anchor, field)
            field.role = "ignore" if known_role(field.heading) or field.chosen else ""
    table.fields.sort(key=lambda field: field is finest)


def _is_part(label: str) -> bool:
    """M1 and M2 may be money and MAR Morocco, so only what cannot be mistaken counts."""
    named = len(label) > 2 and not label.isupper()
    return bool(read_part(label)) and (named or label[0] in "Qq" or bool(re.match(r"M\d\d", label)))


def _check_same_periods(table: Table, anchor: Field, other: Field) -> None:
    """For tables side by side that were not told apart, as where periods repeat by country."""
    if table.across or other.chosen or other.along is not Along.ROWS:
        return
    columns, later = table.value_columns, max(anchor.position, other.position)
    if not columns.min(initial=later) < later < columns.max(initial=later):
        return
    pairs = zip(anchor.labels, anchor.beside(other), strict=True)
    is_same_kind = heading_key(other.heading) == heading_key(anchor.heading)
    if is_same_kind and any(b and read_stamp(a) != read_stamp(b) for a, b in pairs):
        raise LayoutError(
            f"{table.where(table.header, other.position)}: tables stand side by side, each with "
            "periods of its own.",
            Remedy("Say where each lies", "tables"),
        )


def _settle_country(table: Table) -> None:
    named = [field for field in table.having("country") if field.stated]
    by_content = [
        field
        for field in table.fields
        if not field.role and not field.spells_out and are_areas(field.stated)
    ]
    # "Country: all" above a table does not outrank the countries in it.
    in_table = [field for field in named + by_content if field.along is not Along.NOTHING]
    candidates = [field for field in named if field.chosen] or in_table or named
    if not candidates:
        return
    main = max(
        candidates,
        key=lambda field: (
            field.role == "country" or len(field.labels) > 1,
            are_areas(field.stated, 0.3),
            field.role == "country",
            -precedence(field.heading),
        ),
    )
    for field in table.having("country") + by_content:
        if field is main:
            continue
        if _is_nested_under(table, field, main):
            inner, outer = (np.array(f.labels, object)[f.codes] for f in (field, main))
            joined = Field.of("", Along.ROWS, list(np.where(inner != "", inner, outer)))
            main.codes, main.labels, field.role = joined.codes, joined.labels, "ignore"
            continue
        if field.along is main.along and (main.determines(field) or field.determines(main)):
            is_name = main.names is None and not are_codes(field) and main.determines(field)
            if is_name or ("" in main.labels and main.names is None and field.stated):
                main.names, field.spells_out = field, True
            else:
                field.role = "ignore"
        elif field.role:
            field.role = "dimension" if len(field.stated) > 1 else "ignore"
    main.role = "country"
    if main.names and _are_numbers(main):  # such as the IMF's own country numbers
        main.labels, main.names = main.beside(main.names), None


def _is_nested_under(table: Table, field: Field, country: Field) -> bool:
    """Workbooks list the members of a group in an unheaded column next to the countries."""
    beside = field.along is country.along is Along.ROWS and field.position == country.position + 1
    return table.across and beside and "" in field.labels and not known_role(field.heading)


def _are_numbers(field: Field) -> bool:
    return all(label.isdecimal() for label in field.stated)


def settle_indicator(table: Table) -> None:
    """One field names the subject. Others that could are dimensions."""
    _mark_series_keys(table)
    headings = [
        field
        for field in table.fields
        if field.along is Along.COLUMNS
        and not field.role
        and any(known_role(label) != "value" for label in field.stated)
    ]
    named = [field for field in table.having("indicator") if field.stated]
    is_stated = any(f.chosen or f.along is Along.COLUMNS or table.across for f in named)
    if table.across and not named and (subjects := _naming_gdp(table)):
        named = [subjects]
        _mark_dimensions(table, subjects)
    elif headings and not is_stated:
        named = [_main_headings(table, headings)]
    if not named and table.across:
        named = _only_unexplained(table)
    if not named:
        return
    if not named[0].role:
        named = [_prefer_titles(table, named[0])]
    main = min(
        named,
        key=lambda field: (
            not field.chosen,
            field.is_key,
            field.along is Along.NOTHING,
            precedence(field.heading),
            are_codes(field) and field.names is None,
        ),
    )
    main.role = "indicator"
    for field in table.having("indicator"):
        if field is main:
            continue
        is_code = bool(re.search(r"(?i)(code|\bid)$", field.heading)) and len(main.labels) > 1
        repeats_main = field.is_key or (is_code and field.determines(main))
        field.role = "attribute" if repeats_main and not field.chosen else "dimension"


def _naming_gdp(table: Table) -> Field | None:
    """A column with GDP among its labels lists the series, whatever its heading."""
    columns = _unexplained_columns(table)
    spelled = (f for f in columns if not are_codes(f.names or f) and _has_gdp(f.names or f))
    return next(spelled, None)


def _prefer_titles(table: Table, guess: Field) -> Field:
    """Titles that tell more series apart outrank a column of chapters or a row of notes."""
    for field in table.having("attribute"):
        is_finer = field.along is guess.along and len(field.stated) > len(guess.stated)
        if is_finer and heading_key(field.heading) in DATASET_TITLES and not field.is_key:
            return field
    return guess


def _has_gdp(field: Field) -> bool:
    return any(facts_of_label(label).concept == "gdp" for label in field.stated[:500])


def _mark_dimensions(table: Table, subjects: Field) -> None:
    """Where the list comes several times, the columns before it say how the blocks differ."""
    for field in _unexplained_columns(table):
        if field.position < subjects.position and len(field.labels) <= len(table.rows) / 2:
            field.fill_merged_cells()
            field.role = "dimension"


def _unexplained_columns(table: Table) -> list[Field]:
    return [
        field
        for field in table.fields
        if field.along is Along.ROWS and field.position >= 0 and len(field.labels) > 1
        if not (field.role or field.spells_out or field.is_key)
    ]


def _only_unexplained(table: Table) -> list[Field]:
    """Where each row is a series, a lone column that tells the rows apart names them."""
    varying = [
        field
        for field in table.fields
        if field.role in ("", "dimension") and len(field.labels) > 1 and not field.spells_out
    ]
    countries = [field for field in table.having("country") if len(field.labels) > 1]
    # What each country has only one of, such as its region, says nothing of what is measured.
    varying = [f for f in varying if not (f.is_key or any(c.determines(f) for c in countries))]
    is_lone = len(varying) == 1 and not varying[0].role and "" not in varying[0].labels
    return varying if is_lone else []


def _mark_series_keys(table: Table) -> None:
    """Keys like `Q.DE.GDP` name a series, and would make each country's indicator its own."""
    for country in table.having("country"):
        codes = {label.partition(":")[0] for label in country.labels}
        undecided = [f for f in table.fields if f.role in ("", "indicator", "attribute")]
        coded = [
            f for f in undecided if f.stated and all(_key_contains(x, codes) for x in f.stated[:50])
        ]
        for field in undecided:
            field.is_key = field in coded or (len(codes) > 1 and field.determines(country))
        described = any(len(f.labels) > 1 and not f.is_key for f in undecided)
        for field in coded if described and not table.is_tidy else ():
            field.role = field.role if field.chosen else "attribute"
        # AMECO's unit names each country's own currency, and only its key is the same for all.
        for field in [f for f in undecided if all(map(AMECO_KEY.fullmatch, f.labels[:50]))]:
            kinds = field.relabelled([label.partition(".")[2] for label in field.labels])
            table.fields.append(replace(kinds, role="dimension", is_key=False, derived=True))


def _key_contains(key: str, codes: set[str]) -> bool:
    parts = re.split("[.:]", key)
    return " " not in key and len(parts) > 2 and not codes.isdisjoint(parts)


def _main_headings(table: Table, rows: list[Field]) -> Field:
    """The row that names the periods' column, or else the fullest, best of all one with GDP."""
    for field in rows:
        corner = table.grid.row(table.header)[: table.value_columns[0]]
        if field.position == table.header and any(known_role(t) == "period" for t in corner):
            return field
    return max(
        rows, key=lambda field: (len(field.stated), len(field.stated) < 2 and _has_gdp(field))
    )


def pair_codes_with_names(table: Table) -> None:
    columns = [field for field in table.fields if field.along is Along.ROWS]
    # SDMX files with labels put a column of names after every column of codes, unless rearranged.
    keys = [heading_key(field.heading) for field in columns]
    alternating = (
        "structure name" in keys and "structure id" not in keys[keys.index("structure name") :]
    )
    for left, right in pairwise(columns):
        if left.spells_out or left.names or "period" in (left.role, right.role):
            continue
        if (left.chosen or right.chosen) and right.role not in ("", left.role):
            continue
        code, name = (
            (right, left) if _code_likeness(right) > _code_likeness(left) else (left, right)
        )
        same_heading = heading_stem(left.heading) == heading_stem(right.heading)
        in_turn = (
            alternating
            and code is left
            and bool(re.fullmatch(r"[a-z0-9_]+|[A-Z0-9_]+", left.heading))
            and right.position == left.position + 1
            and left.role != "ignore"
            and not _differ_in_kind(left, right)
        )
        looks_paired = (
            1 < len(code.labels) == len(name.labels)
            and are_codes(code)
            and not are_codes(name)
            and (code.role == name.role or (code is left and not name.role and _are_phrases(name)))
            and code.role != "country"
        )
        if heading_key(left.heading) == "structure name" or not name.stated:
            continue
        if (same_heading or in_turn or looks_paired) and code.determines(name):
            code.names, name.spells_out = name, True
            code.role = name.role = code.role or name.role


def _differ_in_kind(left: Field, right: Field) -> bool:
    """A country or an indicator is never the name of something else, wherever it stands."""
    roles = {left.role, right.role} - {""}
    return len(roles) == 2 and not roles.isdisjoint(("country", "indicator"))


def _code_likeness(field: Field) -> tuple[bool, bool]:
    return are_codes(field), bool(re.search(r"(?i)(code|\bid)s?\)?$", field.heading))


def are_codes(field: Field) -> bool:
    return all(_CODE.fullmatch(label) for label in field.labels[:200])


def _are_phrases(field: Field) -> bool:
    return all(label[0].isupper() or " " in label for label in field.stated[:200])


def separate_codes_from_names(table: Table) -> None:
    """Cells like `DE: Germany` hold both. `GDP: volume` does not, unless the others do."""
    joined = [field for field in table.fields if _holds_both(field)]
    is_the_style = any(field.role in ("country", "frequency") for field in joined)
    for field in joined:
        parts = [label.partition(":") for label in field.labels]
        codes = [code for code, _, _ in parts]
        are_cryptic = field.along is Along.NOTHING and not codes[0].isalpha()
        if (is_the_style or are_cryptic) and len(set(codes)) == len(codes):
            field.names = field.relabelled([name.strip() for _, _, name in parts])
            field.labels = codes


def _holds_both(field: Field) -> bool:
    if field.names or field.spells_out or field.role in ("period", "ignore") or not field.stated:
        return False
    return all(_CODE_AND_NAME.fullmatch(label) for label in field.stated)
