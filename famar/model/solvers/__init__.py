"""Solvers for B. `admm` and `coordinate` are compiled; `reference` is Algorithm 1."""
