"""Several backtests → a comparison on common dates, or a sweep over a grid of settings."""
