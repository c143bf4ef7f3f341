"""What was assumed about the data, with the controls that change it."""

import pandas as pd
import streamlit as st

from famar.dashboard import display
from famar.dashboard.display import literal
from famar.dashboard.frame import explained_errors
from famar.dashboard.setting_widgets import plain_setting
from famar.dashboard.sidebar import chosen_part, target_choice
from famar.dashboard.state import session
from famar.panel import Data, Panel, prepare
from famar.panel.assumptions import assumptions
from famar.panel.doubts import doubts

_CONTROLS = ("target_form", "block", "seasons", "aggregates")


def show_assumptions(whole: Panel) -> Data | None:
    """None while the settings allow no panel. The controls are drawn even then."""
    st.subheader("What was assumed", anchor=False)
    words, controls = st.columns([3, 2], gap="large")
    with controls:
        target_choice(whole, chosen_part(whole), "assumed-target")
        for name in display.grid(_CONTROLS, 2, vertical_alignment="bottom"):
            plain_setting(name)
    with words, explained_errors():
        settings = session().settings
        data = prepare(whole, settings)
        lines = assumptions(data, settings)
        st.markdown("\n".join(f"- **{line.topic}:** {literal(line.text)}" for line in lines))
        display.warn_of(doubts(data))
        _omissions(data)
        return data
    return None


def _omissions(data: Data) -> None:
    if data.omissions:
        with st.expander("Everything that was left out"):
            display.table(pd.DataFrame(map(vars, data.omissions)), "left-out", data.levels)
