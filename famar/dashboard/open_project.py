"""What a tab knows of the project that it works in."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from famar.reading import NamedBytes
from famar.runs import Contents, Standing

PROJECT = "project"  # its key in a link


@dataclass(frozen=True)
class OpenProject:
    """`saved` is None while a link has named the project and no page has opened it."""

    id: str
    saved: Contents | None = None  # as they were at `revision`
    revision: int = 0
    place: Mapping[str, str] = field(default_factory=dict)
    problem: str = ""  # why the tab's changes are not saved
    is_overtaken: bool = False  # another tab saved first
    standing: Standing = field(default_factory=Standing)
    last_round: NamedBytes | None = None  # the closed round that these data are compared with
    rounds_seen: tuple[object, ...] = ()  # what those two were worked out from
