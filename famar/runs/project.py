"""One project's folder: the work as it stands, and the rounds that were closed."""

import io
import json
import os
import re
import sys
import threading
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from itertools import count
from pathlib import Path

from famar.errors import FamarError
from famar.reading import NamedBytes
from famar.runs.manifest import digest
from famar.runs.project_format import (
    FILES,
    FORMAT_VERSION,
    PROJECT_FILE,
    ROUNDS,
    STORED_NAME,
    Contents,
    Header,
    damaged,
    header_from,
    packed,
    unpacked,
)
from famar.runs.writing import draft_in, locked
from famar.runs.zips import ANNUAL_FILE, DATA_FILE, OUTLOOK_FILE, SETTINGS_FILE

MOST_BYTES, MOST_ROUNDS = 500_000_000, 120
_ROUND_FILE = "round.json"
_ROUND_NAME = r"\d{4}-\d\d-\d\d(?:-\d{1,3})?"
# Every path that belongs to a project. None of them can leave its folder.
MEMBER = re.compile(
    rf"{re.escape(PROJECT_FILE)}|{FILES}/{STORED_NAME}|{ROUNDS}/{_ROUND_NAME}/\w[\w.-]{{0,80}}",
    re.ASCII,
)
_TO_COMPARE = (SETTINGS_FILE, DATA_FILE, OUTLOOK_FILE, ANNUAL_FILE)
_DRAFTS = ".famar-draft-*"
_THREADS = threading.RLock()  # folders have no locks on Windows and on some shares


class ChangedElsewhere(FamarError):
    """Another tab has saved the project since this one read it."""


@dataclass(frozen=True)
class Opened:
    header: Header
    contents: Contents
    was_interrupted: bool  # a save was cut short, and this is the state before it


@dataclass(frozen=True)
class Standing:
    """Where some contents stand among the closed rounds."""

    closed: Path | None = None  # the last round, if it was closed on these data
    earlier: Path | None = None  # the round to compare them with
    carried: tuple[NamedBytes, ...] = ()  # those of their files that the last round had


@dataclass(frozen=True)
class Project:
    folder: Path

    @property
    def id(self) -> str:
        return self.folder.name

    def header(self) -> Header:
        if not self.folder.is_dir():
            raise FamarError(
                "This project is not on the server. If it was deleted, restore it under Deleted "
                "projects on the Overview."
            )
        return header_from(self._read(PROJECT_FILE), str(Path(self.id, PROJECT_FILE)))

    def open(self) -> Opened:
        with _THREADS, locked(self.folder):
            header = self.header()
            contents = unpacked(header.contents, self._read, self.id)
            drafts = list(self.folder.glob(_DRAFTS))
            was_interrupted = any(any(draft.iterdir()) for draft in drafts)  # empty once it is in
        if drafts:
            with suppress(FamarError), drafting(self.folder):
                pass  # clears the abandoned draft, so that it is reported once
        return Opened(header, contents, was_interrupted)

    def save(self, contents: Contents, revision: int) -> Header:
        """Replaces the contents that were read at `revision`, or raises and changes nothing."""
        entry, files = packed(contents)
        with self._changing(revision) as (draft, header):
            if entry == header.contents:
                return header
            store = self.folder / FILES
            unused = [path for path in store.iterdir() if path.name not in files]
            new = {name: data for name, data in files.items() if not (store / name).exists()}
            require_room(self._size(without=unused) + sum(map(len, new.values())))
            write_files(draft, new)
            header = replace(header, revision=revision + 1, saved=now(), contents=entry)
            write_files(draft, {PROJECT_FILE: header.to_json()})
            for name in new:
                (draft / name).replace(store / name)
            sync(store)
            (draft / PROJECT_FILE).replace(self.folder / PROJECT_FILE)
            with suppress(OSError):  # the save is complete, and the next one tidies up
                sync(self.folder)
                for path in unused:
                    path.unlink()
            return header

    def relabel(self, name: str | None = None, place: Mapping[str, str] | None = None) -> None:
        """Neither is work that another tab could overwrite, so the revision stays."""
        with self._changing() as (draft, header):
            header = replace(header, name=name or header.name, place=place or header.place)
            write_files(draft, {PROJECT_FILE: header.to_json()})
            (draft / PROJECT_FILE).replace(self.folder / PROJECT_FILE)

    def rounds(self) -> list[Path]:
        """The closed rounds, oldest first. Each is a results folder."""
        found = [p for p in self.folder.glob(f"{ROUNDS}/*") if re.fullmatch(_ROUND_NAME, p.name)]
        return sorted(found, key=lambda path: [int(part) for part in path.name.split("-")])

    def close_round(self, report: Mapping[str, bytes], revision: int, day: date) -> Path:
        """Keeps the report that was made from the contents at `revision`. A second click on the
        same day adds no round, since none can be taken out again."""
        with self._changing(revision) as (draft, header):
            for last in self.rounds()[-1:]:
                if last.name.startswith(str(day)) and self._core(last).items() <= report.items():
                    return last
            if len(self.rounds()) >= MOST_ROUNDS:
                raise FamarError(
                    f"A project holds up to {MOST_ROUNDS} rounds. Start a new project for the next."
                )
            require_room(self._size() + sum(map(len, report.values())))
            contents = unpacked(header.contents, self._read, self.id)
            record = {
                "format_version": FORMAT_VERSION,
                "closed": now().isoformat(),
                "source": contents.source,
                "files": [digest(file.data) for file in contents.files],
                "earlier": contents.earlier and digest(contents.earlier.data),
            }
            files = {**report, _ROUND_FILE: json.dumps(record, indent=1).encode() + b"\n"}
            write_files(draft / "round", files)
            rounds = self.folder / ROUNDS
            rounds.mkdir(exist_ok=True)
            names = (f"{day}-{k}" if k > 1 else str(day) for k in count(1))
            folder = rounds / next(name for name in names if not (rounds / name).exists())
            (draft / "round").rename(folder)
            sync(rounds)
            return folder

    def standing(self, contents: Contents) -> Standing:
        """These data are compared with the last round on other data, unless the user has since
        brought a round's zip."""
        digests = {file: digest(file.data) for file in contents.files}
        standing = None
        for folder in reversed(self.rounds()):
            source, files, its_zip = self._made_from(folder)
            if source != contents.source:
                continue
            is_same = files == set(digests.values())
            carried = tuple(file for file, each in digests.items() if each in files)
            standing = standing or Standing(folder if is_same else None, None, carried)
            if not is_same:
                is_overruled = contents.earlier and digest(contents.earlier.data) != its_zip
                return standing if is_overruled else replace(standing, earlier=folder)
        return standing or Standing()

    def _made_from(self, folder: Path) -> tuple[str, set[str], str | None]:
        path = f"{ROUNDS}/{folder.name}/{_ROUND_FILE}"
        content = self._read(path)
        try:
            record = json.loads(content)
            return record["source"], set(record["files"]), record["earlier"]
        except (ValueError, KeyError, TypeError, RecursionError):
            raise damaged(f"{self.id}/{path}") from None

    def round_to_compare(self, folder: Path) -> NamedBytes:
        """As a zip, which is the same each time, so that a comparison can be cached."""
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for name, data in self._core(folder).items():
                archive.writestr(zipfile.ZipInfo(name), data)
        return NamedBytes(f"{ROUNDS}/{folder.name}", content.getvalue())

    def _core(self, folder: Path) -> dict[str, bytes]:
        """A round's settings, data and figures."""
        names = (name for name in _TO_COMPARE if (folder / name).exists())
        return {name: self._read(f"{ROUNDS}/{folder.name}/{name}") for name in names}

    def members(self, under: Path | None = None) -> dict[str, bytes]:
        """Every file, or those of one round, by its path from there."""
        with _THREADS, locked(self.folder):
            self.header()
            start = under or self.folder
            return {
                path.relative_to(start).as_posix(): self._read(inside)
                for path in sorted(start.rglob("*"))
                if MEMBER.fullmatch(inside := path.relative_to(self.folder).as_posix())
            }

    @contextmanager
    def _changing(self, revision: int | None = None) -> Iterator[tuple[Path, Header]]:
        self.header()  # says so if the project is gone
        with drafting(self.folder) as draft:
            header = self.header()
            if revision not in (None, header.revision):
                raise ChangedElsewhere("This project was changed in another tab.")
            yield draft, header

    def _read(self, member: str) -> bytes:
        try:
            return (self.folder / member).read_bytes()
        except OSError as error:
            raise FamarError(
                f"Cannot read {self.id}/{member}: {error.strerror}. Put it back from a copy or a "
                "backup."
            ) from None

    def _size(self, without: Iterable[Path] = ()) -> int:
        paths = {*self.folder.glob(f"{FILES}/*"), *self.folder.glob(f"{ROUNDS}/*/*")}
        return sum(path.stat().st_size for path in paths - set(without))


def now() -> datetime:
    return datetime.now().astimezone().replace(microsecond=0)


def require_room(size: int) -> None:
    if size > MOST_BYTES:
        raise FamarError(
            f"A project holds up to {MOST_BYTES // 10**6} MB, its closed rounds included. Use "
            "smaller files, or start a new project."
        )


@contextmanager
def drafting(folder: Path) -> Iterator[Path]:
    try:
        with _THREADS, draft_in(folder) as draft:
            yield draft
    except OSError as error:
        raise FamarError(
            f"The server cannot write to its folder of projects: {error.strerror}. What was saved "
            "before is whole. Make room there, or tell whoever runs this dashboard."
        ) from None


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """They are on the disk when this returns."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with (folder / name).open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    for parent in {(folder / name).parent for name in files}:
        sync(parent)


def sync(folder: Path) -> None:
    """Puts a folder's list of names on the disk, where the system can."""
    if sys.platform != "win32":
        with suppress(OSError):
            handle = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)
