"""The outlook for a reader: headline figures, a table of all countries, and sentences."""
