"""What the reader tells the user: notes, warnings, errors, and how each table was understood."""

from dataclasses import dataclass, field, replace
from typing import Any

from famar.diagnostics import Diagnostic, note, warning
from famar.errors import FamarError
from famar.settings import Question

_MOST_REMARKS = 30


@dataclass(frozen=True)
class ColumnRole:
    heading: str
    role: str
    example: str


@dataclass(frozen=True)
class Layout:
    """How one table was understood."""

    source: str
    description: str
    columns: tuple[ColumnRole, ...]


class LayoutError(FamarError):
    """A table was found but not read. Other roles for its columns may put that right."""

    layouts: tuple[Layout, ...] = ()


class LayoutQuestion(Question, LayoutError):
    """A table was found, and a setting has to settle how it is read."""


@dataclass(frozen=True)
class SetAside:
    """A table that could not be read. It stops the reading only if the target is in it."""

    name: str
    origin: str  # the file or archive that was given
    error: LayoutError
    labels: tuple[str, ...]  # whatever may name its series


@dataclass
class Remarks:
    diagnostics: list[Diagnostic] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)  # the tables and series that gave nothing

    def note(self, code: str, **facts: Any) -> None:
        self.diagnostics.append(note(code, **facts))

    def warn(self, code: str, **facts: Any) -> None:
        self.diagnostics.append(warning(code, **facts))


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def quoted(text: str, most: int = 60) -> str:
    """A cell as a message shows it: on one line, short, and free of control characters."""
    shown = "".join(c if c.isprintable() else " " for c in text[:most])
    return f'"{shown}{"…" if len(text) > most else ""}"'


def brief(remarks: list[Diagnostic]) -> tuple[Diagnostic, ...]:
    """Of remarks that have one severity."""
    distinct = list({repr(each): each for each in remarks}.values())
    if len(distinct) <= _MOST_REMARKS:
        return tuple(distinct)
    # The last ones concern the data as a whole, the many before them single tables.
    half = _MOST_REMARKS // 2
    more = replace(
        note("more_remarks", count=len(distinct) - 2 * half), severity=remarks[0].severity
    )
    return (*distinct[:half], more, *distinct[-half:])
