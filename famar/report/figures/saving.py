"""Saves a chart as SVG or PNG with Plotly's own export, on white and under its title."""

import html
import re
from typing import Any

import plotly.graph_objects as go

from famar.report.figures.sheet import WIDTH, fitted
from famar.report.figures.style import FONT, INK, PRINT_WIDTH, escaped, pixels

# The button that Plotly offers has one format, and would keep a dark theme's pale letters.
CONFIG = {"displaylogo": False, "modeBarButtons": [["resetScale2d"]]}
# At four times the print width of 180 mm, a PNG has 384 dots per inch.
SCRIPT = """<script>
window.saveChart || document.addEventListener("click", window.saveChart = ({target}) => {
  const format = target.dataset?.saveAs;
  if (!format) return;
  let holder = target;
  while (!holder.querySelector(".js-plotly-plot")) holder = holder.parentElement;
  const {data, layout} = holder.querySelector(".js-plotly-plot");
  const {filename, print} = layout.meta, {width, height} = print;
  Plotly.downloadImage({data, layout: {...layout, ...print}},
    {format, filename, width, height, scale: format === "png" ? 4 : 1});
});
</script>"""
CSS = """
.famar-save {text-align: right; font-size: .8rem; line-height: 1.5rem}
.famar-save button {font: inherit; color: inherit; background: none; border: 0; cursor: pointer;
  padding: 0 .4rem; text-decoration: underline}
@media print {.famar-save {display: none}}
"""
_AXIS = {"gridcolor": "#e6e6e6", "zerolinecolor": "#b5b5b5", "title": {"standoff": 10}}
_TEMPLATE = {"layout": {"xaxis": _AXIS | {"showgrid": False}, "yaxis": _AXIS}}


def buttons(title: str) -> str:
    each = (
        f'<button type="button" data-save-as="{kind.lower()}" '
        f'aria-label="Save as {kind}: {html.escape(title)}">{kind}</button>'
        for kind in ("SVG", "PNG")
    )
    return f'<div class="famar-save">Save as {"".join(each)}</div>'


def has_own_title(figure: go.Figure) -> bool:
    """Whether it is a `Sheet`, which shows its title and source on the screen too."""
    return bool((figure.layout.meta or {}).get("title"))


def ready_to_save(figure: go.Figure, title: str, credit: str) -> go.Figure:
    """Puts into the figure how it looks when saved. `title` serves if it has none of its own."""
    meta = dict(figure.layout.meta or {})
    look = {
        "template": _TEMPLATE,
        "font": {"family": FONT, "color": INK, "size": 12},
        "paper_bgcolor": "white",
        "plot_bgcolor": figure.layout.plot_bgcolor or "white",
        "width": PRINT_WIDTH,
        "height": figure.layout.height,
    }
    if has_own_title(figure):
        title = meta["title"]
    else:
        title = ": ".join(filter(None, (title, meta.get("subject"))))
        source = f"Source: {credit}. Drawn with FAMAR." if credit else "Drawn with FAMAR."
        look |= _under_a_heading(figure, title, f"{meta.get('note', '')} {source}")
    words = re.findall(r"\w+", f"famar {title} {meta.get('variant', '')}".lower().replace("'", ""))
    name = "-".join(words)[:140]
    figure.layout.meta = meta | {"filename": name, "print": look}
    return figure


def _under_a_heading(figure: go.Figure, title: str, note: str) -> dict[str, Any]:
    """The heading goes on top, and the legend and the chart move down by its height."""
    large, small = fitted(title, 0.92 * WIDTH, 15), fitted(note, WIDTH)
    lines = [f"<b>{escaped(line)}</b>" for line in large]
    lines += [f'<span style="font-size:11px">{escaped(line)}</span>' for line in small]
    heading = 14 + 20 * len(lines)
    height = figure.layout.height + heading
    is_map = bool(figure.data) and figure.data[0].type == "heatmap"
    top = heading + (60 if is_map else _legend_height(figure))
    return {
        "height": height,
        "title": {
            "text": "<br>".join(lines),
            "font": {"size": 15},
            "x": 0.01,
            "y": 1 - 22 / height,
            "yanchor": "bottom" if len(lines) == 1 else "top",
        },
        "legend": figure.layout.legend.to_plotly_json() | {"y": 1 - heading / height},
        "margin": figure.layout.margin.to_plotly_json() | {"t": top, "r": 20},
    }


def _legend_height(figure: go.Figure) -> float:
    """Entries that do not fit on one line stand in columns as wide as the widest."""
    names = [t.name.split("<br>") for t in figure.data if t.name and t.showlegend is not False]
    widths = [45 + max(pixels(line, 12) for line in lines) for lines in names]
    if not names:
        return 20
    room = WIDTH - 100
    rows = 1 if sum(widths) <= room else -(-len(names) // max(1, room // max(widths)))
    return float(16 + rows * (4 + 16 * max(map(len, names))))
