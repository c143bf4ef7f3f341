"""What each distinct cell text is worth, under either decimal mark."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from famar.parallel import LONG, THREADS, in_parallel
from famar.reading.cells.arrow_text import byte_lengths, matches, rewrite_non_ascii

BLANK, MISSING, NUMBER, TEXT = range(4)

_DIGITS = "0123456789"
_FLAG = r"(?:[bcdefinprsuz]{1,3}|[BEFP])"
_FLAGS = rf"(?:\s+{_FLAG}(?:\|[A-Z])?|\s*[(\[][A-Za-z]{{1,3}}[)\]]|\s*\*+|[bdefpr])$"
_FORECAST = r"\d\s*[(\[]?[a-z]{0,2}[fF][a-z]{0,2}[)\]]?$"
_SCALE_WORD = r"(?i)\d\s*[(\[]?(bn|cr|k|mn|tn)[)\]]?$"
SPREADSHEET_ERROR = r"^#(DIV/0!|VALUE!|REF!|NUM!|NAME\?|NULL!|WERT!|ZAHL!|BEZUG!)$"
_MISSING = (
    r"(?i)^(\.+|-+|[–—…_*?]|\.[a-z]|:\s*[(@|]?[a-z|]{0,3}\)?|#?n[./ ]?[adv]\.?|nan|nat|null|none"
    r"|nil|<na>|\(na\)|missing|no data|not available|x|\\n|#n/a n/a)$"
)
_EXPONENT = r"([eE][+-]?\d+)?$"
_WITH_POINT = (
    r"^[+-]?((\d+|[1-9]\d{0,2}((,\d\d)*(,\d{3})+|([ ']\d{3})+))(\.\d*)?|\.\d+)" + _EXPONENT
)
_WITH_COMMA = r"^[+-]?((\d+|[1-9]\d{0,2}((\.\d{3})+|([ ']\d{3})+))(,\d+)?|,\d+)" + _EXPONENT
_DECORATIONS = (
    (_FLAGS, ""),
    (r"^([+(-]?)[$€£¥]\s?|\s?[%€$£]$", r"\1"),
    (r"^\((.+)\)$|^([^-]+[.,]\d+|\d{1,3})-$", r"-\1\2"),
)
_TYPOGRAPHY = str.maketrans(
    "０１２３４５６７８９．，－＋−–‐’\u00a0\u202f\u2009", "0123456789.,-+---'   "
)


@dataclass(frozen=True)
class Numbers:
    """One entry per text. A reading that does not fit the text is NaN."""

    kinds: NDArray[np.uint8]
    with_point: NDArray[np.float64]
    with_comma: NDArray[np.float64]
    forecast: NDArray[np.bool_]  # carries a flag that says so


def read_numbers(texts: pa.Array, exact: NDArray[np.bool_]) -> Numbers:
    """`exact` marks numbers that the file stored as numbers, which no locale can alter."""
    size = max(LONG, len(texts) // THREADS + 1)
    spans = [slice(start, start + size) for start in range(0, len(texts), size)]
    parts = in_parallel(lambda span: _read_part(texts[span], exact[span]), spans, len(texts))
    numbers = Numbers(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))
    numbers.kinds[0] = BLANK
    return numbers


def _read_part(texts: pa.Array, exact: NDArray[np.bool_]) -> Numbers:
    with_point, with_comma = np.full((2, len(texts)), np.nan)
    forecast = np.zeros(len(texts), bool)
    kinds = np.full(len(texts), TEXT, np.uint8)

    # Most numbers are like 12 or -3.25, and trimming finds those quicker than a pattern does.
    unsigned = pc.ascii_ltrim(texts, "-")
    fraction = pc.ascii_ltrim(unsigned, _DIGITS)
    length, tail = byte_lengths(unsigned), byte_lengths(fraction)
    is_plain = (tail == 0) | pc.equal(pc.ascii_rtrim(fraction, _DIGITS), ".").to_numpy(False)
    is_plain &= (length > tail) & (byte_lengths(texts) <= length + 1)
    with_point[is_plain] = pc.cast(texts.filter(is_plain), pa.float64()).to_numpy()
    np.copyto(with_comma, with_point, where=tail == 0)
    grouped = is_plain & (tail == len(".000"))
    with_comma[grouped] = _floats(texts.filter(grouped), _WITH_COMMA, r"\.")

    rest = texts.filter(~is_plain)
    bare = _undecorated(rest)
    with_point[~is_plain] = _floats(bare, _WITH_POINT, "[, ']")
    with_comma[~is_plain] = _floats(bare, _WITH_COMMA, "[. ']")
    forecast[~is_plain] = matches(rest, _FORECAST)
    is_missing = matches(rest, _MISSING) | matches(rest, SPREADSHEET_ERROR)
    kinds[~is_plain] = np.where(is_missing, MISSING, TEXT)

    with_comma[exact] = with_point[exact]
    kinds[~(np.isnan(with_point) & np.isnan(with_comma))] = NUMBER
    return Numbers(kinds, with_point, with_comma, forecast)


def _undecorated(texts: pa.Array) -> pa.Array:
    texts = rewrite_non_ascii(texts, lambda text: text.translate(_TYPOGRAPHY))
    # "3 bn" is not 3 with two flags.
    texts = pc.if_else(matches(texts, _SCALE_WORD), pa.scalar("", texts.type), texts)
    for pattern, replacement in _DECORATIONS:
        texts = pc.replace_substring_regex(texts, pattern, replacement)
    return texts


def _floats(texts: pa.Array, form: str, thousands: str) -> NDArray[np.float64]:
    fits = matches(texts, form)
    digits = pc.replace_substring_regex(texts.filter(fits), rf"{thousands}|^\+", "")
    values = np.full(len(texts), np.nan)
    values[fits] = pc.cast(pc.replace_substring(digits, ",", "."), pa.float64()).to_numpy()
    return values
