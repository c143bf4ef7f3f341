"""Files → one tidy table: decode, find the table, give each column a role, tidy, merge."""

from famar.reading.cells.countries import area_code, country_key, country_name
from famar.reading.cells.country_groups import is_group, iso3, members_of, size_rank
from famar.reading.cells.formula_guard import guard
from famar.reading.faults import ColumnRole, Layout, LayoutError
from famar.reading.files.sources import NamedBytes, Source
from famar.reading.publishers.credit import credit_of
from famar.reading.publishers.facts import Facts, Form, Span
from famar.reading.publishers.labels import facts_of_label
from famar.reading.reader import read_files
from famar.reading.remarks import counted
from famar.reading.result import Reading
from famar.settings import ROLES, ReadOptions

__all__ = [
    "ROLES",
    "ColumnRole",
    "Facts",
    "Form",
    "Layout",
    "LayoutError",
    "NamedBytes",
    "ReadOptions",
    "Reading",
    "Source",
    "Span",
    "area_code",
    "counted",
    "country_key",
    "country_name",
    "credit_of",
    "facts_of_label",
    "guard",
    "is_group",
    "iso3",
    "members_of",
    "read_files",
    "size_rank",
]
