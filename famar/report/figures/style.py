"""The look that all figures share. Colours are colour-blind safe, on light and dark pages."""

import html
import textwrap
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

BLUE, ORANGE, GREEN, PINK, SKY, RED, GREY = (
    "#1f7fc4",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#8a8f98",
)
PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, RED, GREY)
# Light enough at both ends for INK to be legible on every cell.
DIVERGING = [(0, "#d9730d"), (0.25, "#f7b866"), (0.5, "#f2f2f2"), (0.75, "#8fc2e0"), (1, "#3488c9")]
INK = "#0b0b0b"


def plain(text: object, width: int = 40, lines: int = 1) -> str:
    """Text that Plotly shows as typed, wrapped and cut in the middle to fit."""
    whole = " ".join(str(text).split())
    for room in range(width * lines, 3, -2):
        # Long names of indicators tend to differ at their end.
        text = whole if len(whole) <= room else f"{whole[: room // 2]}…{whole[1 - room // 2 :]}"
        parts = textwrap.wrap(text, width, break_on_hyphens=False)
        if len(parts) <= lines:
            break
    escaped = (html.escape(part, quote=False) for part in parts)
    return "<br>".join(escaped).replace("$", "&#36;").replace("%{", "%&#123;")


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def labelled_axis(labels: Sequence[str], width: int = 28, lines: int = 1) -> dict[str, Any]:
    """An axis of positions 0, 1, …, so that labels which are numbers or equal stay apart."""
    return {
        "tickmode": "array",
        "tickvals": list(range(len(labels))),
        "ticktext": [plain(label, width, lines) for label in labels],
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
    }


def finished(figure: go.Figure, height: int = 360, simulated: bool = False) -> go.Figure:
    """Margins and legend. The mark is part of the figure, so that it survives a saved image."""
    figure.update_layout(
        height=height,
        margin={"l": 8, "r": 8, "t": 30, "b": 8},
        colorway=PALETTE,
        legend={
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yref": "container",
            "yanchor": "top",
            "maxheight": 0.45,
        },
    )
    figure.update_xaxes(automargin=True)
    figure.update_yaxes(automargin=True)
    if simulated:
        under_a_legend = len(figure.data) > 1 and figure.data[0].type != "heatmap"
        figure.add_annotation(
            text="Simulated data",
            xref="paper",
            yref="paper",
            x=1,
            y=1,
            xanchor="right",
            yanchor="top" if under_a_legend else "bottom",
            showarrow=False,
            font={"size": 11, "color": RED},
        )
    return figure
