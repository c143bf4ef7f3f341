"""Backtests at each horizon → forecasts past the end of the data, and scenarios."""
