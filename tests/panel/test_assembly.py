import numpy as np
import pandas as pd
import pytest

import famar
from famar.panel import prepare, to_panel
from famar.reading import NamedBytes
from tests.nowcasting.economies import economies, mixed_table
from tests.panels import doubts
from tests.reading.samples import read

pytestmark = pytest.mark.filterwarnings("ignore:.*left out for being coarser")


def series(name, frequency, count):
    periods = pd.period_range("2000-01", periods=count, freq=frequency).astype(str)
    return "".join(f"DEU,{name},{period},{100 + k}\n" for k, period in enumerate(periods))


def mixed(*parts):
    return NamedBytes("mixed.csv", ("country,indicator,period,value\n" + "".join(parts)).encode())


def test_mixed_files_run_at_the_targets_frequency_and_keep_their_months():
    file = mixed(series("Real GDP", "Q", 8), series("ip", "M", 26), series("people", "Y", 3))
    panel = famar.read_panel(file)
    assert (panel.frequency, panel.indicators) == ("Q", ("Real GDP", "ip"))
    np.testing.assert_array_equal(panel.values[:2, 0, 1], [101, 104])
    assert (panel.monthly.indicators, str(panel.monthly.periods[-1])) == (("ip",), "2002-02")
    assert famar.read_panel(file, target="people").frequency == "A"
    assert famar.read_panel(file, target="ip").frequency == "Q"
    assert famar.read_panel(file, frequency="M").indicators == ("ip",)


def test_real_annual_gdp_beats_nominal_quarterly_gdp():
    file = mixed(series("Nominal GDP", "Q", 12), series("Real GDP", "Y", 3))
    assert famar.read_panel(file).frequency == "A"


def test_monthly_series_that_are_too_many_to_keep_are_named(monkeypatch):
    reading = read(mixed_table(economies()).to_csv(index=False))
    monkeypatch.setattr("famar.panel.assembly.MAX_PANEL_CELLS", 1000)
    panel = to_panel(reading)
    assert doubts(prepare(panel, famar.Settings()))[0].code == "no_monthly"
    with pytest.raises(famar.FamarError, match="more than the 1,000 cells"):
        famar.nowcast(panel)
