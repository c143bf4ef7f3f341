"""What FAMAR asks, or is unsure of, with a button for each answer."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import streamlit as st

from famar.dashboard import display
from famar.dashboard.display import literal
from famar.dashboard.setting_widgets import plain_setting
from famar.dashboard.state import session
from famar.diagnostics import Diagnostic
from famar.errors import FamarError
from famar.panel import Panel, target_answer
from famar.reading import counted
from famar.report.figures.timeline import sketch
from famar.settings import Answer, Question

_MOST_MATCHES = 6


def ask(question: Question) -> None:
    with st.container(border=True, key="question"):
        st.markdown(f":blue-badge[A question] **{literal(question.cause)}**")
        _offer(question.answers, "answer")
        if question.option == "as_country":
            plain_setting("as_country", "asked-country")
        elif question.option == "target":
            with suppress(FamarError):
                pick_gdp(session().panel(), "search", is_optional=bool(question.answers))


def pick_gdp(panel: Panel, key: str, is_optional: bool = False) -> None:
    """With `is_optional`, series are listed only once something has been typed."""
    text = f"Any part of a name or a code. The data hold {len(panel.indicators):,} series."
    typed = st.text_input("Search all series", key=key, help=text, width=420).casefold().split()
    if is_optional and not typed:
        return
    names = {
        label: f"{label} {panel.indicator_name(label)}".casefold() for label in panel.indicators
    }
    found = [label for label, name in names.items() if all(word in name for word in typed)]
    _offer([target_answer(panel, label) for label in found[:_MOST_MATCHES]], key)
    if not found:
        st.caption("No series has that in its name.")
    elif len(found) > _MOST_MATCHES:
        st.caption(f"The first {_MOST_MATCHES} of {len(found):,}. Type more to narrow them down.")


def warn_of(doubts: Sequence[Diagnostic], focus: str | None = None) -> None:
    """With a country in `focus`, those about other countries alone are folded."""
    folded = [doubt for doubt in doubts if focus and not doubt.concerns(focus)]
    _warn_of([doubt for doubt in doubts if doubt not in folded], "doubt")
    if folded:
        with st.expander(f"{counted(len(folded), 'warning')} about other countries"):
            _warn_of(folded, "other-doubt")


def _warn_of(doubts: Sequence[Diagnostic], key: str) -> None:
    for k, doubt in enumerate(doubts):
        st.warning(literal(replace(doubt, answers=())))
        _offer(doubt.answers, f"{key}-{k}")


def _offer(answers: Sequence[Answer], key: str) -> None:
    if not any(answer.implies for answer in answers):
        with st.container(horizontal=True):
            for k, answer in enumerate(answers):
                _button(literal(answer.label), answer, f"{key}-{k}")
        return
    for k, answer in display.grid(enumerate(answers), 3):
        with st.container(border=True, gap="xsmall", height="stretch"):
            st.markdown(f"**{literal(answer.label)}**")
            st.caption(literal(f"{answer.implies[0].upper()}{answer.implies[1:]}."))
            if answer.chart is not None:
                display.chart(sketch(answer.chart), f"{key}-chart-{k}", alt="The series over time")
            _button("Use this", answer, f"{key}-{k}")


def _button(label: str, answer: Answer, key: str) -> None:
    text = literal(f"Go on with: {answer.label}")
    st.button(label, key=key, on_click=session().answer, args=(answer,), help=text)
