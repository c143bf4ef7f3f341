import streamlit as st

from famar.dashboard import display
from famar.dashboard.frame import link, page, panel_with_sidebar
from famar.dashboard.sections import panel_choice, upload
from famar.dashboard.state import UPLOAD, session
from famar.forecast.plan import prepare, recorded
from famar.report.tables import to_csv
from famar.settings.toml_file import to_toml

with page("Data"):
    state = session()
    upload.choose_source()
    if state.source == UPLOAD and state.upload and not upload.show_reading(state.upload):
        st.stop()
    whole = panel_with_sidebar()

    st.subheader("What goes into the panel", anchor=False)
    panel_choice.choose_part(whole)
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
    panel_choice.choose_transforms(data)
    panel_choice.before_and_after(data)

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
        panel_choice.warn_of_patterns(data.panel)
