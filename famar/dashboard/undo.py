"""The places that Undo goes back to, and what each change is called."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from famar.dashboard.uploads import Upload
from famar.dashboard.view import View
from famar.errors import listed
from famar.settings import DECLARED, ModelSettings, Settings, as_asked

MOST_STEPS = 20


class Choices(NamedTuple):
    """What a visitor has chosen for one source of data."""

    settings: Settings
    view: View
    aside: Settings = Settings()

    @property
    def are_defaults(self) -> bool:
        return self.settings == self.aside == Settings()


@dataclass(frozen=True)
class Step:
    """The place before a change. Its views are the live ones, so pins outlast an Undo."""

    label: str
    source: str
    choices: Mapping[str, Choices] = field(repr=False)
    upload: Upload | None
    set_aside: str
    lost: bool

    def holds_the_same(self, other: "Step") -> bool:
        return self._contents() == other._contents()

    def _contents(self) -> object:
        chosen = {
            source: (each.settings, each.aside, each.view.pins)
            for source, each in self.choices.items()
            if each.view.pins or not each.are_defaults
        }
        return chosen, self.upload and self.upload.origin


def changed_between(before: Settings, after: Settings) -> list[str]:
    """The settings that were asked for differently, or else those that were filled in so."""
    for old, new in ((as_asked(before), as_asked(after)), (before, after)):
        if names := [name for name in DECLARED if getattr(old, name) != getattr(new, name)]:
            return names
    return []


def label_of(changed: list[str]) -> str:
    return f"change to {listed([DECLARED[name].label for name in changed], 2)}"


def is_tuning(changed: list[str]) -> bool:
    """A slider that is moved ten times makes one step, and so does not push work out of reach."""
    defaults = vars(ModelSettings())
    return all(name in defaults and not isinstance(defaults[name], Mapping) for name in changed)
