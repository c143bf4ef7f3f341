"""Options of every command that reads files. Each is None unless it was given."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from famar.errors import FamarError
from famar.settings.reading_options import ROLES


def _option(flag: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(
        flag, help=text, metavar=metavar, show_default=False, rich_help_panel="Reading files"
    )


Frequency = Annotated[
    str | None,
    _option("--frequency", "Annual, quarterly or monthly, where the files mix them.", "A|Q|M"),
]
Aggregate = Annotated[
    str | None,
    _option(
        "--aggregate",
        "How finer series are brought to that frequency; mean unless told.",
        "mean|sum|last",
    ),
]
AsCountry = Annotated[
    str | None, _option("--as-country", "The country of files that name none.", "NAME")
]
IncludeProjections = Annotated[
    bool | None,
    _option("--include-projections", "Keep the values that a file marks as projections."),
]
Decimal = Annotated[
    str | None,
    _option("--decimal", "The decimal mark, where 1,234 could be read both ways.", "point|comma"),
]
DateOrder = Annotated[
    str | None,
    _option("--date-order", "Day or month first, in dates like 01/02/1990.", "dmy|mdy"),
]
Encoding = Annotated[
    str | None, _option("--encoding", "The encoding of text files, such as cp1250.", "NAME")
]
Roles = Annotated[
    list[str] | None,
    _option(
        "--role",
        f"Overrule what a column is taken for; may be repeated. Roles: {', '.join(ROLES)}.",
        "COLUMN=ROLE",
    ),
]


def parse_pairs(pairs: Sequence[str] | None, flag: str = "--role") -> dict[str, str] | None:
    """`KEY=VALUE` texts as a dict, or None if there are none. A key may itself hold `=`."""
    parsed = {}
    for pair in pairs or ():
        key, _, value = (part.strip() for part in pair.rpartition("="))
        if not key or not value:
            raise FamarError(f"{flag} takes NAME=VALUE, not {pair!r}.")
        parsed[key] = value
    return parsed or None
