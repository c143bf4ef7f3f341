"""`Settings` are a request. A run answers with `Resolved` ones, with every default written out.

Those repeat the run exactly on its own data. Other data, or the other model, need defaults of their
own, and so start again from the request.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from famar.settings.declaration import FrozenDict
from famar.settings.settings import DECLARED, Settings

Model = Literal["forecast", "nowcast"]


class FilledIn(NamedTuple):
    asked: Any
    used: Any


@dataclass(frozen=True, kw_only=True)
class Resolved(Settings):
    """Equal only to settings that the same model resolved alike from the same request.

    A value that is changed with `dataclasses.replace` is the user's, and leaves `filled_in`.
    """

    by: Model
    filled_in: Mapping[str, FilledIn]

    __hash__ = Settings.__hash__

    def __post_init__(self) -> None:
        super().__post_init__()
        kept = {}
        for name, (asked, used) in self.filled_in.items():
            now = getattr(self, name)
            if name == "transforms" and now:  # each indicator's is a choice of its own
                asked, used = FrozenDict({**asked, **dict(now.items() - used.items())}), now
            if now == used != asked:
                kept[name] = FilledIn(asked, used)
        object.__setattr__(self, "filled_in", FrozenDict(kept))


class Unrecorded(Settings):
    """A forecast's settings from format 1 or 2, which wrote defaults out and kept no request."""


def resolved(settings: Settings, by: Model, **values: Any) -> Resolved:
    """With `values` written out."""
    asked, used = vars(as_asked(settings)), vars(replace(Settings.of(settings), **values))
    return Resolved(**used, by=by, filled_in={n: FilledIn(asked[n], used[n]) for n in DECLARED})


def as_asked(settings: Settings) -> Settings:
    filled_in = settings.filled_in if isinstance(settings, Resolved) else {}
    return replace(Settings.of(settings), **{name: each.asked for name, each in filled_in.items()})


def for_model(settings: Settings, model: Model) -> Settings:
    """Leaves open again what the other model filled in, where this one has its own default."""
    if not isinstance(settings, Resolved) or settings.by == model:
        return settings
    own = {n: each.asked for n, each in settings.filled_in.items() if DECLARED[n].default_by_model}
    return replace(settings, **own)


def overruled(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """With these changes, and without what had been derived from their old values."""
    defaults = Settings()
    derived = {name: getattr(defaults, name) for key in changes for name in DECLARED[key].resets}
    # By way of its default, a value becomes the user's even where a run had filled in the same.
    cleared = {name: getattr(defaults, name) for name in changes if name != "transforms"}
    return replace(replace(settings, **(derived | cleared)), **changes)
