"""Bar charts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from famar.model import Array
from famar.panel import Panel
from famar.projection import ADDITIONS
from famar.report.figures.style import (
    BLUE,
    GREY,
    ORANGE,
    finished,
    labelled_axis,
    most_lines,
    plain,
    translucent,
)
from famar.report.tables import digits_for, number

_MOST_PARTS = 10
_MOST_COMPONENTS = 15
_MOST_NAMED = 50


def signed_bars(
    labels: Sequence[str], values: Array, unit: str, simulated: bool, digits: int | None = None
) -> go.Figure:
    digits = digits or digits_for(values)
    trace = go.Bar(
        x=values,
        y=list(range(len(labels))),
        orientation="h",
        marker_color=np.where(values < 0, ORANGE, BLUE),
        text=[number(value, digits) for value in values],
        textposition="outside",
        cliponaxis=False,
        hovertext=[plain(label, 60, 4) for label in labels],
        hoverinfo="text",
    )
    low, high = min(0, np.nan_to_num(values).min()), max(0, np.nan_to_num(values).max())
    room = 0.25 * (high - low or 1)
    down = labelled_axis(labels, 30)
    layout = {
        "xaxis": {
            "title": plain(unit, 36, 2),
            "range": [low - room * (low < 0), high + room],
            "zeroline": True,
        },
        "yaxis": down | {"autorange": "reversed"},
    }
    return finished(
        go.Figure(trace, layout), 110 + (11 + 16 * most_lines(down)) * len(labels), simulated
    )


def contribution_bars(parts: pd.DataFrame, unit: str, simulated: bool) -> go.Figure:
    """One forecast's parts other than its baseline, the smallest of them summed."""
    named, values = parts["part"].to_numpy()[1:], parts["contribution"].to_numpy()[1:]
    always = np.isin(named, ["Own history", "Idiosyncratic", *ADDITIONS])
    order = np.lexsort((-np.abs(values), ~always))
    labels, sizes = list(named[order]), values[order]
    if len(values) > _MOST_PARTS + 1:
        labels = [*labels[:_MOST_PARTS], f"The other {len(values) - _MOST_PARTS}"]
        sizes = np.r_[sizes[:_MOST_PARTS], sizes[_MOST_PARTS:].sum()]
    return signed_bars(labels, sizes, f"Added to the normal value, in {unit}", simulated)


def share_bars(labels: Sequence[str], shares: Array, simulated: bool) -> go.Figure:
    order = np.argsort(-shares, kind="stable")[:_MOST_COMPONENTS]
    figure = signed_bars([labels[k] for k in order], 100 * shares[order], "% of windows", simulated)
    return figure.update_traces(text=[f"{share:.0%}" for share in shares[order]])


def scree_bars(shares: Array, used: int, simulated: bool) -> go.Figure:
    components = np.arange(1, min(len(shares), max(used, _MOST_COMPONENTS)) + 1)
    traces = [
        go.Bar(
            x=components[chosen], y=shares[components[chosen] - 1], name=name, marker_color=colour
        )
        for name, chosen, colour in (
            ("Used as factors", components <= used, BLUE),
            ("Left to the idiosyncratic part", components > used, GREY),
        )
    ]
    layout = {
        "xaxis": {"title": "Component", "dtick": 1},
        "yaxis": {"title": "Share of variance", "tickformat": ".0%"},
        "barmode": "overlay",
    }
    return finished(go.Figure(traces, layout), 280, simulated)


def ranked_countries(rows: pd.DataFrame, unit: str, panel: Panel, focus: str) -> go.Figure:
    """Each `forecast` with its 80% band, in the order of the rows."""
    names, places = [panel.country_name(c) for c in rows["country"]], np.arange(len(rows))
    lower, upper, centre = (rows[name].to_numpy() for name in ("lower80", "upper80", "forecast"))
    is_focus = (rows["country"] == focus).to_numpy()
    texts = [
        f"{plain(name)}, {period}: {number(value, 1)} "
        f"({number(low, 1, '?')} to {number(high, 1, '?')})"
        for name, period, value, low, high in zip(
            names, rows["period"], centre, lower, upper, strict=True
        )
    ]
    bands = go.Bar(
        x=places,
        y=upper - lower,
        base=lower,
        name="80% band",
        hoverinfo="skip",
        marker={"color": translucent(BLUE, 0.3), "line_width": 0},
    )
    dots = {
        "color": np.where(is_focus, ORANGE, BLUE),
        "size": np.where(is_focus, 11, 6),
        "opacity": 1,
        "line_width": 0,
    }
    points = go.Scatter(
        x=places,
        y=centre,
        name="Forecast",
        mode="markers",
        marker=dots,
        hovertext=texts,
        hoverinfo="text",
    )
    # A few wild bands would flatten all the others.
    ends, cut = np.nan_to_num(np.r_[lower, upper]), 0.02 * (len(rows) > _MOST_NAMED)
    low, high = (
        min(centre.min(), np.quantile(ends, cut)),
        max(centre.max(), np.quantile(ends, 1 - cut)),
    )
    room = 0.05 * (high - low)
    across = (
        labelled_axis(names, lines=1) | {"tickangle": -60}
        if len(rows) <= _MOST_NAMED
        else {
            "showticklabels": False,
            "title": "Countries (point at one for its name)",
        }
    )
    layout = {
        "xaxis": across,
        "yaxis": {"title": plain(unit, 36, 2), "range": [low - room, high + room]},
        "hovermode": "x",
    }
    figure = go.Figure([bands, points], layout)
    for place in places[is_focus]:
        figure.add_annotation(x=place, y=centre[place], text=plain(names[place]), ay=-45, ax=0)
    longest = max(map(len, names)) if len(rows) <= _MOST_NAMED else 0
    return finished(figure, 380 + 6 * max(0, longest - 16), panel.simulated)
