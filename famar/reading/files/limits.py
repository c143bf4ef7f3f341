"""How much the reader takes on, well above real use."""

from famar.errors import FamarError

MAX_BYTES = 1_000_000_000  # all files together, and again once unpacked
MAX_CELLS = 100_000_000  # all tables together, empty cells included
MAX_COLUMNS = 50_000
MAX_TABLES = 2_000  # files, sheets and tables stacked in a sheet

_REMEDY = "Download fewer countries, indicators or periods."


def check_bytes(source: str, size: int) -> None:
    if size > MAX_BYTES:
        raise FamarError(
            f"{source} takes the input past the limit of {MAX_BYTES / 1e6:,.0f} MB, "
            f"counted unpacked. {_REMEDY}"
        )


def check_cells(source: str, rows: int, columns: int = 1) -> None:
    if columns > MAX_COLUMNS:
        raise FamarError(
            f"{source} has {columns:,} columns; the limit is {MAX_COLUMNS:,}. {_REMEDY}"
        )
    if rows * columns > MAX_CELLS:
        raise FamarError(
            f"{source} takes the input past the limit of {MAX_CELLS:,} cells, "
            f"empty ones included. {_REMEDY}"
        )


def check_tables(source: str, count: int) -> None:
    if count > MAX_TABLES:
        raise FamarError(
            f"{source} takes the input past the limit of {MAX_TABLES:,} files, sheets and "
            "tables. Put the data in fewer, longer tables."
        )
