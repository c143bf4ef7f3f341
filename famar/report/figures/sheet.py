"""A figure of several heatmaps, laid out from the top down for the width of a printed page.

Plotly makes room for labels only at a figure's edges, so here the room is measured beforehand.
Places across are shares of the width, which lets a wider screen stretch the figure.
"""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from famar.report.figures.style import FONT, PRINT_WIDTH, RED, escaped, pixels, wrapped

EDGE = 6
WIDTH = PRINT_WIDTH - 2 * EDGE
SIZE, LINE = 11, 15  # of a label's letters, and of its lines
_SLANT = 0.71  # the share of a label's length that it covers across, and down, at 45°
Lines = list[str]


def fitted(text: str, room: float, size: int = SIZE) -> Lines:
    return wrapped(text, room, lambda line: pixels(line, size))


def widest(labels: Sequence[Lines]) -> float:
    return max(pixels(line, SIZE) for lines in labels for line in lines)


class Columns:
    """The labels under a heatmap: level where they fit, or else slanted."""

    def __init__(self, codes: Sequence[str], names: Sequence[str], width: float) -> None:
        self.width = width
        level = [[c, *fitted(n, width - 2)] for c, n in zip(codes, names, strict=True)]
        self.labels, self.angle = level, 0
        self.height: float = LINE * max(map(len, level))
        if widest(level) <= width - 2:
            return
        whole = [f"{c}: {n}" if n else c for c, n in zip(codes, names, strict=True)]
        slanted = [fitted(text, 125) for text in whole]
        thickness = LINE * max(map(len, slanted))
        if thickness <= _SLANT * width and widest(slanted) <= 125:
            self.labels, self.angle = slanted, -45
            self.height = _SLANT * (widest(slanted) + thickness)
        else:
            upright = [fitted(text, 100) for text in whole]
            if LINE * max(map(len, upright)) > width:
                upright = [[text] for text in whole]
            self.labels, self.angle = upright, -90
            self.height = widest(self.labels) + 4


class Sheet:
    """`y` is the height used so far, in pixels."""

    def __init__(self, title: str, subtitle: str, simulated: bool) -> None:
        self.title, self.y = title, 4.0
        self._texts: list[dict[str, Any]] = []
        self._maps: list[tuple[go.Heatmap, dict[str, Any], dict[str, Any]]] = []
        self._key_at = 0.0
        self.paragraph(title, 15, weight="bold")
        if simulated:
            self.paragraph("Simulated data", color=RED)
        self.paragraph(subtitle, 12)

    def write(self, lines: Lines, x: float, y: float, size: int = SIZE, **font: str) -> None:
        self._texts.append(
            {
                "text": "<br>".join(map(escaped, lines)),
                "x": (EDGE + x) / PRINT_WIDTH,
                "yshift": -y,
                "font": {"size": size, **font},
            }
        )

    def paragraph(self, text: str, size: int = SIZE, **font: str) -> None:
        lines = fitted(text, WIDTH * (0.92 if "weight" in font else 1), size)
        self.write(lines, 0, self.y, size, **font)
        self.y += 1.3 * size * len(lines) + 4

    def lists(self, left: Sequence[str], right: Sequence[str]) -> None:
        """Side by side, each entry a paragraph."""
        ends = []
        for x, entries in ((0, left), (WIDTH / 2 + 8, right)):
            y = self.y
            for entry in entries:
                self.write(lines := fitted(entry, WIDTH / 2 - 10), x, y)
                y += 1.3 * SIZE * len(lines) + 4
            ends.append(y)
        self.y = max(ends) + 4

    def leave_room_for_key(self) -> None:
        self._key_at = self.y
        self.y += 58

    def heatmap(
        self,
        cells: go.Heatmap,
        corner: tuple[float, float],
        rows: Sequence[Lines],
        row_height: float,
        columns: Columns,
        labelled: tuple[bool, bool] = (True, True),
    ) -> None:
        """`labelled` says whether it shows the labels of its rows, and those of its columns."""
        x, y = corner
        right = x + columns.width * len(columns.labels)
        across = _axis(columns.labels, labelled[1]) | {
            "domain": [(EDGE + x) / PRINT_WIDTH, min(1, (EDGE + right) / PRINT_WIDTH)],
            "range": [-0.5, len(columns.labels) - 0.5],
            "tickangle": columns.angle,
        }
        down = _axis(rows, labelled[0]) | {
            "domain": [y + row_height * len(rows), y],
            "range": [len(rows) - 0.5, -0.5],
        }
        self._maps.append((cells, across, down))

    def figure(self, colours: dict[str, Any], unit: str) -> go.Figure:
        """`colours` is the one scale of all its heatmaps."""
        height, limit = round(self.y + 4), colours["cmax"]
        ticks = [limit * step / 2 for step in range(-2, 3)]
        self.write([unit], 0, self._key_at)
        key = {
            "orientation": "h",
            "thickness": 9,
            "lenmode": "pixels",
            "len": 300,
            "x": 5 * EDGE / PRINT_WIDTH,
            "xanchor": "left",
            "xpad": 0,
            "y": 1 - (self._key_at + 20) / height,
            "yanchor": "top",
            "ypad": 0,
            "outlinewidth": 0,
            "tickvals": ticks,
            "ticktext": [f"{tick:g}".replace("-", "−") for tick in ticks],
            "tickfont": {"size": SIZE},
            "tickangle": 0,
        }
        placed = {"xref": "paper", "yref": "paper", "y": 1, "xanchor": "left", "yanchor": "top"}
        bare = {"align": "left", "showarrow": False, "borderpad": 0}
        layout = {
            "height": height,
            "margin": dict.fromkeys("lrtb", 0) | {"pad": 2, "autoexpand": False},
            "font": {"family": FONT},
            "coloraxis": colours | {"colorbar": key},
            "annotations": [text | placed | bare for text in self._texts],
            "meta": {"title": self.title},
        }
        for n, (cells, across, down) in enumerate(self._maps, start=1):
            x, y = (f"{letter}{n if n > 1 else ''}" for letter in "xy")
            cells.update(xaxis=x, yaxis=y, coloraxis="coloraxis")
            shares = [1 - place / height for place in down["domain"]]
            layout[f"xaxis{n}"] = across | {"anchor": y}
            layout[f"yaxis{n}"] = down | {"anchor": x, "domain": shares}
        return go.Figure([cells for cells, _, _ in self._maps], layout)


def _axis(labels: Sequence[Lines], shown: bool) -> dict[str, Any]:
    return {
        "tickmode": "array",
        "tickvals": list(range(len(labels))),
        "ticktext": ["<br>".join(map(escaped, lines)) for lines in labels],
        "tickfont": {"size": SIZE},
        "showticklabels": shown,
        "ticks": "",
        **dict.fromkeys(("showgrid", "zeroline", "automargin"), False),
        "fixedrange": True,
    }
