"""What each distinct cell text is worth, under either decimal mark."""

from functools import cached_property
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from famar.parallel import LONG, in_parallel
from famar.reading.cells.arrow_text import (
    byte_lengths,
    byte_starts,
    matches,
    only_figures,
    raw_bytes,
    rewrite_non_ascii,
)
from famar.reading.lookup import pooled

BLANK, MISSING, NUMBER, TEXT = range(4)

_SPAN = 4 * LONG  # texts that one thread reads at a time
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


class Numbers:
    """One entry per text. A reading that does not fit the text is NaN.

    `exact` marks numbers that the file stored as numbers, which no locale can alter.
    """

    def __init__(self, texts: pa.Array, exact: NDArray[np.bool_]) -> None:
        self.kinds = np.full(len(texts), NUMBER, np.uint8)
        self.with_point = pooled((len(texts),), float)
        self.forecast = np.zeros(len(texts), bool)  # carries a flag that says so
        self._texts, self._exact = texts, exact
        self._spans = _spans(texts)
        self._commas = in_parallel(self._read, self._spans, len(texts))
        self.kinds[0] = BLANK

    @cached_property
    def with_comma(self) -> NDArray[np.float64]:
        """Most tables show their decimal point in the first few cells, and never need this."""
        values = np.concatenate(
            [
                _plain_with_comma(self._texts[span], self.with_point[span])
                if read is None
                else read
                for span, read in zip(self._spans, self._commas, strict=True)
            ]
        )
        np.copyto(values, self.with_point, where=self._exact)
        return values

    def _read(self, span: slice) -> NDArray[np.float64] | None:
        """Returns the readings with a comma, if it took those to tell what is a number."""
        if (plain := _read_plain(self._texts[span])) is not None:
            self.with_point[span] = plain
            return None
        kinds, with_point, with_comma, forecast = _read_any(self._texts[span])
        self.kinds[span], self.with_point[span], self.forecast[span] = kinds, with_point, forecast
        return with_comma


def _spans(texts: pa.Array) -> list[slice]:
    """A grid lists its words before its figures. Many figures are worth keeping apart."""
    if len(texts) <= LONG:
        return [slice(None)]
    last_word = np.flatnonzero(~only_figures(texts[:LONG])).max(initial=0)
    cuts = range(last_word + 1, len(texts), _SPAN)
    return [slice(*ends) for ends in pairwise([0, *cuts, len(texts)])]


def _read_plain(texts: pa.Array) -> NDArray[np.float64] | None:
    """The quick way, for the bulk of a large table: texts that are all like 12 or -3.25."""
    data = raw_bytes(texts)
    if not len(data) or data.min() < ord("-") or data.max() > ord("9"):
        return None
    try:
        return pc.cast(texts, pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None


def _plain_with_comma(texts: pa.Array, with_point: NDArray[np.float64]) -> NDArray[np.float64]:
    data, starts = raw_bytes(texts), byte_starts(texts)
    length = np.diff(starts) - (data[starts[:-1]] == ord("-"))
    has_three_decimals = (length > 3) & (data.take(starts[1:] - 4, mode="clip") == ord("."))
    with_comma = _as_thousands(with_point, length, has_three_decimals)
    whole = np.flatnonzero(with_point == np.floor(with_point))
    bare = whole[pc.find_substring(texts.take(whole), ".").to_numpy() < 0]
    with_comma[bare] = with_point[bare]
    return with_comma


def _as_thousands(
    values: NDArray[np.float64], length: NDArray[np.int32], has_three_decimals: NDArray[np.bool_]
) -> NDArray[np.float64]:
    """1.234 as 1234, where one to three digits and no zero lead. `length` is without the sign."""
    least = np.array([np.inf, 1, 10, 100, np.inf]).take(length - len(".000"), mode="clip")
    return np.where(has_three_decimals & (np.abs(values) >= least), np.rint(values * 1000), np.nan)


def _read_any(texts: pa.Array) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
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
    return kinds, with_point, with_comma, forecast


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
