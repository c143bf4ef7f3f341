"""The look that all figures share. Colours are colour-blind safe, on light and dark pages."""

import html
import re
import unicodedata
from collections.abc import Callable, Sequence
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
FONT = "Arial, Helvetica, Liberation Sans, sans-serif"
PRINT_WIDTH = 680  # 180 mm, the text of an A4 sheet or of a journal's two columns
_LONGEST_WORD = 30  # a longer one is several words, if `_` or the like joins them
# In thousandths of the font's size, after Arial's and rounded up.
_LETTER_WIDTHS = (
    dict.fromkeys("ijl'|", 230)
    | dict.fromkeys(" ftI.,:;!/", 280)
    | dict.fromkeys("r()-", 340)
    | dict.fromkeys("cksvxyz", 500)
    | dict.fromkeys("mwMW%@", 920)
)


def plain(text: object, width: int = 40, lines: int | None = None) -> str:
    """Text that Plotly shows as typed and whole, wrapped between words.

    Lines grow past `width` characters where that keeps them to so many `lines`.
    """
    while len(parts := wrapped(text, width)) > (lines or len(parts)):
        width += 1 + width // 8
    return "<br>".join(map(escaped, parts))


def escaped(text: str) -> str:
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def wrapped(text: object, room: float, measure: Callable[[str], float] = len) -> list[str]:
    """A word that is wider than the room gets a line to itself."""
    lines: list[str] = []
    for word in str(text).split():
        parts = re.split(r"(?<=[_/.:|,;])(?=[^\d])", word) if len(word) > _LONGEST_WORD else [word]
        for k, part in enumerate(parts):
            if lines and measure(longer := lines[-1] + " " * (k == 0) + part) <= room:
                lines[-1] = longer
            else:
                lines.append(part)
    return lines


def pixels(text: str, size: float) -> float:
    """About how wide `text` is in FONT, erring on the wide side."""

    def width(letter: str) -> int:
        wide = unicodedata.east_asian_width(letter) in "WF"
        return _LETTER_WIDTHS.get(letter, 1000 if wide else 740 if letter.isupper() else 570)

    return size * sum(map(width, text)) / 1000


def most_lines(axis: dict[str, Any]) -> int:
    """Of the labels on a `labelled_axis`."""
    return 1 + max((int(text.count("<br>")) for text in axis["ticktext"]), default=0)


def about(figure: go.Figure, **words: str) -> go.Figure:
    """For a saved copy: the `subject` ends its title, a `note` goes under that, and the `variant`
    ends the file's name."""
    figure.layout.meta = dict(figure.layout.meta or {}) | words
    return figure


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def labelled_axis(
    labels: Sequence[str], width: int = 28, lines: int | None = None
) -> dict[str, Any]:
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
