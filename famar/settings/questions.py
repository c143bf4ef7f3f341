"""What the data leave open, with each way to settle it. A page shows buttons, a command flags."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from famar.errors import FamarError
from famar.settings.declaration import Choice
from famar.settings.settings import DECLARED, flag_of
from famar.settings.text_form import flags_for

if TYPE_CHECKING:
    import pandas as pd


class Basis(StrEnum):
    """How a choice was made."""

    CHOSEN = "your choice"
    STATED = "stated by the file"
    SHOWN = "shown by the values"
    GUESSED = "guessed"


@dataclass(frozen=True)
class Answer:
    """`changes` are the settings that give it, and `implies` what it would mean for growth."""

    label: str
    changes: Mapping[str, Any]
    implies: str = ""
    chart: "pd.Series | None" = field(default=None, compare=False)  # named after its unit

    @property
    def flags(self) -> str:
        return shlex.join(flags_for(self.changes))

    @property
    def words(self) -> str:
        return ": ".join(filter(None, [self.label, self.implies]))

    def __str__(self) -> str:
        return f"{self.words} ({self.flags})"


class Remedy:
    """An error's advice, with the settings that carry it out and an `example` of a value."""

    def __init__(self, words: str, *settings: str, example: str = "", end: str = ".") -> None:
        self.words, self.settings, self.example, self.end = words, settings, example, end

    def __str__(self) -> str:
        return f"{self.words} ({as_flags(self.settings, self.example)}){self.end}"


def as_flags(settings: Sequence[str], example: str = "") -> str:
    return f"{', '.join(map(flag_of, settings))} {example}".strip()


class Question(FamarError):
    """The run cannot go on without an answer. `option` is the setting that takes any other."""

    def __init__(
        self, text: str, answers: Sequence[Answer] = (), option: str = "", others: str = ""
    ) -> None:
        rest = [Remedy(others, option)] if others else []
        super().__init__(text, *answers, *rest)
        self.args = ("\n".join([text, *(f"  {answer}" for answer in answers), *map(str, rest)]),)
        self.answers, self.option = tuple(answers), option

    @property
    def choices(self) -> tuple[Any, ...]:
        """The values that the answers give to `option`."""
        return tuple(a.changes[self.option] for a in self.answers if self.option in a.changes)


def answers_for(option: str, values: Sequence[str]) -> list[Answer]:
    """One for each of these values of a setting."""
    kind = DECLARED[option].kind
    labels = kind.labels if isinstance(kind, Choice) else {}
    return [Answer(labels.get(value, value), {option: value}) for value in values]
