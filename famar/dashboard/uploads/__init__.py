"""Visitors' files in memory: whose they are, how much is held, and when they go."""
