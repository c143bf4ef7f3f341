"""A grid → the tables in it, with a role for each field."""
