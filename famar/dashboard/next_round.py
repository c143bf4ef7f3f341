"""Which files of a project's closed round give way to the next round's."""

from collections.abc import Sequence
from dataclasses import replace

from famar.dashboard.state import Session
from famar.errors import FamarError
from famar.reading import NamedBytes, Reading, ranges_among
from famar.runs import read_series
from famar.settings import ReadOptions

_KEYS = ["country", "indicator", "period"]


def superseded(state: Session, new: Sequence[NamedBytes]) -> list[NamedBytes]:
    """Those of which the new files give most values again, since a download's name may change
    from month to month. A file stays if in doubt, and if it is one vintage among several."""
    held = state.upload.files if state.upload and not state.upload.stored else ()
    carried = [file for file in held if state.project and file in state.project.standing.carried]
    if not carried or (newer := _reading(state, new, held)) is None:
        return []
    together = _reading(state, held, held) if len(held) > 1 else None
    has_vintages = together is not None and together.changes is not None
    gone = []
    for file in carried:
        older = _reading(state, [file], held)
        if older is None or (has_vintages and older.changes is None):
            continue
        if 2 * len(older.table[_KEYS].merge(newer.table[_KEYS])) > len(older.table):
            gone.append(file)
    return gone


def _reading(
    state: Session, files: Sequence[NamedBytes], held: Sequence[NamedBytes]
) -> Reading | None:
    """Of these files alone, with the pointing that applies to them."""
    settings = state.settings
    try:
        if settings.tables:
            placed = ranges_among(settings.tables, held, files, ReadOptions.of(settings))[0]
            unpointed = replace(settings, tables=None, names_row=None, first_period=None)
            settings = replace(settings, tables=tuple(placed)) if placed else unpointed
        return read_series(files, settings, None)
    except FamarError:
        return None
