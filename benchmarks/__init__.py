"""Measurements, each as a Markdown table: `make bench`, or `make bench ARGS="solvers scale"`."""
