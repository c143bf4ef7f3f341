"""Columns of codes, and the names that go with them."""

import re
from itertools import pairwise

from famar.panel.reading.table import Along, Field, Table
from famar.panel.reading.vocabulary import heading_key, heading_stem

_CODE_AND_NAME = re.compile(r"([A-Z0-9_][A-Z0-9_.\-]*): ?(\S.*)", re.DOTALL)
_CODE = re.compile(r"[A-Z0-9_][A-Z0-9_.\-]*|")


def pair_codes_with_names(table: Table) -> None:
    columns = [field for field in table.fields if field.along is Along.ROWS]
    # SDMX files with labels put a column of names after every column of codes.
    alternating = any(heading_key(field.heading) == "structure name" for field in columns)
    for left, right in pairwise(columns):
        if left.spells_out or left.names or "period" in (left.role, right.role):
            continue
        if (left.chosen or right.chosen) and right.role not in ("", left.role):
            continue
        code, name = (right, left) if are_codes(right) and not are_codes(left) else (left, right)
        same_heading = heading_stem(left.heading) == heading_stem(right.heading)
        in_turn = (
            alternating
            and code is left
            and bool(re.fullmatch(r"[a-z0-9_]+|[A-Z0-9_]+", left.heading))
            and right.position == left.position + 1
            and left.role != "ignore"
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


def are_codes(field: Field) -> bool:
    return all(_CODE.fullmatch(label) for label in field.labels[:200])


def _are_phrases(field: Field) -> bool:
    return all(label[0].isupper() or " " in label for label in field.stated[:200])


def separate_code_from_name(field: Field) -> None:
    """Cells like `DE: Germany` hold both."""
    if field.names or field.spells_out or field.role in ("period", "ignore") or not field.stated:
        return
    if not all(_CODE_AND_NAME.fullmatch(label) for label in field.stated):
        return
    parts = [label.partition(":") for label in field.labels]
    if len({code for code, _, _ in parts}) == len(parts):
        field.names = field.relabelled([name.strip() for _, _, name in parts])
        field.labels = [code for code, _, _ in parts]
