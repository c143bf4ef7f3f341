"""The Data page's selection: which countries, indicators and dates go into the panel."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

import streamlit as st

from famar.dashboard import display
from famar.dashboard.controls import bound
from famar.dashboard.sidebar import chosen_part
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.panel import Panel, find_countries, find_indicators
from famar.report.figures import heatmaps
from famar.settings import DECLARED


def choose_part(whole: Panel) -> None:
    part = chosen_part(whole)
    countries = {label: whole.country_name(label) for label in whole.countries}
    indicators = {label: whole.indicator_name(label) for label in whole.indicators}
    _members(whole, "panel_countries", countries, len(part.countries), find_countries)
    _members(whole, "panel_indicators", indicators, len(part.indicators), find_indicators)
    if len(whole.periods) > 1:
        _dates(whole, part)
    display.chart(
        heatmaps.coverage_map(whole), "coverage", alt="Share of indicators present, by country"
    )


def _dates(whole: Panel, part: Panel) -> None:
    """Only the handle that moved sets a limit, and none where it would stand without one."""
    state, periods = session(), list(whole.periods.astype(str))
    shown = str(part.periods[0]), str(part.periods[-1])

    def store(span: tuple[str, str]) -> None:
        for name, side in (("start", 0), ("end", -1)):
            if span[side] != shown[side]:
                state.update(**{name: None})
                if span[side] != str(chosen_part(whole).periods[side]):
                    state.update(**{name: span[side]})

    bound(
        st.select_slider,
        "Dates",
        "dates",
        shown,
        store,
        options=periods,
        value=(periods[0], periods[-1]),
        help="The first and the last period to use. A handle at the edge sets no limit, so newer "
        "data come in.",
    )


def _members(
    whole: Panel,
    name: str,
    labels: Mapping[str, str],
    in_use: int,
    find: Callable[[Panel, Sequence[str]], tuple[str, ...]],
) -> None:
    state, current = session(), []
    with suppress(FamarError):
        current = list(find(whole, getattr(state.settings, name) or ()))
    # A country that leaves the panel can no longer be among those shown.
    reset = {"countries": None} if name == "panel_countries" else {}
    bound(
        st.multiselect,
        DECLARED[name].label,
        name,
        current,
        lambda chosen: state.update(**{name: chosen or None}, **reset),
        options=list(labels),
        format_func=labels.get,
        placeholder=f"All {in_use}" if in_use == len(labels) else f"{in_use} of {len(labels)}",
        help=f"{DECLARED[name].help} With none picked, the automatic cut decides.",
    )
