"""Tables → named and merged series, each at its own frequency."""
