import pytest

from famar.errors import FamarError
from famar.periods import parse_period

SPELLINGS = {
    "1990": "1990|1990.0|X1990|YR1990|1990 [YR1990]|FY1990|1990/91| 1990 |1990*",
    "1990Q3": "1990Q3|1990-Q3|1990 q3|Q3-1990|Q3 1990|3Q1990|3Q90|90Q3|1990:III|1990T3|X1990.Q3"
    "|1990Q3 [YR1990Q3]|3rd quarter 1990",
    "1990-07": "1990-07|1990-M07|1990M07|1990m7|199007|07/1990|Jul-1990|Jul-90|1990 JUL|July 1990"
    "|juillet 1990|1990-07-31|1990-07-01 00:00:00|1990-07-01T00:00:00Z|31.07.1990|7/31/1990"
    "|01jul1990|Jul 4, 1990|19900731",
}


@pytest.mark.parametrize(
    ("text", "period"), [(t, period) for period, ts in SPELLINGS.items() for t in ts.split("|")]
)
def test_spellings(text, period):
    assert str(parse_period(text)) == period


@pytest.mark.parametrize(
    "text", ["", "soon", "90", "1990Q5", "1990-13", "1990-02-30", "01/02/1990", "1990-S1", "1990x"]
)
def test_unreadable_or_ambiguous_periods(text):
    with pytest.raises(FamarError, match="is not a period"):
        parse_period(text)
