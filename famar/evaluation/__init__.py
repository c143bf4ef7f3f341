"""Arrays of forecasts and outcomes → scores, tests and bands."""
