"""Diagnostics in words. Each code is the name of a function here that takes its facts."""

from famar.diagnostics import Diagnostic
from famar.report.diagnostics import outlook
from famar.settings import flag_of

_MODULES = (outlook,)


def sentence(diagnostic: Diagnostic) -> str:
    """Without the remedy's settings, which a terminal and a page name in their own ways."""
    (words,) = (
        getattr(each, diagnostic.code) for each in _MODULES if hasattr(each, diagnostic.code)
    )
    return str(words(**diagnostic.facts))


def for_terminal(diagnostic: Diagnostic) -> str:
    text, flags = sentence(diagnostic), ", ".join(map(flag_of, diagnostic.remedy))
    text = f"{text.removesuffix('.')} ({flags})." if flags else text
    answers = "; ".join(map(str, diagnostic.answers))
    return f"{text} Or choose: {answers}." if answers else text
