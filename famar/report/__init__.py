"""Results as figures, tables, words and files."""
