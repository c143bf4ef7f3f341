"""GDP forecasts across countries by Factor-Augmented Matrix Regression."""
