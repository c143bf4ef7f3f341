import streamlit as st

from famar.dashboard import display
from famar.dashboard.frame import link, page, panel_with_sidebar
from famar.dashboard.sections import panel_choice, transforms, upload
from famar.dashboard.sections.assumptions import show_assumptions
from famar.dashboard.state import UPLOAD, session
from famar.panel import recorded
from famar.report.tables import to_csv
from famar.settings import to_toml

with page("Data"):
    state = session()
    upload.choose_source()
    if state.source == UPLOAD and state.upload and not upload.show_reading(state.upload):
        st.stop()
    whole = panel_with_sidebar()
    data = show_assumptions(whole)

    st.subheader("What goes into the panel", anchor=False)
    panel_choice.choose_part(whole)
    if data is None:
        st.stop()
    levels = data.levels
    st.caption(
        f"In use: {len(levels.countries)} of {len(whole.countries)} countries and "
        f"{len(levels.indicators)} of {len(whole.indicators)} indicators, {levels.periods[0]} to "
        f"{levels.periods[-1]}. Gaps are filled inside each window, from what was known then."
    )

    st.subheader("Transforms", anchor=False)
    st.caption(
        "The model needs series without a trend. These were proposed from what the files say of "
        "each indicator and from its earliest values; change any that look wrong."
    )
    transforms.choose_transforms(data)
    transforms.before_and_after(data)

    warnings = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        link("Overview", "→ See the forecasts")
        display.download(
            "Tidy CSV",
            lambda: to_csv(levels.to_tidy()),
            "tidy-data.csv",
            "The selected data before any transform, one value to a row.",
        )
        display.download(
            "Settings",
            to_toml(recorded(state.settings, data)),
            "settings.toml",
            "Every choice made here. Upload it with the same files to restore them.",
        )
    with warnings:
        transforms.warn_of_trends(data.panel)
