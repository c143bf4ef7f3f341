"""Visitors' files in memory: what was read from them, whose they are, and how much is held.

Files belong to a tab. A tab outlives its connection for a while, so a reload finds it.
"""

import secrets
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Generic, Protocol, TypeVar

import streamlit as st

from famar.diagnostics import warnings_in
from famar.errors import FamarError
from famar.panel import Panel
from famar.reading import NamedBytes, Reading, SheetView, credit_of
from famar.runs import assembled, read_series, reading_options
from famar.settings import ReadOptions, Settings, StoredData

if TYPE_CHECKING:
    from famar.download.oecd import Download

_SMALLEST_FILE = 10_000  # what even an empty file counts as, so that their number is bounded too
_CUT_DOWN = "upload fewer series, or use the famar command, which has no such limit."


@dataclass
class Upload:
    """Held in memory only. `stored` is set where the file is the tidy data of a download."""

    files: tuple[NamedBytes, ...]
    stored: StoredData | None = None
    download: "Download | None" = None  # set where FAMAR fetched the files itself
    check_room: Callable[[], None] = lambda: None  # raises if what was read is too much to keep
    earlier: NamedBytes | None = None  # the download of an earlier round, to compare with
    reopened: NamedBytes | None = None  # the round's download that `files` were taken from
    id: str = field(default_factory=secrets.token_hex)  # marks the results made from it
    views: list[SheetView] = field(default_factory=list)  # of the last reading, even a failed one
    _read: tuple[tuple[ReadOptions, str], tuple[Reading, Panel] | FamarError] | None = None

    @property
    def credit(self) -> str:
        origin = self.stored or self.download
        return origin.credit if origin else credit_of(self.files)

    @property
    def held_files(self) -> list[NamedBytes]:
        return list(filter(None, (*self.files, self.earlier, self.reopened)))

    @property
    def origin(self) -> tuple[object, ...]:
        return self.files, self.stored, self.download, self.earlier, self.reopened

    def unread(self) -> "Upload":
        """The files alone, without the tables that were read from them."""
        return replace(self, views=[], _read=None)

    def read(self, settings: Settings) -> tuple[Reading, Panel]:
        wanted = reading_options(settings, self.stored), settings.target
        if self._read is None or not self._still_holds(*wanted):
            with st.spinner("Reading your files"):
                self._read = wanted, self._outcome(settings)
                self.check_room()
        if isinstance(outcome := self._read[1], FamarError):
            raise outcome.with_traceback(None)
        return outcome

    def _still_holds(self, options: ReadOptions, target: str) -> bool:
        """The target matters only among several frequencies, or where the files have flaws."""
        if self._read is None or self._read[0][0] != options:
            return False
        if self._read[0][1] == target or isinstance(self._read[1], FamarError):
            return self._read[0][1] == target
        reading = self._read[1][0]
        has_flaws = warnings_in(reading.diagnostics) or reading.skipped
        return len(reading.frequencies) == 1 and not has_flaws

    def _outcome(self, settings: Settings) -> tuple[Reading, Panel] | FamarError:
        self.views = []
        try:
            reading = read_series(self.files, settings, self.stored, self.views)
            return assembled(reading, settings, self.stored)
        except FamarError as error:
            # The tracebacks would keep every table that the reader had open.
            error.__cause__ = error.__context__ = None
            return error.with_traceback(None)

    @property
    def table_sizes(self) -> dict[int, int]:
        """Bytes of what was read, by identity, since a duplicated tab shares it."""
        read, sizes = self._read, {id(view): view.texts.nbytes for view in self.views}
        if read is None or isinstance(read[1], FamarError):
            return sizes
        reading, panel = read[1]
        parts = [part for part in (panel, panel.monthly) if part]
        # The reading holds the changes twice more: as they were read, and as a table.
        held = sum(p.values.nbytes + (4 * p.vintages.nbytes if p.vintages else 0) for p in parts)
        return sizes | {id(reading): int(reading.table.memory_usage().sum()) + held}


class NoRoom(FamarError):
    pass


@dataclass(frozen=True)
class Limits:
    """In bytes. Only `files` leaves out the tables that were read from the files."""

    files: int
    visitor: int
    server: int


@dataclass(frozen=True)
class Tab:
    """`ticket` is in the address, and is worth nothing without `visitor`, from a cookie."""

    visitor: str = ""
    connection: str = ""
    ticket: str = ""


class Holder(Protocol):
    tab: Tab

    @property
    def held_files(self) -> Sequence[NamedBytes]: ...

    @property
    def undo_files(self) -> Sequence[NamedBytes]: ...

    @property
    def table_sizes(self) -> Mapping[int, int]: ...

    def release_undo_files(self) -> None: ...

    def lose_upload(self) -> None: ...


State = TypeVar("State", bound=Holder)


def counted_size(size: int) -> int:
    return max(size, _SMALLEST_FILE)


class Store(Generic[State]):
    """`waiting` gives the bytes, by connection, that have arrived and that no page has taken."""

    def __init__(
        self,
        limits: Callable[[], Limits],
        waiting: Callable[[], Mapping[str, int]] = dict,
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self._limits, self._waiting, self._now = limits, waiting, now
        self._states: dict[str, State] = {}
        self._last_seen: dict[str, float] = {}
        self._arriving: list[tuple[str, int]] = []
        self._senders: dict[str, str] = {}  # the visitor of each connection that sent a file
        self.lock = threading.RLock()

    def keep(self, state: State) -> None:
        with self.lock:
            self._states[state.tab.ticket] = state
            self._last_seen[state.tab.ticket] = self._now()

    def find(self, visitor: str, ticket: str) -> State | None:
        state = self._states.get(ticket)
        return state if state is not None and state.tab.visitor == visitor else None

    def states(self) -> list[State]:
        with self.lock:
            return list(self._states.values())

    def expire(self, is_connected: Callable[[str], bool], seconds: float) -> None:
        """Empties and forgets the tabs that have not been connected for so long."""
        with self.lock:
            for ticket, state in list(self._states.items()):
                if is_connected(state.tab.connection):
                    self._last_seen[ticket] = self._now()
                elif self._now() - self._last_seen[ticket] >= seconds:
                    del self._states[ticket], self._last_seen[ticket]
                    state.lose_upload()
            waiting = self._waiting()
            self._senders = {
                connection: visitor
                for connection, visitor in self._senders.items()
                if connection in waiting or is_connected(connection)
            }

    @contextmanager
    def room_for(self, visitor: str, connection: str, size: int) -> Iterator[None]:
        """Sets room aside while a file is on its way, or refuses it before it is read."""
        arrival = visitor, counted_size(size)
        with self.lock:
            self._senders[connection] = visitor
            self.require_room(*arrival)
            self._arriving.append(arrival)
        try:
            yield
        finally:
            with self.lock:
                self._arriving.remove(arrival)

    def require_room(self, visitor: str, more: int = 0) -> None:
        """What only Undo holds gives way, unless there would be no room even then."""
        with self.lock:
            if refusal := self._refusal(visitor, more, with_undo=False):
                raise NoRoom(refusal)
            self.trim_undo(visitor, more)

    def trim_undo(self, visitor: str, more: int = 0) -> None:
        """Others' steps go only after this visitor's own, and so only when the server is full."""
        with self.lock:
            for state in sorted(self._states.values(), key=lambda s: s.tab.visitor != visitor):
                while state.undo_files and self._is_short(state, visitor, more):
                    state.release_undo_files()

    def _is_short(self, state: State, visitor: str, more: int) -> bool:
        if state.tab.visitor == visitor:
            return bool(self._refusal(visitor, more, with_undo=True))
        return sum(self.held()) + more > self._limits().server

    def _refusal(self, visitor: str, more: int, with_undo: bool) -> str:
        limits = self._limits()
        (files, tables), everything = self.held(visitor, with_undo), sum(self.held(None, with_undo))
        if files + more > limits.files:
            return (
                f"The dashboard holds {_megabytes(limits.files)} of files for each visitor, all "
                f"tabs together. Remove some files, or {_CUT_DOWN}"
            )
        if files + tables + more > limits.visitor:
            return (
                f"The dashboard holds {_megabytes(limits.visitor)} for each visitor, counting the "
                f"tables read from the files. Remove some files, or {_CUT_DOWN}"
            )
        if everything + more > limits.server:
            return (
                f"The dashboard holds {_megabytes(limits.server)} for all its visitors, and has no "
                f"room for these files now. Try again in a few minutes, or {_CUT_DOWN}"
            )
        return ""

    def held(self, visitor: str | None = None, with_undo: bool = True) -> tuple[int, int]:
        """Bytes of files and of tables, for one visitor or for all. What is shared counts once."""
        with self.lock:
            states = [s for s in self._states.values() if visitor in (None, s.tab.visitor)]
            kept = [file for s in states for file in s.held_files]
            kept += [file for s in states if with_undo for file in s.undo_files]
            files = {id(file.data): len(file.data) for file in kept}
            tables = {key: size for s in states for key, size in s.table_sizes.items()}
            waiting = [(self._senders.get(c), size) for c, size in self._waiting().items()]
            in_transit = [n for who, n in (*waiting, *self._arriving) if visitor in (None, who)]
        return sum(map(counted_size, files.values())) + sum(in_transit), sum(tables.values())


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,g} MB"
