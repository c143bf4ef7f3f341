"""Results → Plotly figures."""

__all__ = [
    "bars",
    "factor_maps",
    "fan",
    "heatmaps",
    "nowcast",
    "saving",
    "simulation",
    "style",
    "timeline",
]
