"""Numbers as people type them: with a decimal point or comma, any minus, and a percent sign."""

import math
import re

from famar.errors import FamarError

_PLAIN = str.maketrans("−–\u00a0\u202f\u2009", "--   ")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_COMMA_OF_EITHER_KIND = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[., '])\d{3}((?P=mark)\d{3})*([.,]\d*)?")


def parse_decimal(text: str) -> float:
    """A percent sign is a unit, so `2%` is 2. A lone point is decimal, as FAMAR prints it."""
    typed = text.strip()[:40]
    plain = text.translate(_PLAIN).strip().removesuffix("%").strip()
    if _COMMA_OF_EITHER_KIND.fullmatch(plain):
        raise FamarError(
            f"“{typed}” can be read in two ways. Type {plain.replace(',', '')} or "
            f"{plain.replace(',', '.')}."
        )
    grouped = None if _NUMBER.fullmatch(plain) else _GROUPED.fullmatch(plain)
    if grouped and not (grouped[3] or "").startswith(grouped["mark"]):
        plain = plain.replace(grouped["mark"], "")
    if not _NUMBER.fullmatch(plain) or not math.isfinite(value := float(plain.replace(",", "."))):
        raise FamarError(f"“{typed}” is not a number. Type one such as 0.5 or 0,5.")
    return value
