"""No flag reaches the browser, and the control that is named in its place exists."""

import ast
import re

import pytest

from famar.dashboard.control_names import LABELS_AND_PLACES
from famar.dashboard.display import literal
from famar.diagnostics import warning
from famar.errors import FamarError
from famar.resources import ROOT
from famar.settings import Remedy
from tests.dashboard.test_pages import WIDGETS, opened
from tests.nowcasting.economies import economies, mixed_table
from tests.panels import level_panel, tidy_csv

FLAG = re.compile(r"(?<![\w-])--[a-z]")
# A list of flags or a command line, with no sentence around it.
BARE = re.compile(r"famar [a-z]+ .*--out results.*|(nowcast|sweep)?[ x;]*--[^.]*")
# Only commands write to a folder or choose a port.
FOR_A_TERMINAL = ("runs/writing.py", "dashboard/server.py")
SOURCES = [
    ROOT / "app.py",
    *(ROOT / "pages").glob("*.py"),
    *(path for path in (ROOT / "famar").rglob("*.py") if path.parent.name != "cli"),
]
SOURCES = [path for path in SOURCES if not path.as_posix().endswith(FOR_A_TERMINAL)]


def texts(node):
    """Every string but the docstrings, with `x` for each field of an f-string."""
    match node:
        case ast.Expr(ast.Constant()):
            return
        case ast.Constant(str(text)):
            yield text
        case ast.JoinedStr(parts):
            yield "".join(p.value if isinstance(p, ast.Constant) else "x" for p in parts)
            for field in (p for p in parts if isinstance(p, ast.FormattedValue)):
                yield from texts(field)
        case _:
            for child in ast.iter_child_nodes(node):
                yield from texts(child)


def stray_flags(source):
    messages = (text for text in texts(ast.parse(source)) if not BARE.fullmatch(text))
    return [text for text in messages if FLAG.search(text)]


def test_no_message_spells_out_a_flag():
    assert len(SOURCES) > 100
    found = {str(path): stray_flags(path.read_text("utf-8")) for path in SOURCES}
    assert {path: messages for path, messages in found.items() if messages} == {}


@pytest.mark.parametrize(
    "code",
    [
        'x = "Shorten it (--window)."',
        'x = f"{a} is short; raise --window"',
        'x = "--start is too late."',
    ],
)
def test_the_scan_finds_a_stray_flag(code):
    assert len(stray_flags(code)) == 1


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            FamarError("Long.", Remedy("Cut it", "window")),
            "Long. Cut it (“Window” in the sidebar).",
        ),
        (FamarError("Odd.", Remedy("Cut", "start", "end")), "Odd. Cut (“Dates” on the Data page)."),
        (FamarError("Odd.", Remedy("Drop it", "groups")), "Odd. Drop it."),
        (warning("form_open", remedy=["target"]), "numbers are (“Target” in the sidebar)."),
        ("A file called GDP (--window).", "A file called GDP ` (--window). `"),
    ],
)
def test_a_page_names_the_control(message, shown):
    assert literal(message).replace("\\", "").endswith(shown)


def test_each_control_is_where_it_is_said_to_be():
    content = tidy_csv(level_panel())
    data = opened("Data", content)
    nowcast = opened("Nowcast", mixed_table(economies(2, 9)).to_csv(index=False).encode())
    parts = {
        "in the sidebar": data.sidebar,
        "among the model's settings in the sidebar": data.sidebar.expander[0],
        "on the Data page": data.main,
        "on the Forecast page": opened("Forecast", content).main,
        "on the Backtest page": opened("Backtest", content).main,
        "on the Factors page": opened("Factors", content).main,
        "on the Nowcast page": nowcast.main,
    }
    kinds = (*WIDGETS, "button_group", "expander", "file_uploader")
    labels = {
        place: [element.label for kind in kinds for element in part.get(kind)]
        + [heading.value for heading in part.subheader]
        for place, part in parts.items()
    }
    assert [
        (label, place)
        for label, place in LABELS_AND_PLACES.values()
        if not any(shown.startswith(label) for shown in labels[place])
    ] == []
