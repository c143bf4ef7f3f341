"""Results → Plotly figures."""
