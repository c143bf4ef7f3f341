import pytest
from streamlit.testing.v1 import AppTest

from famar.dashboard.intake import add_files
from famar.dashboard.state import Session
from famar.reading import NamedBytes
from famar.report.exports import zipped
from famar.resources import ROOT
from tests.dashboard.test_pages import errors
from tests.projection.test_rounds import EARLIER, LATER, files_of


@pytest.mark.parametrize("order", [1, -1])
def test_two_rounds_zips_are_compared_in_either_order(order):
    rezipped = {f"may/{name}": content for name, content in files_of(EARLIER).items()}
    old, new = NamedBytes("b.zip", zipped(rezipped)), NamedBytes("a.zip", zipped(files_of(LATER)))
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=180)
    app.session_state["famar"] = state = Session()
    add_files(state, [old, new][::order])
    assert state.earlier_round == old and state.panel().periods[-1] == LATER.periods[-1]
    assert errors(app.run()) == []
    assert "Since the last round" in [heading.value for heading in app.subheader]
