"""Results as figures, tables, words and files."""

from famar.report.empty_bands import ERRORS_NEEDED, blank_bands, lack_errors
from famar.report.exports import (
    csv_files,
    r2_latex,
    record_files,
    report_files,
    template_csv,
    zipped,
)
from famar.report.nowcast import headline, nowcast_files
from famar.report.tables import (
    NO_TEST,
    TABLE_CSS,
    TOO_FEW_ERRORS,
    digits_for,
    marked,
    number,
    to_csv,
    to_html,
    with_average,
    with_names,
)
from famar.report.verdict import (
    common_ground,
    counted,
    describe,
    run_name,
    spans_the_pandemic,
    track_record,
)

__all__ = [
    "ERRORS_NEEDED",
    "NO_TEST",
    "TABLE_CSS",
    "TOO_FEW_ERRORS",
    "blank_bands",
    "common_ground",
    "counted",
    "csv_files",
    "describe",
    "digits_for",
    "exports",
    "headline",
    "lack_errors",
    "marked",
    "nowcast_files",
    "number",
    "r2_latex",
    "record_files",
    "report_files",
    "run_name",
    "spans_the_pandemic",
    "template_csv",
    "to_csv",
    "to_html",
    "track_record",
    "verdict",
    "with_average",
    "with_names",
    "zipped",
]
