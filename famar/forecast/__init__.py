"""A panel and settings in; backtests, forecasts and their explanations out."""
