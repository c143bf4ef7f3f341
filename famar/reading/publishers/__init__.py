"""Each publisher's words and codes."""
