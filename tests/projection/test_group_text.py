import pytest

from famar.errors import FamarError
from famar.projection.group_text import (
    as_setting,
    members_and_weights,
    split_weights,
    weight_values,
)


def read(text, countries=()):
    members, weights = members_and_weights("Mine", text, countries)
    values = weight_values(weights)
    return members, pytest.approx([value / sum(values) for value in values])


def from_the_page(text):
    return read(as_setting(["A", "B", "C"], split_weights(text, 3)))


@pytest.mark.parametrize(
    "text",
    [
        *("20 50 30", "20, 50, 30", "20,50,30", "20% 50% 30%", "20 %, 50 %, 30 %", ".2,.5,.3"),
        *("0,2; 0,5; 0,3", "0,2 0,5 0,3", "0,2, 0,5, 0,3", "1;2,5;1,5;"),
    ],
)
def test_weights_on_a_page(text):
    assert from_the_page(text) == (["A", "B", "C"], [0.2, 0.5, 0.3])


@pytest.mark.parametrize("text", ["0,2,0,5,0,3", "20,50 30", "20% 0.5 0.3", "1,500 2 3", "1 2"])
def test_doubtful_weights_are_refused(text):
    with pytest.raises(FamarError):
        from_the_page(text)


@pytest.mark.parametrize(
    "text", ["A:20, B:80", "A:20%,B:80 %", "A:0,2;B:0,8", "A:0,2,B:0,8", "A:12,5%; B:50%"]
)
def test_weights_in_a_command(text):
    assert read(text) == (["A", "B"], [0.2, 0.8])


def test_a_numeric_code_is_not_taken_for_decimals():
    assert read("111:9,134:1") == (["111", "134"], [0.9, 0.1])
    assert members_and_weights("Mine", "111:9,134", ["111", "134"]) == (["111", "134"], ["9"])
