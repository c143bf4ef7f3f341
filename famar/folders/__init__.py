"""Writes a command's files to a folder: all of them or none, and at no cost to what was there."""

from famar.folders.writing import draft_in, write_folder

__all__ = ["draft_in", "write_folder"]
