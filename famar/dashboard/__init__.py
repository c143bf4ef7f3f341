"""State, caching and controls that the pages share. Nothing here computes a result."""
