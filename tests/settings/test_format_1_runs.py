"""Settings of format 1 give the forecasts that 0.1.0 gave. Never edit these to suit the code."""

from dataclasses import replace

import numpy as np
import pytest

import famar
from famar.settings import from_toml
from tests.panels import changed, growth_panel

# The last two forecasts for USA, by horizon and model.
RELEASED = {
    1: {"famar": [0.22470574, -0.35642067], "matrix_regression": [0.09883135, 1.58436666]},
    3: {"famar": [0.09680492, 0.29953503], "matrix_regression": [0.09111589, 0.1644286]},
}


@pytest.mark.filterwarnings("ignore::famar.FamarWarning")
@pytest.mark.parametrize("horizon", RELEASED)
def test_a_panel_with_seasons_a_group_and_a_live_b(horizon):
    panel = growth_panel(periods=80, signal=1.0)
    panel = changed(panel, np.s_[:, 1, 2], panel.values[:, 1, 2] + np.resize([-6, 2, 1, 3], 80))
    panel = replace(panel, countries=(*panel.countries[:4], "World"))
    stored = from_toml(b'format_version = 1\nwindow = 40\ntransform = "none"')[0]
    settings = replace(stored, horizon=horizon, models=RELEASED[horizon])
    table = famar.backtest(panel, settings).forecasts.query("country == 'USA'")
    for model, expected in RELEASED[horizon].items():
        np.testing.assert_allclose(
            table[table["model"] == model]["forecast"][-2:], expected, atol=1e-6
        )
