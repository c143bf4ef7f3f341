"""Every setting, declared once, and its forms as TOML and as text."""

from famar.settings.choices import (
    DEFAULT_MODELS,
    DEFAULT_REPLAY_MODELS,
    MAX_HORIZON,
    MODELS,
    REPLAY_MODELS,
    SWEEPS,
    TRANSFORMS,
)
from famar.settings.declaration import Section
from famar.settings.kinds import (
    Choice,
    Kind,
    Names,
    Number,
    Switch,
    Table,
    WeightRows,
    Weights,
    Whole,
)
from famar.settings.presets import (
    PRESETS,
    RANK,
    SHORTEST_WINDOW,
    WINDOW,
    Preset,
    default_pretrain,
    default_window,
)
from famar.settings.reading_options import ROLES, ReadOptions
from famar.settings.reference import default_in_words, meaning
from famar.settings.settings import (
    DECLARED,
    Settings,
    flag_of,
    is_for_nowcasts,
    labels_of,
    overruled,
)
from famar.settings.text_form import command_line, parse_value, parse_weights, to_texts
from famar.settings.toml_file import StoredData, from_toml, settings_from, to_toml

__all__ = [
    "DECLARED",
    "DEFAULT_MODELS",
    "DEFAULT_REPLAY_MODELS",
    "MAX_HORIZON",
    "MODELS",
    "PRESETS",
    "RANK",
    "REPLAY_MODELS",
    "ROLES",
    "SHORTEST_WINDOW",
    "SWEEPS",
    "TRANSFORMS",
    "WINDOW",
    "Choice",
    "Kind",
    "Names",
    "Number",
    "Preset",
    "ReadOptions",
    "Section",
    "Settings",
    "StoredData",
    "Switch",
    "Table",
    "WeightRows",
    "Weights",
    "Whole",
    "command_line",
    "default_in_words",
    "default_pretrain",
    "default_window",
    "flag_of",
    "from_toml",
    "is_for_nowcasts",
    "labels_of",
    "meaning",
    "overruled",
    "parse_value",
    "parse_weights",
    "settings_from",
    "to_texts",
    "to_toml",
]
