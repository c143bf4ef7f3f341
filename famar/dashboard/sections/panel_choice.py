"""The Data page's selection: which countries, indicators and dates go into the panel."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import streamlit as st

from famar.dashboard import display
from famar.dashboard.controls import bound
from famar.dashboard.sidebar import chosen_part
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.panel.panel import Panel
from famar.panel.selection import find_countries, find_indicators
from famar.report.figures import heatmaps


def choose_part(whole: Panel) -> None:
    state = session()
    _members(
        whole, "Countries", "panel_countries", whole.countries, whole.country_name, find_countries
    )
    _members(
        whole,
        "Indicators",
        "panel_indicators",
        whole.indicators,
        whole.indicator_name,
        find_indicators,
    )
    periods = list(whole.periods.astype(str))
    inside = chosen_part(whole).periods
    if len(periods) > 1:
        bound(
            st.select_slider,
            "Dates",
            "dates",
            (str(inside[0]), str(inside[-1])),
            lambda span: state.update(start=span[0], end=span[1]),
            options=periods,
            value=(periods[0], periods[-1]),
            help="The first and the last period to use.",
        )
    display.chart(heatmaps.coverage_map(whole), "coverage")


def _members(
    whole: Panel,
    label: str,
    name: str,
    labels: Sequence[str],
    shown: Callable[[str], str],
    find: Callable[[Panel, Sequence[str]], tuple[str, ...]],
) -> None:
    state, current = session(), []
    with suppress(FamarError):
        current = list(find(whole, getattr(state.settings, name) or ()))
    # A country that leaves the panel can no longer be among those shown.
    reset = {"countries": None} if name == "panel_countries" else {}
    bound(
        st.multiselect,
        f"{label} in the panel",
        name,
        current,
        lambda chosen: state.update(**{name: chosen or None}, **reset),
        options=labels,
        format_func=shown,
        placeholder=f"All {len(labels)}",
        help=f"The {label.lower()} that the model learns from. With none picked, the "
        "automatic cut decides.",
    )
