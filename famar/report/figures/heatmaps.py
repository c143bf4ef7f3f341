"""Heatmaps. Signed values diverge around zero."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from famar.forecast.explanation import Explanation, within_noise
from famar.model import Array
from famar.panel import Panel
from famar.report.factors import windows_in_words
from famar.report.figures.style import (
    BLUE,
    DIVERGING,
    INK,
    about,
    finished,
    labelled_axis,
    most_lines,
    plain,
    translucent,
)
from famar.report.figures.timeline import subject_of
from famar.report.tables import digits_for, number

MOST_OF_B = 30, 12  # countries and indicators
_MOST_WRITTEN_CELLS = 320
_MOST_LABELS = 60


def cells(
    values: Array, rows: Sequence[str], columns: Sequence[str], errors: Array | None, digits: int
) -> go.Heatmap:
    """With `errors`, cells within noise lose their colour and show in brackets."""
    muted = np.zeros(values.shape, bool) if errors is None else within_noise(values, errors)
    text = np.array([[number(value, digits, "") for value in row] for row in values], dtype=object)
    down, across = (
        np.array([plain(label, 60) + "<br>" for label in side], dtype=object)
        for side in (rows, columns)
    )
    hover = down[:, None] + across + text
    if errors is not None:
        hover += np.array(
            [[f" (standard error {number(e, digits)})" for e in row] for row in errors],
            dtype=object,
        )
    return go.Heatmap(
        z=np.where(muted, 0, values),
        text=np.where(muted, "(" + text + ")", text),
        textfont={"color": INK},
        hovertext=hover,
        hoverinfo="text",
        xgap=2,
        ygap=2,
    )


def heatmap(
    values: Array,
    rows: Sequence[str],
    columns: Sequence[str],
    unit: str,
    simulated: bool,
    *,
    limit: float | None = None,
    digits: int | None = None,
    row_height: int = 34,
) -> go.Figure:
    """It grows as tall as its labels need."""
    limit = limit or float(np.nan_to_num(np.abs(values)).max()) or 1.0
    trace = cells(values, rows, columns, None, digits or digits_for(np.array([limit]))).update(
        zmin=-limit,
        zmax=limit,
        colorscale=DIVERGING,
        colorbar=_colour_bar(plain(unit), simulated),
        texttemplate="%{text}" if values.size <= _MOST_WRITTEN_CELLS else None,
    )
    longest = max(map(len, columns))
    if len(columns) <= 5 and longest <= 24:
        across, below = labelled_axis(columns, 12) | {"tickangle": 0}, 0
    elif longest <= 24:
        across, below = labelled_axis(columns, lines=1) | {"tickangle": -45}, 3 * longest
    else:
        across, below = labelled_axis(columns, 24, 2) | {"tickangle": -90}, 4 * longest
    down = labelled_axis(rows, 32)
    layout = {
        "xaxis": across | {"tickfont": {"size": 11}},
        "yaxis": down | {"autorange": "reversed"},
    }
    row_height = max(2 + 16 * most_lines(down), min(row_height, 700 // len(rows)))
    return finished(go.Figure(trace, layout), 170 + below + row_height * len(rows), simulated)


def idiosyncratic_map(explained: Explanation, country: int) -> go.Figure:
    """Of a large panel, the countries and indicators with the largest impacts."""
    plan, B = explained.plan, explained.B[country]
    rows, columns = (
        np.sort(np.argsort(-np.abs(B).max(axis=axis), kind="stable")[:most])
        for axis, most in zip((1, 0), MOST_OF_B, strict=True)
    )
    countries, indicators = member_names(plan.panel)
    figure = heatmap(
        np.where(B == 0, np.nan, B)[np.ix_(rows, columns)],
        [countries[i] for i in rows],
        [indicators[j] for j in columns],
        plan.change_unit,
        plan.panel.simulated,
    )
    note = f"{windows_in_words(explained)} {part_of_b_drawn(explained)}"
    about(figure, subject=subject_of(plan, [country]), note=note)
    # Lines lead from a lone selected cell to its labels.
    return figure.update_xaxes(showgrid=True).update_yaxes(showgrid=True)


def part_of_b_drawn(explained: Explanation) -> str:
    sides = zip(explained.B.shape[1:], MOST_OF_B, ("countries", "indicators"), strict=True)
    cut = [f"{most} of {size:,} {side}" for size, most, side in sides if size > most]
    return f"Drawn are the {' and '.join(cut)} with the largest impacts." if cut else ""


def coverage_map(panel: Panel) -> go.Figure:
    """For each country and period, the share of indicators with a value."""
    share = 100 * (~np.isnan(panel.values)).mean(axis=2).T
    step = 1 + share.size // 200_000
    countries = member_names(panel)[0]
    every = 1 + len(countries) // _MOST_LABELS
    axis = labelled_axis(countries, 32)
    axis |= {key: axis[key][::every] for key in ("tickvals", "ticktext")}
    trace = go.Heatmap(
        z=share[:, ::step].round(),
        x=list(panel.periods[::step].astype(str)),
        zmin=0,
        zmax=100,
        colorscale=[(0, translucent(BLUE, 0.05)), (1, BLUE)],
        colorbar=_colour_bar("% of indicators present", panel.simulated),
        hovertemplate="%{x}: %{z}% present<extra></extra>",
        ygap=1 if every == 1 else 0,
    )
    layout = {
        "xaxis": {"type": "category", "nticks": 8, "showgrid": False},
        "yaxis": axis | {"autorange": "reversed"},
    }
    height = 150 + 17 * most_lines(axis) * len(axis["tickvals"])
    return finished(go.Figure(trace, layout), max(240, height), panel.simulated)


def sweep_map(
    r2: Array, rows: Sequence[str], columns: Sequence[str], titles: Sequence[str], simulated: bool
) -> go.Figure:
    """Plotly cannot select a heatmap's cell, so an invisible marker lies on each."""
    # A few terrible cells must not wash out the differences among the good ones.
    limit = max(0.1, 2 * float(np.nan_to_num(r2).max()))
    figure = heatmap(
        r2, rows, columns, "Average R²", simulated, limit=limit, digits=3, row_height=44
    )
    figure.update_traces(hoverinfo="skip")
    low, high = np.nan_to_num([np.fmin.reduce(r2, None), np.fmax.reduce(r2, None)])
    if 0 < low < high:  # stretch the blue half, or close scores would all look alike
        figure.update_traces(
            zmin=low, zmax=high, colorscale=[colour for _, colour in DIVERGING[2:]]
        )
    y, x = np.nonzero(~np.isnan(r2))
    figure.add_scatter(
        x=x.tolist(),
        y=y.tolist(),
        mode="markers",
        marker={"size": 40, "symbol": "square", "color": "rgba(0,0,0,0)"},
        hovertemplate="Click to apply<extra></extra>",
        showlegend=False,
    )
    figure.update_xaxes(tickangle=0, range=[-0.5, len(columns) - 0.5], fixedrange=True)
    # As the axis title, Plotly would put it level with the labels whenever none lies above it.
    figure.add_annotation(
        text=titles[1], xref="paper", yref="paper", x=0.5, y=0, yshift=-54, showarrow=False
    )
    figure.update_yaxes(
        title=titles[0], autorange=False, range=[len(rows) - 0.5, -0.5], fixedrange=True
    )
    return figure.update_layout(hoverdistance=60, margin_b=60)


def _colour_bar(title: str, simulated: bool) -> dict[str, object]:
    """Above the cells, which need a phone's whole width."""
    return {
        "title": {"text": title, "side": "top", "font": {"size": 11}},
        "orientation": "h",
        "thickness": 8,
        "lenmode": "pixels",
        "len": 150 if simulated else 200,
        "x": 0,
        "xanchor": "left",
        "xpad": 0,
        "y": 1,
        "yanchor": "bottom",
        "ypad": 4,
        "nticks": 4,
        "tickangle": 0,
        "tickfont": {"size": 10},
        "outlinewidth": 0,
    }


def member_names(panel: Panel) -> tuple[list[str], list[str]]:
    return (
        [panel.country_name(country) for country in panel.countries],
        [panel.indicator_name(indicator) for indicator in panel.indicators],
    )
