"""Which control stands for each setting, and where it is."""

from famar.report.diagnostics import without_terminal
from famar.settings import DECLARED, Section, Settings, scenario_part

_ON_DATA, _ON_NOWCAST, _IN_SIDEBAR = "on the Data page", "on the Nowcast page", "in the sidebar"
_FOLDED = "among the model's settings in the sidebar"
_PLACES = {
    Section.READING: _ON_DATA,
    Section.PANEL: _ON_DATA,
    Section.TREATMENT: _ON_DATA,
    Section.GOAL: _FOLDED,
    Section.MODEL: _FOLDED,
    Section.SCENARIO: "on the Forecast page",
    Section.NOWCAST: _ON_NOWCAST,
}
# Where a control's label or place is not that of its declaration.
_OTHERWISE = {
    "start": ("Dates", _ON_DATA),
    "end": ("Dates", _ON_DATA),
    "tables": ("Cells of the table", _ON_DATA),
    "first_period": ("First period", _ON_DATA),
    "roles": ("How the files were read", _ON_DATA),
    "transform": ("Transforms", _ON_DATA),
    "models": ("Models", "on the Backtest page"),
    "target": ("Target", _IN_SIDEBAR),
    "countries": ("Countries", _IN_SIDEBAR),
    "window": ("Window", _IN_SIDEBAR),
    "rank": ("Country factors", _FOLDED),
    **dict.fromkeys(scenario_part(Settings()), ("What if", "on the Forecast page")),
    "trend": ("Your own trend", "on the Forecast page"),
    "factor_names": ("Names of the factors", "on the Factors page"),
    "as_of": ("As of the end of", _ON_NOWCAST),
    "since": ("Since the end of", _ON_NOWCAST),
    "delays": ("Publication delays", _ON_NOWCAST),
}
_UNNAMED = (
    "scored_against",
    "season_test",
    "target_is_gdp",
    "start_from",
    "groups",
    "lambda_trial",
    "replay_models",
)

LABELS_AND_PLACES = {
    name: _OTHERWISE.get(name, (declared.label, _PLACES[declared.section]))
    for name, declared in DECLARED.items()
    if name not in _UNNAMED
}
CONTROLS = {name: f"“{label}” {place}" for name, (label, place) in LABELS_AND_PLACES.items()}


def on_a_page(message: object) -> str:
    """A diagnostic or an error names its controls. Anything else is its own text."""
    return without_terminal(message, CONTROLS)
