"""Results as figures, tables, words and files.

This file names the modules on offer and imports none, so that wording a diagnostic does not load
the models.
"""

__all__ = [
    "countries",
    "document",
    "exports",
    "factors",
    "nowcast",
    "outlook",
    "r2_table",
    "rounds",
    "scenarios",
    "study_table",
    "tables",
    "verdict",
]
