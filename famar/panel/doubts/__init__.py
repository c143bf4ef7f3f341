"""Prepared data → warnings, where the run goes on but its numbers may mislead."""

from famar.panel.doubts.review import doubts

__all__ = ["doubts"]
