"""Figures of a simulation study, and a page that holds them all."""

import html

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots
from scipy import stats

from famar.report.figures import style
from famar.simulation import SPARSE_CELLS, TRUE_RANK, StudyResult, normality

# name, colour, marker: lines that coincide can still be told apart by their markers
METHODS = {
    "oracle": ("Oracle (true factors)", style.GREEN, "diamond"),
    "famar": ("FAMAR", style.BLUE, "circle"),
    "famar_scad": ("FAMAR with SCAD", style.PINK, "triangle-up"),
    "famar_any_lambda": ("FAMAR, penalty picked in hindsight", style.SKY, "star"),
    "matrix_regression": ("Plain matrix regression", style.ORANGE, "square-open"),
    "weighted_average": ("Weighted average (FAMAR)", style.BLUE, "circle"),
    "plain_average": ("Plain average (paper)", style.PINK, "triangle-up"),
    "no_average": ("No averaging", style.GREY, "square-open"),
}
_RELATIVE = "Error ÷ size of the truth"
# title, vertical axis
MEASURES = {
    "cells_found": (f"How many of the {SPARSE_CELLS} true series are found", "Share found"),
    "false_cells": ("Series selected by mistake", "Number of series"),
    "exact_support": ("How often exactly the true series are selected", "Share of replications"),
    "rmse_y": ("Forecast error on new data", "Root mean squared error"),
    "error_y": ("Forecast error relative to the target", _RELATIVE),
    "error_B": ("Error in the single series' effects (B)", _RELATIVE),
    "error_B_identified": ("Error in the part of B that FAMAR can identify", _RELATIVE),
    "error_A": ("Error in the factors' effects (A)", _RELATIVE),
    "rank": ("Rank of the estimated B", "Rank"),
    "error_F": ("Error in the factors (F)", _RELATIVE),
    "error_U": ("Error in the idiosyncratic parts (U)", _RELATIVE),
}
_REFERENCES = {"rmse_y": (1, "Noise alone"), "rank": (TRUE_RANK, "True rank")}
_SHARES = ("cells_found", "exact_support")
_ACROSS = {"p": "Countries, and as many indicators", "n": "Periods in the sample"}
_ERROR_AXIS = "Error, in standard deviations"


def figures(result: StudyResult) -> list[tuple[str, go.Figure]]:
    """(title, figure), the most telling first."""
    if result.about_normality:
        return _normality_figures(result) if result.table["replication"].nunique() > 1 else []
    by_measure = dict(iter(result.summary().groupby("measure")))
    return [
        (title, _lines(by_measure[measure], measure, _ACROSS[result.study.varies], vertical))
        for measure, (title, vertical) in MEASURES.items()
        if measure in by_measure
    ]


def caption(result: StudyResult) -> str:
    """How to read the figures."""
    if result.about_normality:
        return "Gaussian errors fill the bell curve, and their quantiles lie on the diagonal."
    return (
        "Lines are means over the replications, and bands hold the middle half of them. Each "
        "series is the sum of common factors (F) and an idiosyncratic part of its own (U)."
    )


def page(result: StudyResult) -> str:
    """One HTML file with the findings and the figures, which needs no network."""
    sections = []
    for number, (title, figure) in enumerate(figures(result)):
        figure.update_layout(template="plotly_white")
        drawn = figure.to_html(
            full_html=False,
            include_plotlyjs=number == 0,
            div_id=f"figure-{number}",
            config={"displaylogo": False, "responsive": True},
        )
        sections.append(f"<h2>{html.escape(title)}</h2>{drawn}")
    heading = html.escape(result.study.title)
    findings = "".join(f"<li>{html.escape(str(finding))}</li>" for finding in result.findings())
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{heading} (simulated data)</title>"
        "<style>body{font:16px/1.5 sans-serif;max-width:56rem;margin:2rem auto;padding:0 1rem}"
        "h2{font-size:1.1rem;margin:2rem 0 0}li{margin:.4rem 0}</style>"
        f"<h1>{heading}</h1><p>{html.escape(result.study.question)}</p>"
        f"<p><b>{html.escape(result.description())}</b></p><ul>{findings}</ul>"
        f"<p>{caption(result)}</p>{''.join(sections)}</html>"
    )


def _lines(summary: pd.DataFrame, measure: str, across: str, vertical: str) -> go.Figure:
    figure = go.Figure()
    for method, (name, colour, symbol) in METHODS.items():
        rows = summary[summary["method"] == method]
        if rows.empty:
            continue
        if measure != "exact_support":  # the quartiles of a yes or no say nothing
            figure.add_scatter(
                x=[*rows["point"], *rows["point"][::-1]],
                y=[*rows["upper_quartile"], *rows["lower_quartile"][::-1]],
                mode="none",
                fill="toself",
                fillcolor=style.translucent(colour, 0.18),
                hoverinfo="skip",
                legendgroup=method,
                showlegend=False,
            )
        figure.add_scatter(
            x=rows["point"],
            y=rows["mean"],
            name=name,
            legendgroup=method,
            mode="lines+markers",
            line={"color": colour},
            marker={"symbol": symbol, "size": 9},
            hovertemplate="%{y:.3~g}",
        )
    points = summary["point"].unique()
    if measure in _REFERENCES:
        level, name = _REFERENCES[measure]
        _reference(figure, [points.min(), points.max()], [level, level], name)
    figure.update_xaxes(title=across, tickvals=points)
    drawn = summary[["mean", "lower_quartile", "upper_quartile"]]
    bottom, top = drawn.min(axis=None), drawn.max(axis=None)
    # Each range leaves room at the top for the mark of simulated data.
    if measure in _SHARES:
        figure.update_yaxes(title=vertical, range=[-0.03, 1.15], tickformat=".0%", dtick=0.25)
    elif measure.startswith("error") and top > 20 * bottom:
        span = np.log10([bottom / 1.2, top * (top / bottom) ** 0.18])
        figure.update_yaxes(
            title=f"{vertical} (log scale)", type="log", range=span, tickformat="~g", dtick="D2"
        )
    else:
        top = max(top, _REFERENCES.get(measure, (0,))[0]) or 1
        figure.update_yaxes(title=vertical, range=[0, 1.18 * top], tickformat="~g")
    figure.update_layout(hovermode="x unified", showlegend=True)
    return style.finished(figure, simulated=True)


def _reference(figure: go.Figure, x: object, y: object, name: str, **place: int) -> None:
    figure.add_scatter(
        x=x,
        y=y,
        name=name,
        mode="lines",
        line={"color": style.RED, "dash": "dash", "width": 2},
        hoverinfo="skip",
        legendgroup=name,
        showlegend=all(trace.name != name for trace in figure.data),
        **place,
    )


def _normality_figures(result: StudyResult) -> list[tuple[str, go.Figure]]:
    z = normality.standardised(result.table)
    distance = normality.diagnostics(result.table)["distance"]
    panels = {}
    for matrix, kind in (("R", "country"), ("C", "indicator")):
        entries = distance[distance.index.str.startswith(matrix)]
        panels[f"All {kind} loadings"] = z[entries.index].to_numpy().ravel()
        worst = entries.idxmax()
        row, factor = worst[2:-1].split(",")
        panels[f"Least Gaussian: {kind} {row}, factor {factor}"] = z[worst].to_numpy()
    return [
        ("The loadings' errors against the bell curve", _histograms(panels)),
        ("Their quantiles against the Gaussian's (QQ plots)", _quantiles(panels)),
    ]


def _histograms(panels: dict[str, np.ndarray]) -> go.Figure:
    figure = make_subplots(2, 2, subplot_titles=list(panels), vertical_spacing=0.16)
    for number, errors in enumerate(panels.values()):
        place = {"row": number // 2 + 1, "col": number % 2 + 1}
        reach = max(4, np.quantile(np.abs(errors), 0.999))
        bins = int(np.clip(np.sqrt(len(errors)), 10, 50))
        counts, edges = np.histogram(errors, bins, (-reach, reach))
        figure.add_bar(
            x=(edges[:-1] + edges[1:]) / 2,
            y=counts / len(errors) / np.diff(edges),
            marker={"color": style.translucent(style.BLUE, 0.6), "line_width": 0},
            hovertemplate="%{x:.2f}: %{y:.3f}<extra></extra>",
            **_measured(number),
            **place,
        )
        curve = np.linspace(-reach, reach, 161)
        _reference(figure, curve, stats.norm.pdf(curve), "Gaussian", **place)
    figure.update_layout(bargap=0.05)
    return _finished_grid(figure, _ERROR_AXIS, "Density")


def _quantiles(panels: dict[str, np.ndarray]) -> go.Figure:
    figure = make_subplots(2, 2, subplot_titles=list(panels), vertical_spacing=0.16)
    for number, errors in enumerate(panels.values()):
        place = {"row": number // 2 + 1, "col": number % 2 + 1}
        reach = min(3.5, stats.norm.isf(0.5 / len(errors)))
        gaussian = np.linspace(-reach, reach, min(len(errors), 61))
        figure.add_scatter(
            x=gaussian,
            y=np.quantile(errors, stats.norm.cdf(gaussian), method="hazen"),
            mode="markers",
            marker={"color": style.BLUE, "size": 5},
            hovertemplate="Gaussian %{x:.2f}, measured %{y:.2f}<extra></extra>",
            **_measured(number),
            **place,
        )
        _reference(figure, [-reach, reach], [-reach, reach], "Gaussian", **place)
    return _finished_grid(figure, "Gaussian quantile", "Measured quantile")


def _measured(panel: int) -> dict[str, object]:
    return {"name": "Measured", "legendgroup": "Measured", "showlegend": panel == 0}


def _finished_grid(figure: go.Figure, across: str, vertical: str) -> go.Figure:
    figure.update_annotations(font_size=13)
    figure.update_xaxes(title=across, row=2)
    figure.update_yaxes(title=vertical, col=1)
    style.finished(figure, height=560, simulated=True)
    # The mark and the legend go above the panels' titles, clear of the data.
    figure.layout.annotations[-1].update(y=1.08, yanchor="bottom")
    return figure.update_layout(legend_y=1.07, margin_t=70)
