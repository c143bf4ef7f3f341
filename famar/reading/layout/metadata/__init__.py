"""Rows and sheets that describe the series and hold no data."""
