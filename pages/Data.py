import streamlit as st

from famar.dashboard import display, shaping, uploading
from famar.dashboard.page import link, page, panel_with_sidebar
from famar.dashboard.state import UPLOAD, session
from famar.forecast.plan import prepare, recorded
from famar.forecast.settings_file import to_toml
from famar.report.tables import to_csv

with page("Data"):
    state = session()
    uploading.choose_source()
    if state.source == UPLOAD and state.upload and not uploading.show_reading(state.upload):
        st.stop()
    whole = panel_with_sidebar()

    st.subheader("What goes into the panel", anchor=False)
    shaping.choose_part(whole)
    data = prepare(whole, state.settings)
    levels = data.levels
    st.caption(
        f"In use: {len(levels.countries)} of {len(whole.countries)} countries and "
        f"{len(levels.indicators)} of {len(whole.indicators)} indicators, {levels.periods[0]} to "
        f"{levels.periods[-1]}. Gaps are filled inside each window, from what was known then."
    )

    st.subheader("Transforms", anchor=False)
    st.caption(
        "The model needs series without a trend. These were proposed from each indicator's name "
        "and its earliest values; change any that look wrong."
    )
    shaping.choose_transforms(data)
    shaping.before_and_after(data)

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
        shaping.warn_of_patterns(data.panel)
