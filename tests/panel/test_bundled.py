import numpy as np

import famar
from famar.resources import ROOT


def test_the_monthly_panel_is_what_reading_its_file_gives():
    bundled, read = famar.bundled_panel("us"), famar.read_panel(ROOT / "data" / "us.csv")
    for ours, theirs in ((bundled, read), (bundled.monthly, read.monthly)):
        assert ours.periods.equals(theirs.periods)
        np.testing.assert_allclose(ours.values, theirs.take(indicators=ours.indicators).values)
    assert "gdp" not in bundled.monthly.indicators and len(bundled.monthly.indicators) == 23
