"""Files → one tidy table: decode, find the table, give each column a role, tidy, merge."""

from famar.reading.faults import ColumnRole, Layout, LayoutError
from famar.reading.files.sources import NamedBytes
from famar.reading.reader import read_files
from famar.reading.result import Reading
from famar.settings.reading_options import ROLES, ReadOptions

__all__ = [
    "ROLES",
    "ColumnRole",
    "Layout",
    "LayoutError",
    "NamedBytes",
    "ReadOptions",
    "Reading",
    "read_files",
]
