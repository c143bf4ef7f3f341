"""What was assumed about the data, with the controls that change it."""

from collections.abc import Iterable
from contextlib import suppress

import pandas as pd
import streamlit as st

from famar.dashboard import display
from famar.dashboard.display import literal
from famar.dashboard.frame import explained_errors
from famar.dashboard.sections import questions
from famar.dashboard.setting_widgets import plain_setting
from famar.dashboard.sidebar import chosen_part, target_choice
from famar.dashboard.state import UPLOAD, session
from famar.diagnostics import Diagnostic
from famar.panel import Data, Panel, prepare
from famar.panel.assumptions import assumptions
from famar.panel.doubts import doubts
from famar.report.diagnostics import sentence, topic
from famar.settings import Basis, Question

_CONTROLS = ("target_form", "block", "seasons", "aggregates")


def show_assumptions(whole: Panel) -> Data | None:
    """None while the settings allow no panel. The controls are drawn even then."""
    st.subheader("What was assumed", anchor=False)
    words, controls = st.columns([3, 2], gap="large")
    with controls:
        target_choice(whole, chosen_part(whole), "assumed-target")
        for name in display.grid(_CONTROLS, 2, vertical_alignment="bottom"):
            plain_setting(name)
    settings, data = session().settings, None
    # An upload's question stands at the top of the page already.
    with words, explained_errors(), suppress(*[Question] * (session().source == UPLOAD)):
        data = prepare(whole, settings)
        show_lines(assumptions(data, settings))
    if data:
        questions.warn_of(doubts(data, settings))
        if st.toggle("Pick GDP from a list", help="Each series with a small chart."):
            questions.pick_gdp(whole, "pick")
        _omissions(data)
    return data


def show_lines(lines: Iterable[Diagnostic]) -> None:
    def badge(basis: Basis | None) -> str:
        return f" :{'orange' if basis is Basis.GUESSED else 'gray'}-badge[{basis}]" * bool(basis)

    items = (f"- **{topic(x)}:** {literal(sentence(x))}{badge(x.basis)}" for x in lines)
    st.markdown("\n".join(items))


def _omissions(data: Data) -> None:
    if data.omissions:
        with st.expander("Everything that was left out"):
            display.table(pd.DataFrame(map(vars, data.omissions)), "left-out", data.levels)
