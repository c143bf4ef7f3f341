"""How a table was understood, and the errors that carry that account to the user."""

from dataclasses import dataclass

from famar.errors import ChoiceNeeded, FamarError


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


class LayoutChoice(LayoutError, ChoiceNeeded):
    """A table was found, and an option has to settle how it is read."""
