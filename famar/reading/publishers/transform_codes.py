"""The codes by which a file asks for transforms → the names of those transforms."""

import re
from collections.abc import Sequence
from typing import Literal

from famar.reading.publishers.codes import codes_in

Numbering = Literal["", "fred_md", "ecb_toolbox"]

_ZERO_DECIMALS = re.compile(r"(?<=\d)([.,]0*)?([eE]\+?0+)?$")  # as in 5.0 and 5.0E+00


def transforms_of(codes: Sequence[str], numbering: Numbering = "") -> list[str]:
    """One name per code, empty where it is not known.

    People number transforms in many ways. Where the layout does not give the numbering, numbers
    count only if they look like FRED-MD's, in which 5, growth, is the commonest above 2.
    """
    plain = [re.sub(r"[\s_%-]+", " ", _ZERO_DECIMALS.sub("", code)).strip() for code in codes]
    numbers = [int(code) for code in plain if code.isascii() and code.isdecimal()]
    if not numbering and 5 in numbers and set(numbers) <= set(range(1, 8)):
        is_commonest = all(numbers.count(5) >= numbers.count(other) for other in (3, 4, 7))
        numbering = "fred_md" if is_commonest else ""
    named = codes_in("transforms", "named")
    numbered = codes_in("transforms", numbering) if numbering else named
    return [
        numbered.meaning(code) or named.meaning(code) or named.meaning(code.lower())
        for code in plain
    ]
