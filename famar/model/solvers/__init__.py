"""Solvers for B. All are compiled but `reference`, which is Algorithm 1."""
