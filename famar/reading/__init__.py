"""Files → one tidy table: decode, find the table, give each column a role, tidy, merge."""

from famar.reading.cells.countries import (
    area_code,
    country_key,
    country_name,
    is_group,
    iso3,
    members_of,
    size_rank,
    split_areas,
)
from famar.reading.cells.formula_guard import guard
from famar.reading.files.sources import NamedBytes, Source
from famar.reading.layout.implied_labels import UNNAMED
from famar.reading.other_files import holds_numbers, ranges_among
from famar.reading.publishers.codes import credit_of
from famar.reading.publishers.facts import (
    Facts,
    Form,
    Span,
    facts_of_label,
    likeliest_gdp,
    mentions_gdp,
    names_a_component,
)
from famar.reading.reader import Reading, read_files
from famar.reading.remarks import ColumnRole, Layout, LayoutError, counted
from famar.reading.sheet_views import Mark, SheetView
from famar.settings import ROLES, ReadOptions

__all__ = [
    "ROLES",
    "UNNAMED",
    "ColumnRole",
    "Facts",
    "Form",
    "Layout",
    "LayoutError",
    "Mark",
    "NamedBytes",
    "ReadOptions",
    "Reading",
    "SheetView",
    "Source",
    "Span",
    "area_code",
    "counted",
    "country_key",
    "country_name",
    "credit_of",
    "facts_of_label",
    "guard",
    "holds_numbers",
    "is_group",
    "iso3",
    "likeliest_gdp",
    "members_of",
    "mentions_gdp",
    "names_a_component",
    "ranges_among",
    "read_files",
    "size_rank",
    "split_areas",
]
