"""Results → Plotly figures."""

__all__ = ["bars", "fan", "heatmaps", "nowcast", "simulation", "style", "timeline"]
