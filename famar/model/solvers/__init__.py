"""Solvers for one B along a path of λ. All are compiled but `reference`, which is Algorithm 1."""
