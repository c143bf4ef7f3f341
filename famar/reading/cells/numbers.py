"""What each distinct cell text is worth, under either decimal mark."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from famar.parallel import LONG, in_parallel
from famar.reading.cells.arrow_text import (
    byte_lengths,
    matches,
    only_figures,
    raw_bytes,
    rewrite_non_ascii,
)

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
    spans = [slice(start, start + LONG) for start in range(0, len(texts), LONG)]
    parts = in_parallel(lambda span: _read_part(texts[span], exact[span]), spans, len(texts))
    numbers = Numbers(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))
    numbers.kinds[0] = BLANK
    return numbers


def _read_part(texts: pa.Array, exact: NDArray[np.bool_]) -> Numbers:
    numbers = _read_plain(texts) or _read_any(texts)
    numbers.with_comma[exact] = numbers.with_point[exact]
    return numbers


def _read_plain(texts: pa.Array) -> Numbers | None:
    """The quick way, for the bulk of a large table: texts that are all like 12 or -3.25."""
    if not only_figures(texts).all():
        return None
    try:
        with_point = pc.cast(texts, pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    data, starts = raw_bytes(texts)
    length = np.diff(starts) - (data[starts[:-1]] == ord("-"))
    has_three_decimals = (length > 3) & (data.take(starts[1:] - 4, mode="clip") == ord("."))
    with_comma = _as_thousands(with_point, length, has_three_decimals)
    whole = np.flatnonzero(with_point == np.floor(with_point))
    bare = whole[pc.find_substring(texts.take(whole), ".").to_numpy() < 0]
    with_comma[bare] = with_point[bare]
    kinds = np.full(len(texts), NUMBER, np.uint8)
    return Numbers(kinds, with_point, with_comma, np.zeros(len(texts), bool))


def _as_thousands(
    values: NDArray[np.float64], length: NDArray[np.int32], has_three_decimals: NDArray[np.bool_]
) -> NDArray[np.float64]:
    """1.234 as 1234, where one to three digits and no zero lead. `length` is without the sign."""
    least = np.array([np.inf, 1, 10, 100, np.inf]).take(length - len(".000"), mode="clip")
    return np.where(has_three_decimals & (np.abs(values) >= least), np.rint(values * 1000), np.nan)


def _read_any(texts: pa.Array) -> Numbers:
    with_point = np.full(len(texts), np.nan)
    forecast = np.zeros(len(texts), bool)
    kinds = np.full(len(texts), TEXT, np.uint8)

    # Most numbers are like 12 or -3.25, and trimming finds those quicker than a pattern does.
    unsigned = pc.ascii_ltrim(texts, "-")
    fraction = pc.ascii_ltrim(unsigned, _DIGITS)
    length, tail = byte_lengths(unsigned), byte_lengths(fraction)
    is_plain = (tail == 0) | pc.equal(pc.ascii_rtrim(fraction, _DIGITS), ".").to_numpy(False)
    is_plain &= (length > tail) & (byte_lengths(texts) <= length + 1)
    with_point[is_plain] = pc.cast(texts.filter(is_plain), pa.float64()).to_numpy()
    with_comma = _as_thousands(with_point, length, tail == len(".000"))
    np.copyto(with_comma, with_point, where=tail == 0)

    rest = texts.filter(~is_plain)
    bare = _undecorated(rest)
    with_point[~is_plain] = _floats(bare, _WITH_POINT, "[, ']")
    with_comma[~is_plain] = _floats(bare, _WITH_COMMA, "[. ']")
    forecast[~is_plain] = matches(rest, _FORECAST)
    is_missing = matches(rest, _MISSING) | matches(rest, SPREADSHEET_ERROR)
    kinds[~is_plain] = np.where(is_missing, MISSING, TEXT)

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
