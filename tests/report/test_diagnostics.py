"""Every code has its wording, and each audience is told of a remedy in its own way."""

import ast
import pickle
import subprocess
import sys
from inspect import signature
from string import Formatter

import pytest

from famar.diagnostics import assumption, note, told_of, warning
from famar.errors import FamarError
from famar.report.diagnostics import (
    WORDING,
    assumptions,
    forecasts,
    outlook,
    reading,
    without_terminal,
)
from famar.resources import ROOT
from famar.settings import DECLARED, Answer, Basis, Question, Remedy

MAKERS = {"warning", "note", "assumption", "warn", "tell", "_about"}
NOT_FACTS = {"series", "remedy", "answers", "example", "basis"}
# Chosen in a loop, and so not written in the call.
PASSED_ON = {"level_break", "last_value_jumps", "short_sample", "thin_window", "failed_fit"}
PASSED_ON |= {"series_new", "series_gone", "judged_paths", "assumed_paths"}
ELSEWHERE = {"cli", "dashboard", "report"}  # their `note` and `warning` print
TREES = [
    ast.parse(path.read_text("utf-8"))
    for path in (ROOT / "famar").rglob("*.py")
    if ELSEWHERE.isdisjoint(path.relative_to(ROOT).parts)
]


def strings(node):
    match node:
        case ast.Constant(str(text)):
            return [text]
        case ast.IfExp(_, body, other):
            return strings(body) + strings(other)
    return []


def calls():
    """Each code that is made, with the call's keywords where they are all of its facts."""
    for call in (n for tree in TREES for n in ast.walk(tree) if isinstance(n, ast.Call)):
        named = [ast.unparse(each) for each in (call.func, *call.args[:1])]
        is_direct = named[0].removeprefix("remarks.") in MAKERS
        if is_direct or named == ["partial", "assumption"]:
            keywords = {each.arg: each.value for each in call.keywords}
            is_whole = is_direct and named[0] != "_about" and None not in keywords
            for code in next(filter(None, map(strings, call.args)), []):
                yield code, keywords if is_whole else None


def test_every_code_has_its_wording_and_every_wording_a_code():
    written = {text for tree in TREES for node in ast.walk(tree) for text in strings(node)}
    assert written >= PASSED_ON
    assert {code for code, _ in calls()} | PASSED_ON == set(WORDING)


def test_no_code_is_worded_twice():
    modules = (reading, assumptions, forecasts, outlook)
    assert [code for code in WORDING if sum(code in vars(each) for each in modules) > 1] == []


def test_each_call_gives_the_facts_that_its_wording_needs():
    whole = [(code, keywords) for code, keywords in calls() if keywords is not None]
    assert len(whole) > 100
    for code, keywords in whole:
        words, facts = WORDING[code], keywords.keys() - NOT_FACTS
        if isinstance(words, str):
            assert {name for _, name, _, _ in Formatter().parse(words) if name} <= facts, code
        else:
            signature(words).bind(**dict.fromkeys(facts))
        for setting in getattr(keywords.get("remedy"), "elts", ()):
            assert set(strings(setting)) <= DECLARED.keys(), code


SHORT = FamarError("It is short.", Remedy("Cut", "start", "end", end=","), "or add data.")
CONTROLS = {"start": "Dates", "end": "Dates", "decimal": "Mark", "as_country": "Country"}
LONGER = Answer("Longer", {"start": "1990"})


@pytest.mark.parametrize(
    ("message", "template", "flags", "controls"),
    [
        (SHORT, "It is short. Cut{}, or add data.", " (--start, --end)", " (Dates)"),
        (
            warning("table_skipped", name="A", **told_of(SHORT)),
            "A was skipped. It is short. Cut{}, or add data.",
            " (--start, --end)",
            " (Dates)",
        ),
        (
            note("given_twice", remedy=["decimal"], example="comma", count=1200),
            "1,200 values given twice, and kept once{}.",
            " (--decimal comma)",
            " (Mark)",
        ),
        (
            warning("shared_measure", answers=[LONGER], marks=["a (--end)", "{b}"]),
            "Every series is marked a (--end), {{b}}. Or choose: Longer{}.",
            " (--start 1990)",
            " (Dates)",
        ),
    ],
)
def test_a_terminal_gets_flags_a_page_controls_and_a_report_neither(
    message, template, flags, controls
):
    assert str(message) == template.format(flags)
    assert without_terminal(message, CONTROLS) == template.format(controls)
    assert without_terminal(message) == template.format("")


def test_an_assumption_keeps_its_basis_in_a_report():
    line = assumption("target", remedy=["target"], basis=Basis.GUESSED, name="gdp", reason="alone")
    assert str(line) == "Target: gdp, alone. (guessed; --target)"
    assert without_terminal(line) == "Target: gdp, alone. (guessed)"


@pytest.mark.parametrize("error", [SHORT, Question("Which?", [LONGER], "start", "Or another")])
def test_an_error_comes_back_whole_from_another_process(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (str(copy), copy.cause) == (str(error), error.cause)
    assert without_terminal(copy, CONTROLS) == without_terminal(error, CONTROLS)


def test_wording_loads_no_model():
    code = "import sys, famar.report.diagnostics; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert b"famar.report.diagnostics.reading" in loaded.split()
    assert {b"famar.forecast", b"plotly", b"numba", b"scipy"}.isdisjoint(loaded.split())
