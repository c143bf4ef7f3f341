import pytest

from famar.errors import FamarError
from famar.settings.decimals import parse_decimal

TYPED = {
    "0,5": 0.5,
    ",5": 0.5,
    "0,125": 0.125,
    "−1,25": -1.25,
    " +2.5 % ": 2.5,
    "1.500": 1.5,
    "1e-3": 0.001,
    "1,234.5": 1234.5,
    "1.234,5": 1234.5,
    "1\u202f234,5": 1234.5,
    "1,234,567": 1234567,
}


@pytest.mark.parametrize("text", TYPED)
def test_a_number_is_read_as_it_was_meant(text):
    assert parse_decimal(text) == TYPED[text]


@pytest.mark.parametrize("text", ["", "a", "nan", "1e999", "1,2,3", "1,234,5", "1 2", "--1", "1_0"])
def test_anything_else_is_refused(text):
    with pytest.raises(FamarError, match="is not a number"):
        parse_decimal(text)


def test_a_comma_that_may_mark_thousands_is_refused():
    with pytest.raises(FamarError, match=r"Type 1500 or 1\.500"):
        parse_decimal("1,500")
