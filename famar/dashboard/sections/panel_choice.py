"""The Data page's second half: which part of the panel is used, and how it is transformed."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import pandas as pd
import streamlit as st

from famar.dashboard import display
from famar.dashboard.cache import RESULTS
from famar.dashboard.controls import bound, country_choice, indicator_choice
from famar.dashboard.display import literal
from famar.dashboard.state import session
from famar.errors import FamarError, listed
from famar.forecast.plan import Data
from famar.panel.block import propose_block
from famar.panel.diagnostics import patterns_by_indicator
from famar.panel.panel import Panel
from famar.panel.selection import find_countries, find_indicators, find_target, within
from famar.panel.transforms import TRANSFORMS
from famar.report.figures import heatmaps, timeline
from famar.settings import choices

_MOST_TRANSFORM_CHOICES = 60
_MOST_TESTED_SERIES = 2_000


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
    inside = whole.periods[within(whole.periods, state.settings.start, state.settings.end)]
    inside = inside if len(inside) else whole.periods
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
    with suppress(FamarError):
        _proposal(whole, find_target(whole, state.settings.target))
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
        help=f"The {label.lower()} that the model learns from. With none picked, all are used.",
    )


def _proposal(whole: Panel, target: str) -> None:
    block = propose_block(whole, target)
    if not block.left_out:
        return
    title = (
        f"Proposed: {len(block.countries)} of {len(whole.countries)} countries and "
        f"{len(block.indicators)} of {len(whole.indicators)} indicators, {block.start} to "
        f"{block.end}. What that leaves out, and why"
    )
    with st.expander(title):
        display.table(
            pd.DataFrame(block.left_out, columns=["kind", "name", "reason"]), "left-out", whole
        )
        st.button(
            "Use the proposal",
            on_click=lambda: session().update(countries=None, **block.selection),
            help="Select the countries, indicators and dates that have few gaps.",
        )


def choose_transforms(data: Data) -> None:
    state, panel = session(), data.panel
    offered = enumerate(panel.indicators[:_MOST_TRANSFORM_CHOICES])
    for k, indicator in display.grid(offered, 3, vertical_alignment="bottom"):
        bound(
            st.selectbox,
            literal(panel.indicator_name(indicator)),
            f"transform-{k}",
            data.transforms[indicator],
            lambda name, key=indicator: state.update(
                transforms={**state.settings.transforms, key: name}
            ),  # type: ignore[misc]
            options=list(TRANSFORMS),
            format_func=choices.TRANSFORMS.get,
            help="Log difference turns a level into growth, and difference suits a rate. Year on "
            "year also removes seasonality. Leave a growth rate as it is.",
        )
    if len(panel.indicators) > _MOST_TRANSFORM_CHOICES:
        st.caption(f"The first {_MOST_TRANSFORM_CHOICES} indicators. Select fewer to see the rest.")
    display.warn_of(data.notes)


def before_and_after(data: Data) -> None:
    panel = data.panel
    left, right = st.columns(2)
    with left:
        indicator = indicator_choice(
            panel,
            "Indicator to draw",
            "series",
            help="Shown before and after its transform.",
        )
    with right:
        country = country_choice(panel, "Country to draw", "focus", help="Whose series to draw.")
    left, right = st.columns(2)
    cell = panel.countries.index(country), panel.indicators.index(indicator)
    for column, title, part, unit in (
        (left, "Before", data.levels, TRANSFORMS["none"].unit),
        (right, "After", panel, data.unit_of(indicator)),
    ):
        with column:
            st.markdown(f"**{title}**")
            display.chart(
                timeline.series(part.periods, part.values[:, *cell], unit, panel.simulated), title
            )


def warn_of_patterns(panel: Panel) -> None:
    if panel.values[0].size > _MOST_TESTED_SERIES:
        st.caption(
            f"Select at most {_MOST_TESTED_SERIES:,} series to have them checked for trends."
        )
        return
    with st.spinner("Checking for trends and seasonality"):
        found = RESULTS.get(
            ("patterns", panel.digest), lambda: patterns_by_indicator(panel), 100_000
        )
    remedies = {
        "trend": ("A trend may remain", "Try a further difference."),
        "seasonality": ("Seasonality remains", "Try year on year, or seasonally adjusted data."),
    }
    for pattern, (problem, remedy) in remedies.items():
        series = [
            f"{panel.indicator_name(indicator)} "
            f"({listed([panel.country_name(c) for c in countries], 3)})"
            for indicator, countries in found[pattern].items()
        ]
        if series:
            display.warn_of([f"{problem} in {listed(series, 6)}. {remedy}"])
    if not any(found.values()):
        st.caption("No trend or seasonality was found in the transformed series.")
