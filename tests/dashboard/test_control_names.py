"""No flag reaches the browser, and the control that is named in its place exists."""

import ast
import re

import pytest

from famar.dashboard.control_names import CONTROLS, LABELS_AND_PLACES
from famar.dashboard.display import literal
from famar.resources import ROOT
from famar.settings import without_flags
from tests.dashboard.test_pages import WIDGETS, opened
from tests.nowcasting.economies import economies, mixed_table
from tests.panels import level_panel, tidy_csv

FLAG = re.compile(r"(?<![\w-])--[a-z]")
# A list of flags or a command line, with no sentence around it.
BARE = re.compile(r"famar [a-z]+ .*--out results.*|(nowcast|sweep)?[ x]*--[^.]*")
SOURCES = [
    ROOT / "app.py",
    *(ROOT / "pages").glob("*.py"),
    *(path for path in (ROOT / "famar").rglob("*.py") if path.parent.name != "cli"),
]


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
    return [text for text in messages if FLAG.search(without_flags(text))]


def test_every_message_keeps_its_flags_in_a_parenthesis():
    assert len(SOURCES) > 100
    found = {str(path): stray_flags(path.read_text("utf-8")) for path in SOURCES}
    assert {path: messages for path, messages in found.items() if messages} == {}


@pytest.mark.parametrize(
    "code",
    ['x = "Use --window."', 'x = f"{a} is short; raise --window"', 'x = "--start is too late."'],
)
def test_the_scan_finds_a_stray_flag(code):
    assert len(stray_flags(code)) == 1


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("Shorten it (--window).", "Shorten it (“Window” in the sidebar)."),
        ("Cut them (--start, --end).", "Cut them (“Dates” on the Data page)."),
        ("Germany (guessed; --as-country).", "Germany (guessed; “Country” on the Data page)."),
        ("Read it (--table 'Data (2)!A1:B9').", "Read it (“Cells of the table” on the Data page)."),
        ("Choose another (--out).", "Choose another."),
        ("GDP (real) fell.", "GDP (real) fell."),
    ],
)
def test_a_flag_gives_way_to_its_control(text, shown):
    assert without_flags(text, CONTROLS) == literal(text).replace("\\", "") == shown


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
