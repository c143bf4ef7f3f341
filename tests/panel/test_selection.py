import numpy as np

import famar
from famar.panel.selection import select
from tests.panels import changed, growth_panel


def test_selection_takes_names_and_drops_what_is_empty():
    panel = changed(changed(growth_panel(), np.s_[:, :2, 2], np.nan), np.s_[:6, :2], np.nan)
    part = select(panel, ["Germany", "us"], None, "2001", "2003")
    assert (part.countries, part.indicators) == (("DEU", "USA"), ("gdp", "exports", "jobs"))
    assert [str(part.periods[k]) for k in (0, -1)] == ["2001Q3", "2003Q4"]


def test_bundled_panels():
    oecd, pwt, simulated = map(famar.bundled_panel, ("oecd", "pwt", "simulated"))
    assert [p.values.shape for p in (oecd, pwt, simulated)] == [
        (126, 6, 10),
        (70, 22, 8),
        (105, 14, 10),
    ]
    assert [p.simulated for p in (oecd, pwt, simulated)] == [False, False, True]
    assert np.isnan(oecd.values).any() and oecd.country_name("DEU") == "Germany"
    assert all(name.startswith("Simulated") for name in simulated.countries)
