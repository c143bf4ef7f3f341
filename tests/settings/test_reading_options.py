import pytest

from famar.errors import FamarError
from famar.reading import ReadOptions


def test_letter_case_is_forgiven():
    options = ReadOptions(frequency="q", aggregate="Sum", roles={"Land": "Country"})
    assert (options.frequency, options.aggregate) == ("Q", "sum")
    assert options.roles == {"Land": "country"}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("frequency", "weekly"),
        ("frequency", 4),
        ("aggregate", None),
        ("as_country", " "),
        ("as_country", ["USA"]),
        ("include_projections", "yes"),
        ("decimal", ","),
        ("date_order", ["dmy"]),
        ("encoding", "klingon"),
        ("encoding", "base64"),
        ("encoding", 8),
        ("roles", ["country"]),
        ("roles", {1990: "value"}),
    ],
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises(FamarError, match=name):
        ReadOptions(**{name: value})


def test_a_bad_role_lists_the_roles():
    with pytest.raises(FamarError, match="column Land must be one of country, indicator"):
        ReadOptions(roles={"Land": "nation"})
