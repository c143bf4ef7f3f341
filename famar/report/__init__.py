"""Results as figures, tables, words and files."""

from famar.report.exports import (
    csv_files,
    record_files,
    report_files,
    template_csv,
    zipped,
)
from famar.report.nowcast import headline, nowcast_files
from famar.report.r2_table import R2Table
from famar.report.tables import (
    ERRORS_NEEDED,
    NO_TEST,
    TABLE_CSS,
    TOO_FEW_ERRORS,
    UNSHOWN_SCORES,
    blank_bands,
    digits_for,
    lack_errors,
    marked,
    number,
    to_csv,
    to_html,
    with_names,
)
from famar.report.verdict import (
    common_ground,
    counted,
    describe,
    run_name,
    spans_the_pandemic,
)

__all__ = [
    "ERRORS_NEEDED",
    "NO_TEST",
    "TABLE_CSS",
    "TOO_FEW_ERRORS",
    "UNSHOWN_SCORES",
    "R2Table",
    "blank_bands",
    "common_ground",
    "counted",
    "countries",
    "csv_files",
    "describe",
    "digits_for",
    "exports",
    "factors",
    "headline",
    "lack_errors",
    "marked",
    "nowcast_files",
    "number",
    "outlook",
    "record_files",
    "report_files",
    "rounds",
    "run_name",
    "scenarios",
    "spans_the_pandemic",
    "template_csv",
    "to_csv",
    "to_html",
    "verdict",
    "with_names",
    "zipped",
]
