"""Flags that are written NAME=VALUE."""

from collections.abc import Sequence

from famar.errors import FamarError


def parse_pairs(pairs: Sequence[str] | None, flag: str) -> dict[str, str] | None:
    """`KEY=VALUE` texts as a dict, or None if there are none. A key may itself hold `=`."""
    parsed = {}
    for pair in pairs or ():
        key, _, value = (part.strip() for part in pair.rpartition("="))
        if not key or not value:
            raise FamarError(f"{flag} takes NAME=VALUE, not {pair!r}.")
        parsed[key] = value
    return parsed or None
