"""Settings and a view → the query of a link, and back.

Proxies and browsers keep addresses, so the link to an upload is anonymous: it names no country,
indicator, file or date.
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from famar.dashboard.view import MOST_PINS, View
from famar.errors import FamarError
from famar.settings import (
    DECLARED,
    Choice,
    Names,
    Number,
    Rank,
    Section,
    Settings,
    Switch,
    Whole,
    as_asked,
    parse_value,
    settings_from,
    to_texts,
)
from famar.tuning import comparison

IGNORED = "Part of this link was ignored."
_PINS = "pins"
# Keeps a choice about the view apart from a misspelt setting. Released links have these without.
_VIEW = "view."
_BARE = (
    "focus",
    "without_2020_21",
    "scored_from",
    "scored_to",
    "origin",
    "ahead",
    "view",
    "quarter",
)
_STREAMLITS_OWN = ("embed", "embed_options")


def _tells_of_the_files(name: str) -> bool:
    """Any kind does that is not known to hold only numbers or FAMAR's own words."""
    kind = DECLARED[name].kind
    if DECLARED[name].section == Section.READING:
        return True
    if isinstance(kind, Names):
        return kind.among is None
    return not isinstance(kind, Choice | Switch | Whole | Number | Rank)


# What is derived from a private setting would be wrong without it, as a target's form would.
_PRIVATE = {
    each
    for name in filter(_tells_of_the_files, DECLARED)
    for each in (name, *DECLARED[name].resets)
}


def query_of(settings: Settings, view: View, anonymous: bool) -> dict[str, str]:
    texts = {k: v for k, v in to_texts(settings).items() if not (anonymous and k in _PRIVATE)}
    if pins := [_texts_of(pin) for pin in view.pins if not (anonymous and _is_private(pin))]:
        texts[_PINS] = json.dumps(pins, ensure_ascii=False, separators=(",", ":"))
    return texts | {key_of(name): text for name, text in view.in_force(anonymous).items()}


def key_of(choice: str) -> str:
    return choice if choice in _BARE else _VIEW + choice


def is_about_the_view(key: str) -> bool:
    return key in _BARE or key.startswith(_VIEW)


def left_out(settings: Settings, view: View) -> list[str]:
    """What an anonymous link does not carry, in the words of the controls."""
    labels = [DECLARED[name].label for name in to_texts(as_asked(settings)) if name in _PRIVATE]
    return labels + [f"Pin {k}" for k, pin in enumerate(view.pins, start=1) if _is_private(pin)]


def follow(
    query: Mapping[str, str], settings: Settings, view: View, anonymous: bool
) -> tuple[Settings, list[str]]:
    """Lays a link over `settings` and, in place, over `view`. What such a link cannot carry stays.

    A faulty part is left out and named in the list; the rest still applies.
    """
    values, choices, pins, problems = {}, {}, [], []
    for key, text in query.items():
        try:
            if is_about_the_view(key):
                choices[key.removeprefix(_VIEW)] = text
            elif key == _PINS:
                pins = _pins_from(text)
            elif key not in _STREAMLITS_OWN:
                values[key] = getattr(_settings_from({key: text}), key)
        except FamarError as error:
            problems.append(str(error))
    view.follow(choices, anonymous)
    private_pins = [pin for pin in view.pins if anonymous and _is_private(pin)]
    if pins != [pin for pin in view.pins if pin not in private_pins]:
        view.pins = [*private_pins, *pins][:MOST_PINS]
    if not anonymous:
        return Settings(**values), problems
    defaults = {name: getattr(Settings(), name) for name in DECLARED if name not in _PRIVATE}
    return replace(settings, **(defaults | values)), problems


def _settings_from(texts: Mapping[str, str]) -> Settings:
    return settings_from({name: parse_value(name, text) for name, text in texts.items()})


def _texts_of(pin: Mapping[str, Any]) -> dict[str, str]:
    return to_texts(Settings(**pin))


def _is_private(pin: Mapping[str, Any]) -> bool:
    return not _PRIVATE.isdisjoint(_texts_of(pin))


def _pins_from(text: str) -> list[dict[str, Any]]:
    try:
        pins = json.loads(text)
    except (ValueError, RecursionError):
        pins = None
    if not (isinstance(pins, list) and len(pins) <= MOST_PINS and all(map(_is_a_pin, pins))):
        raise FamarError(
            f"pins must list up to {MOST_PINS} sets of the model's settings, such as "
            f'[{{"window":"40"}}], not {text[:80]!r}.'
        )
    return [comparison.tunable(_settings_from(pin)) for pin in pins]


def _is_a_pin(texts: object) -> bool:
    return isinstance(texts, dict) and all(
        name in comparison.TUNABLE and isinstance(text, str) for name, text in texts.items()
    )
