"""Each step's forecasts, from every origin → whole paths, as modelled and as levels."""
