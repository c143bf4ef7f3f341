"""Files → one tidy table: decode, find the table, give each column a role, tidy, merge."""

from famar.panel.options import ROLES, ReadOptions
from famar.panel.reading.reader import read_files, read_panel
from famar.panel.reading.result import ColumnRole, Layout, LayoutError, Reading
from famar.panel.reading.sources import NamedBytes

__all__ = [
    "ROLES",
    "ColumnRole",
    "Layout",
    "LayoutError",
    "NamedBytes",
    "ReadOptions",
    "Reading",
    "read_files",
    "read_panel",
]
