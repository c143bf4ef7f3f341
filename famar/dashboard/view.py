"""What a visitor is looking at, as opposed to the settings that make the numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

MOST_PINS = 5
_PLACE = "~"


@dataclass
class View:
    """Each choice is held as text. `anonymous` holds it once more, in a form that names nothing:
    a switch or a count as it is, and anything else as its place from the end of the list."""

    choices: dict[str, str] = field(default_factory=dict)
    anonymous: dict[str, str] = field(default_factory=dict)
    pins: list[dict[str, Any]] = field(default_factory=list)
    unchecked: set[str] = field(default_factory=set)  # from a link, and not yet drawn
    dormant: set[str] = field(default_factory=set)  # not on offer when last drawn

    def keep(self, name: str, choice: Any, offered: Sequence[Any] = ()) -> None:
        """A choice that was typed, and not `offered`, has no anonymous form."""
        self.forget(name)
        self.choices[name] = str(choice)
        if isinstance(choice, bool) or isinstance(offered, range):
            self.anonymous[name] = str(choice)
        elif choice in offered:
            self.anonymous[name] = f"{_PLACE}{len(offered) - offered.index(choice)}"

    def forget(self, name: str) -> None:
        self.choices.pop(name, None)
        self.anonymous.pop(name, None)
        self.unchecked.discard(name)
        self.dormant.discard(name)

    def recall(self, name: str, offered: Sequence[Any]) -> Any | None:
        """A choice that is not on offer stays, for when it is again, but leaves the link."""
        if (text := self.choices.get(name)) is None:
            return None
        if (choice := _among(offered, text)) is None:
            self.dormant.add(name)
        else:
            self.keep(name, choice, offered)
        return choice

    def in_force(self, anonymous: bool) -> dict[str, str]:
        texts = self.anonymous if anonymous else self.choices
        return {name: text for name, text in texts.items() if name not in self.dormant}

    def follow(self, linked: Mapping[str, str], anonymous: bool) -> None:
        """Takes a link's choices in place of those that such a link would carry."""
        own = self.in_force(anonymous)
        for name in own.keys() - linked.keys():
            self.forget(name)
        for name, text in linked.items():
            if text != own.get(name):
                self.forget(name)
                self.choices[name] = text
                self.unchecked.add(name)
                if anonymous:
                    self.anonymous[name] = text

    def refused(self) -> dict[str, str]:
        """The link's choices that its page did not offer. Each is given once."""
        names, self.unchecked = sorted(self.unchecked & self.dormant), set()
        return {name: self.choices[name] for name in names}


def _among(offered: Sequence[Any], text: str) -> Any | None:
    if isinstance(offered, range):  # which may be long
        number = _whole(text)
        return number if number is not None and number in offered else None
    for choice in offered:
        if str(choice) == text:
            return choice
    place = _whole(text.removeprefix(_PLACE)) if text.startswith(_PLACE) else None
    return offered[-place] if place and 0 < place <= len(offered) else None


def _whole(text: str) -> int | None:
    try:
        return int(text)
    except ValueError:
        return None
