"""What a user should know about a result, as data. `report/diagnostics/` puts each into words."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from famar.errors import FamarNote, FamarWarning
from famar.settings import Answer


class Severity(StrEnum):
    WARNING = "warning"  # the numbers may mislead
    NOTE = "note"  # something was done or skipped


@dataclass(frozen=True)
class Diagnostic:
    """`facts` are the names and numbers that its sentence needs."""

    code: str
    severity: Severity
    facts: Mapping[str, Any] = field(default_factory=dict)
    series: tuple[tuple[str, str], ...] = ()  # (country, indicator); with none, it concerns all
    remedy: tuple[str, ...] = ()  # the settings that put it right
    answers: tuple[Answer, ...] = ()  # values of those settings to choose from

    def concerns(self, country: str) -> bool:
        return not self.series or any(country == own for own, _ in self.series)

    def __str__(self) -> str:
        # The library's `notes` and warnings are sentences, and lie below the wording.
        from famar.report.diagnostics import for_terminal

        return for_terminal(self)


def warning(
    code: str,
    *,
    series: Iterable[tuple[str, str]] = (),
    remedy: Sequence[str] = (),
    answers: Sequence[Answer] = (),
    **facts: Any,
) -> Diagnostic:
    return Diagnostic(code, Severity.WARNING, facts, tuple(series), tuple(remedy), tuple(answers))


def note(
    code: str, *, series: Iterable[tuple[str, str]] = (), remedy: Sequence[str] = (), **facts: Any
) -> Diagnostic:
    return Diagnostic(code, Severity.NOTE, facts, tuple(series), tuple(remedy))


def warnings_in(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    return [each for each in diagnostics if each.severity == Severity.WARNING]


def notes_in(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    return [each for each in diagnostics if each.severity == Severity.NOTE]


def warn_of(diagnostics: Iterable[Diagnostic]) -> None:
    """As Python's warnings, from the caller of a public function."""
    for each in diagnostics:
        kind = FamarWarning if each.severity == Severity.WARNING else FamarNote
        warnings.warn(str(each), kind, stacklevel=3)
