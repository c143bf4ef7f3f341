"""A panel and what its files said → its target, its usable part, transforms and units."""
