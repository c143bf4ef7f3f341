"""The text of a cell → a number, a period or a country."""
