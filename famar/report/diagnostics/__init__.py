"""Diagnostics and errors in words, for a terminal or for readers who have none.

Each code names a template or a function in one of the modules here, which takes its facts. In a
template, `{names:list4}` shows at most four names, `{n:count cell}` gives "1 cell" or "2 cells",
and `{n:count series/series}` has a plural of its own.
"""

from collections.abc import Callable, Iterable, Mapping
from inspect import getmodule
from string import Formatter
from typing import Any

from famar.diagnostics import Diagnostic, Severity
from famar.errors import FamarError, listed
from famar.reading import counted
from famar.report.diagnostics import assumptions, forecasts, outlook, reading
from famar.settings import Answer, Remedy, as_flags

__all__ = ["for_terminal", "sentence", "topic", "without_terminal"]

WORDING: Mapping[str, str | Callable[..., str]] = {
    code: words
    for module in (reading, assumptions, forecasts, outlook)
    for code, words in vars(module).items()
    if code.islower()
    and not code.startswith("_")
    and (isinstance(words, str) or getmodule(words) is module)
}


class _Template(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec.startswith("list"):
            return listed(value, int(format_spec.removeprefix("list") or 8))
        if format_spec.startswith("count "):
            return counted(value, *format_spec.removeprefix("count ").split("/"))
        return format(value, format_spec)


def sentence(diagnostic: Diagnostic) -> str:
    """Without the remedy's settings, which a terminal and a page name in their own ways."""
    words, facts = WORDING[diagnostic.code], diagnostic.facts
    return _Template().format(words, **facts) if isinstance(words, str) else words(**facts)


def topic(assumption: Diagnostic) -> str:
    return assumptions.TOPICS[assumption.code]


def for_terminal(diagnostic: Diagnostic) -> str:
    flags = as_flags(diagnostic.remedy, diagnostic.example)
    return _in_full(diagnostic, flags + assumptions.IN_A_TERMINAL.get(diagnostic.code, ""), str)


def without_terminal(message: object, controls: Mapping[str, str] | None = None) -> str:
    """A page passes its `controls`, by setting. A report has none, and so names no setting."""
    known = controls or {}

    def named(settings: Iterable[str]) -> str:
        return ", ".join(dict.fromkeys(known[name] for name in settings if name in known))

    def worded(part: object) -> str:
        match part:
            case Diagnostic():
                return _in_full(part, named(part.remedy), worded)
            case FamarError():
                return " ".join(map(worded, [part.cause, *part.advice]))
            case Remedy():
                return part.words + _aside(named(part.settings)) + part.end
            case Answer():
                return part.words + _aside(named(part.changes))
        return str(part)

    return worded(message)


def _in_full(diagnostic: Diagnostic, settings: str, worded: Callable[[object], str]) -> str:
    text, aside = sentence(diagnostic), _aside(diagnostic.basis, settings)
    if diagnostic.severity == Severity.ASSUMPTION:
        return f"{topic(diagnostic)}: {text}{aside}"
    if aside:
        text = f"{text.removesuffix('.')}{aside}."
    # One that tells of an error passes on that error's advice.
    text = " ".join([text, *map(worded, diagnostic.facts.get("advice", ()))])
    answers = "; ".join(map(worded, diagnostic.answers))
    return f"{text} Or choose: {answers}." if answers else text


def _aside(*parts: str | None) -> str:
    inside = "; ".join(filter(None, parts))
    return f" ({inside})" if inside else ""
