import pickle
from dataclasses import fields

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from famar import FamarError, Settings
from famar.diagnostics import about_stored
from famar.resources import ROOT
from famar.settings.reference import markdown_tables
from famar.settings.text_form import parse_value, parse_weights, to_texts
from famar.settings.toml_file import StoredData, from_toml, settings_from, to_toml

EVERYTHING = Settings(
    frequency="Q",
    aggregate="sum",
    as_country="USA",
    include_projections=True,
    decimal="comma",
    date_order="dmy",
    encoding="cp1250",
    tables=("Work!F4:G104", "[a, b.xlsx]My sheet!A1:C9+"),
    names_row=4,
    first_period="1990Q1",
    skip_unreadable=True,
    target_is_gdp=True,
    season_test="plain",
    lambda_trial="all",
    roles={"Land": "country"},
    panel_countries=("Korea, Rep.", 'The "other"', "日本"),
    panel_indicators=("gdp", "a=b"),
    start="1990Q1",
    end="2020",
    transform="none",
    transforms={"a=b": "yoy"},
    block="usable",
    target_form="yoy",
    seasons="keep",
    aggregates="together",
    target="a=b",
    countries=("日本",),
    horizon=3,
    models=("ridge", "dfm"),
    start_from="last_period",
    monthly_data="ignore",
    groups={"North": "USA:9,CAN:1"},
    factor_names={"DEU,-JPN": "Core"},
    far_ahead="keep",
    assume={"USA:gdp": [0, None, -0.5]},
    judge={"DEU:gdp": "2026Q3:0.1;2027:1.2", "DEU:oil": "level:120,125"},
    trend={"USA": 1.5},
    multipliers={"oil": -0.2, "short_rate": "none"},
    scenarios={"Slump/USA:gdp": "2026Q3:-1"},
    shocks={"USA:exports": -3},
    factor_shocks={"1,2": 0.5},
    scored_against="latest",
    as_of="2012-08",
    since="2012-07",
    delays={"USA:a=b": 2},
    replay_models=("bridge", "dfm"),
    preset="paper",
    window=40,
    window_type="expanding",
    pretrain=10,
    rank=(2, 1),
    penalty="mcp",
    lambda_ratio=0.25,
    projection="hadamard",
    alpha=0.5,
    country_weights={"日本": (1.0, 2.0)},
    indicator_weights={"gdp": (0.5,)},
    averaging="plain",
    solver="reference",
)
# Format 1 as released. It must keep opening, so never edit it to suit the code.
FORMAT_1 = b"""
format_version = 1
aggregate = "sum"
include_projections = false
panel_countries = ["DEU", "USA"]
start = "1995Q1"
target = "gdp"
models = ["famar", "ar1"]
window = 63
rank = [1, 4]
lambda_ratio = 0.5

[transforms]
gdp = "log_diff"

[data]
file = "tidy-data.csv"
sha256 = "00"
simulated = false
credit = "OECD"
"""


def test_every_setting_survives_the_file_and_the_url():
    texts = to_texts(EVERYTHING)
    assert set(texts) == {field.name for field in fields(Settings)} - {"resolution"}
    assert (
        settings_from({name: parse_value(name, text) for name, text in texts.items()}) == EVERYTHING
    )
    reopened = from_toml(to_toml(EVERYTHING).encode())[0]
    assert reopened == EVERYTHING and hash(reopened) == hash(EVERYTHING)
    assert to_texts(Settings()) == {}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_format_1_opens(encoding):
    opened, data = from_toml(FORMAT_1.decode().encode(encoding))
    assert opened == Settings(
        aggregate="sum",
        panel_countries=["DEU", "USA"],
        start="1995Q1",
        models=["famar", "ar1"],
        window=63,
        rank=(1, 4),
        lambda_ratio=0.5,
        transforms={"gdp": "log_diff"},
        # Later treatments stay off, so that the run gives the forecasts that it gave.
        block="whole",
        start_from="last_period",
        monthly_data="ignore",
        far_ahead="keep",
        seasons="keep",
        season_test="plain",
        lambda_trial="all",
        aggregates="together",
        solver="separate",
    )
    assert data == StoredData("tidy-data.csv", "00", False, "OECD", format_version=1)
    assert "may have moved" in str(about_stored(data)[0])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"window = ", "not a valid settings file"),
        (b"\x80\x81", "not a valid settings file"),
        (b"windw = 3", "Did you mean window"),
        (b'window = "long"', "window must be a whole number"),
        (b"window = true", "window must be a whole number"),
        (b"lambda_ratio = nan", "from 0.001 to 1"),
        (b"rank = [1]", "two whole numbers"),
        (b"horizon = 9", "from 1 to 8"),
        (b"format_version = 5", "Upgrade"),
        (b"data = 3", "must give a file"),
    ],
)
def test_a_malformed_file_is_explained(content, words):
    with pytest.raises(FamarError, match=words):
        from_toml(content)


NAMES = st.sampled_from([field.name for field in fields(Settings)])
ANYTHING = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.text(max_size=6) | st.dates(),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=4,
)


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(NAMES, ANYTHING)
def test_any_value_is_refused_or_can_be_stored(name, value):
    for read in (lambda: value, lambda: parse_value(name, str(value))):
        try:
            accepted = settings_from({name: read()})
        except FamarError:
            continue
        assert from_toml(to_toml(accepted).encode())[0] == accepted


def test_a_file_without_a_version_gets_todays_defaults():
    assert from_toml(b"window = 40")[0] == Settings(window=40)


def test_the_manual_holds_the_declared_tables():
    assert markdown_tables() in (ROOT / "docs" / "settings.md").read_text(encoding="utf-8")


def test_weights_come_from_a_csv():
    assert parse_weights(b"country,a,b\nUSA,1,0.5\n\n", "w.csv") == {"USA": (1, 0.5)}
    with pytest.raises(FamarError, match=r"w\.csv is not"):
        parse_weights(b"country,a\nUSA,much\n", "w.csv")


@pytest.mark.parametrize(
    ("version", "stored", "solver"),
    [(1, "fast", "separate"), (1, "reference", "reference"), (2, "fast", "fast")],
)
def test_a_stored_run_keeps_the_solver_that_made_it(version, stored, solver):
    text = f'format_version = {version}\nsolver = "{stored}"'
    assert from_toml(text.encode())[0].solver == solver


def test_a_table_cannot_be_changed_past_its_check():
    settings = Settings(transforms={"gdp": "diff"})
    with pytest.raises(TypeError, match="frozen"):
        settings.transforms["gdp"] = "nonsense"
    assert pickle.loads(pickle.dumps(settings)) == settings


def test_the_preset_paper_leaves_seasons_in_unless_told():
    assert Settings().removes_seasons and not Settings(preset="paper").removes_seasons
    stored = from_toml(b'format_version = 2\npreset = "paper"\nseasons = "remove"')[0]
    assert stored.removes_seasons
