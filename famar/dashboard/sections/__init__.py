"""The parts of pages, each named after what it shows."""
