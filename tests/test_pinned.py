"""Numbers that a change of structure must leave alone.

The backtests are those of FAMAR 0.2.0, and are never edited. The outlook and the nowcast move only
with a better method.
"""

import numpy as np
import pytest

import famar
from famar.settings import from_toml

pytestmark = pytest.mark.filterwarnings("ignore::famar.FamarWarning")

# Italy's last two forecasts, by horizon and model.
RELEASED = {
    1: {
        "famar": [0.3274817, 0.2632035],
        "matrix_regression": [0.279459, 0.2110579],
        "ridge": [0.3238762, 0.2620594],
    },
    2: {
        "famar": [0.2174253, 0.2821432],
        "matrix_regression": [0.22294, 0.2567797],
        "ridge": [0.189151, 0.2268567],
    },
}


def format_2(text=""):
    return from_toml(f"format_version = 2\n{text}".encode())[0]


@pytest.mark.parametrize("horizon", RELEASED)
def test_a_backtest_of_format_2(horizon):
    settings = format_2(f"horizon = {horizon}\nwindow = 40")
    table = famar.backtest(famar.bundled_panel(), settings).forecasts.query("country == 'ITA'")
    for model, expected in RELEASED[horizon].items():
        np.testing.assert_allclose(
            table[table["model"] == model]["forecast"][-2:], expected, 0, 1e-6
        )


def test_a_backtest_of_format_2_searches_lambda_over_all_countries():
    settings = format_2('models = ["famar", "matrix_regression"]')
    table = famar.backtest(famar.bundled_panel("pwt"), settings).forecasts
    sums = table.groupby("model")["forecast"].sum()
    np.testing.assert_allclose(sums, [1821.579992, 1965.303245], 0, 1e-4)


def test_an_outlook():
    ahead = famar.outlook(famar.bundled_panel(), format_2('horizon = 3\nmodels = ["famar"]'))
    quarters, years = (
        table.query("country == 'DEU'")[["forecast", "lower80"]]
        for table in (ahead.table(), ahead.annual)
    )
    expected = [[0.237757, -0.174451], [0.207772, -0.286165], [0.170578, -0.412549]]
    np.testing.assert_allclose(quarters, expected, 0, 1e-5)
    np.testing.assert_allclose(years, [[0.951465, 0.694119], [0.761479, -0.558407]], 0, 1e-5)


def test_a_nowcast():
    table = famar.nowcast(famar.bundled_panel("us"), format_2(), as_of="2019-05").nowcasts
    np.testing.assert_allclose(table[["forecast", "lower80"]], [[0.441471, -0.041397]], 0, 1e-5)
