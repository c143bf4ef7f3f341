"""The fan chart."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from famar.evaluation import FEWEST_ERRORS
from famar.model import Array
from famar.projection import HISTORY, Outlook, inspection, publishers_paths
from famar.report.figures import style
from famar.report.figures.timeline import band, line, over_time, subject_of
from famar.report.tables import marks

_COLOURS = (style.RED, style.GREEN, style.PINK, style.ORANGE, style.SKY)
_TYPED = {"assumed": ("Assumed", "diamond-open"), "judgement": ("Judgement", "square-open")}


def fan_chart(
    ahead: Outlook, country: int, view: str, others: Mapping[str, pd.DataFrame] | None = None
) -> go.Figure:
    """`others` are further paths by name, each with a `country`, `period` and `forecast`."""
    panel, table = ahead.panel, ahead.table(view)
    rows = table[table["country"] == panel.countries[country]]
    origin = ahead.origins[country]
    past = pd.period_range(end=origin, periods=HISTORY)
    future = pd.period_range(origin, periods=len(rows) + 1)
    observed, completed = inspection.history(ahead, country, view)

    def from_last(column: str) -> Array:
        return np.r_[completed[-1], rows[column]]

    traces = [
        band(future, from_last(f"lower{level}"), from_last(f"upper{level}"), level)
        for level in reversed(FEWEST_ERRORS)
        if rows[f"lower{level}"].notna().any()
    ]
    traces.append(line(past, observed, "Actual", style.GREY))
    estimated = np.where(np.isnan(observed), completed, np.nan)
    if not np.isnan(estimated).all():
        ring = {"symbol": "circle-open", "size": 9, "color": style.ORANGE}
        traces.append(line(past, estimated, "Filled in", style.ORANGE, mode="markers", marker=ring))
    if (trend := inspection.trend(ahead, country, view)) is not None and len(rows) > 1:
        name = "Your trend" if inspection.has_own_trend(ahead, country) else "Trend"
        dotted = {"color": style.GREY, "width": 1.5, "dash": "dot"}
        traces.append(line(future[1:], trend, name, style.GREY, line=dotted))
    dots = {"size": [0] + [7] * len(rows), "opacity": 1, "line": {"width": 0}}
    forecast = from_last("forecast")
    traces.append(line(future, forecast, "Forecast", style.BLUE, mode="lines+markers", marker=dots))
    paths = ({"Baseline": ahead.baseline.table(view)} if ahead.given_paths else {}) | dict(
        others or {}
    )
    theirs = publishers_paths(ahead).query("view == @view")
    paths |= {f"{name}'s projection": own for name, own in theirs.groupby("publisher")}
    typed = [rows]
    for (name, other), colour in zip(paths.items(), cycle(_COLOURS)):
        if len(own := other[other["country"] == panel.countries[country]]):
            traces.append(_other_path(own, name, colour, origin, completed[-1]))
            typed.append(own)
    every = pd.concat(typed)
    for mark, (name, symbol) in _TYPED.items():
        if len(own := every[[each == mark for each in marks(every)]]):
            ring = {"symbol": symbol, "size": 13, "color": style.GREY, "line": {"width": 2}}
            points = _periods(own, origin), own["forecast"].to_numpy()
            traces.append(line(*points, name, style.GREY, mode="markers", marker=ring))
    figure = over_time(traces, ahead.views[view].unit, panel.simulated, 380)
    style.about(figure, subject=subject_of(ahead, [country]), note=f"From data to {origin}.")
    return figure.update_yaxes(zeroline=True, zerolinecolor=style.GREY, zerolinewidth=1)


def _other_path(
    rows: pd.DataFrame, name: str, colour: str, origin: pd.Period, last: float
) -> go.Scatter:
    periods, values = _periods(rows, origin), rows["forecast"].to_numpy()
    if periods[0] == origin + 1:
        periods, values = periods.insert(0, origin), np.r_[last, values]
    dashed = {"color": colour, "width": 2, "dash": "dash"}
    return line(
        periods, values, name, colour, line=dashed, mode="lines+markers", marker={"size": 5}
    )


def _periods(rows: pd.DataFrame, origin: pd.Period) -> pd.PeriodIndex:
    return pd.PeriodIndex(rows["period"], freq=origin.freq)
