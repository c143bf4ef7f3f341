"""Results as figures, tables, words and files.

This file imports nothing, so that wording a diagnostic does not load the models.
"""
