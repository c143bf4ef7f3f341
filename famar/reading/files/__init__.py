"""Bytes → grids of cells: archives, encodings, delimited text, workbooks, and their limits."""
