"""The outlook for a reader: headline figures, a table of all countries, and sentences."""

from famar.report.outlook.summary import achieved_coverage, largest_first, with_unit
from famar.report.outlook.words import remarks, trust

__all__ = [
    "achieved_coverage",
    "largest_first",
    "remarks",
    "summary",
    "trust",
    "with_unit",
    "words",
]
