"""Columns of codes, and the names that go with them."""

import re
from itertools import pairwise

from famar.reading.layout.table import Along, Field, Table
from famar.reading.publishers.vocabulary import heading_key, heading_stem

_CODE_AND_NAME = re.compile(r"([A-Z0-9_][A-Z0-9_.\-]*): ?(\S.*)", re.DOTALL)
_CODE = re.compile(r"[A-Z0-9_][A-Z0-9_.\-]*|")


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
        code, name = (right, left) if _codeness(right) > _codeness(left) else (left, right)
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


def _codeness(field: Field) -> tuple[bool, bool]:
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
