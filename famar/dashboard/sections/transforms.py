"""The Data page's transforms: a choice for each indicator, and what it does."""

import streamlit as st

from famar.dashboard import display
from famar.dashboard.cache import RESULTS
from famar.dashboard.controls import bound, country_choice, indicator_choice
from famar.dashboard.display import literal
from famar.dashboard.state import session
from famar.errors import listed
from famar.panel import Data, Panel, own_unit, trending_series
from famar.report.figures import timeline
from famar.settings import TRANSFORMS

_MOST_TRANSFORM_CHOICES = 60
_MOST_TESTED_SERIES = 2_000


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
            format_func=TRANSFORMS.get,
            help="Log difference turns a level into growth, and difference suits a rate. "
            "Leave a growth rate as it is.",
        )
    if len(panel.indicators) > _MOST_TRANSFORM_CHOICES:
        st.caption(f"The first {_MOST_TRANSFORM_CHOICES} indicators. Select fewer to see the rest.")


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
        (left, "Before", data.levels, own_unit(data.meanings[indicator], panel.frequency)),
        (right, "After", panel, data.unit_of(indicator)),
    ):
        with column:
            st.markdown(f"**{title}**")
            display.chart(
                timeline.series(part.periods, part.values[:, *cell], unit, panel.simulated),
                title,
                alt=f"The series {title.lower()} its transform",
                title=f"{panel.indicator_name(indicator)}, {panel.country_name(country)}, "
                f"{title.lower()} its transform",
            )


def warn_of_trends(panel: Panel) -> None:
    if panel.values[0].size > _MOST_TESTED_SERIES:
        st.caption(
            f"Select at most {_MOST_TESTED_SERIES:,} series to have them checked for trends."
        )
        return
    with st.spinner("Checking for trends"):
        found = RESULTS.get(("trends", panel.digest), lambda: trending_series(panel), 100_000)
    series = [
        f"{panel.indicator_name(indicator)} ({listed([panel.country_name(c) for c in where], 3)})"
        for indicator, where in found.items()
    ]
    if series:
        display.warn_of([f"A trend may remain in {listed(series, 6)}. Try a further difference."])
    else:
        st.caption("No trend was found in the transformed series.")
