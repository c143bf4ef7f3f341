"""What a user should know about a result, as data. `report/diagnostics/` puts each into words."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial
from typing import Any

from famar.errors import FamarError, FamarNote, FamarWarning
from famar.settings import Answer, Basis, Question, StoredData


class Severity(StrEnum):
    WARNING = "warning"  # the numbers may mislead
    NOTE = "note"  # something was done or skipped
    ASSUMPTION = "assumption"  # a choice on the way from the files to the model


@dataclass(frozen=True)
class Diagnostic:
    """`facts` are the names and numbers that its sentence needs."""

    code: str
    severity: Severity
    facts: Mapping[str, Any] = field(default_factory=dict)
    series: tuple[tuple[str, str], ...] = ()  # (country, indicator); with none, it concerns all
    remedy: tuple[str, ...] = ()  # the settings that put it right
    answers: tuple[Answer, ...] = ()  # values of those settings to choose from
    example: str = ""  # a value for the last of those settings, as it is typed after a flag
    basis: Basis | None = None  # of a choice that could have gone another way

    def concerns(self, country: str) -> bool:
        return not self.series or any(country == own for own, _ in self.series)

    def __str__(self) -> str:
        # The library's `notes` and warnings are sentences, and lie below the wording.
        from famar.report.diagnostics import for_terminal

        return for_terminal(self)


def _diagnostic(
    severity: Severity,
    code: str,
    *,
    series: Iterable[tuple[str, str]] = (),
    remedy: Sequence[str] = (),
    answers: Sequence[Answer] = (),
    example: str = "",
    basis: Basis | None = None,
    **facts: Any,
) -> Diagnostic:
    return Diagnostic(
        code, severity, facts, tuple(series), tuple(remedy), tuple(answers), example, basis
    )


warning = partial(_diagnostic, Severity.WARNING)
note = partial(_diagnostic, Severity.NOTE)
assumption = partial(_diagnostic, Severity.ASSUMPTION)


def told_of(error: FamarError) -> dict[str, Any]:
    """The facts of an error that did not stop the run, and so asks for no answer."""
    return {"cause": error.cause, "advice": () if isinstance(error, Question) else error.advice}


def about_stored(stored: StoredData | None) -> tuple[Diagnostic, ...]:
    return (note("earlier_release"),) if stored and stored.is_from_earlier_release else ()


def warnings_in(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    return [each for each in diagnostics if each.severity == Severity.WARNING]


def notes_in(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    return [each for each in diagnostics if each.severity == Severity.NOTE]


def warn_of(diagnostics: Iterable[Diagnostic]) -> None:
    """As Python's warnings, from the caller of a public function."""
    for each in diagnostics:
        kind = FamarWarning if each.severity == Severity.WARNING else FamarNote
        warnings.warn(str(each), kind, stacklevel=3)
