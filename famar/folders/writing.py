"""Writes everything aside, then moves it into place."""

import os
import shutil
import stat
import uuid
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from os.path import lexists
from pathlib import Path

from famar.errors import FamarError, FamarWarning, listed
from famar.folders.changes import RESULTS, Changes, plan_changes
from famar.folders.exclusion import locked, uninterrupted

_DRAFT = ".famar-draft-"
Move = tuple[Path, Path]


def write_folder(
    folder: Path,
    files: Mapping[str, bytes],
    inputs: Collection[Path] = (),
    *,
    record: Collection[str] = (),
    kind: str = RESULTS,
) -> Path | None:
    """Put `files` in place of the earlier files of the same `kind`, or raise and change nothing.

    Only what FAMAR wrote, nobody edited and is not among `inputs` is deleted. Anything else that
    has to make way goes to a new subfolder, which is named in a FamarWarning and returned.
    `record` names the files that reopen a run. They are kept together, and are the only inputs
    that may make way.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with draft_in(folder) as draft:
            changes = plan_changes(folder, files, inputs, record, kind)
            kept = _unused_name(folder) if changes.kept else None
            _move_all(_prepare(folder, draft, changes, kept))
            if kept:
                warnings.warn(
                    f"Kept the earlier {listed(changes.kept, 20)} in {kept}.", FamarWarning, 2
                )
    except OSError as error:
        raise FamarError(
            f"Cannot write to {folder}: {error.strerror}. The folder is as it was. Make room, "
            "close any of its files that are open, or choose another --out."
        ) from None
    return kept


@contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """A hidden, temporary subfolder, with other writers and signals held off while it exists."""
    with locked(folder) as alone, uninterrupted():
        if alone:
            for abandoned in folder.glob(f"{_DRAFT}*"):
                shutil.rmtree(abandoned, ignore_errors=True)
        draft = folder / f"{_DRAFT}{uuid.uuid4().hex}"
        draft.mkdir()
        try:
            yield draft
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _unused_name(folder: Path) -> Path:
    return next(path for number in count(1) if not lexists(path := folder / f"kept-{number}"))


def _prepare(folder: Path, draft: Path, changes: Changes, kept: Path | None) -> list[Move]:
    """Does all that needs room on the disk. The copies move first, so the draft is disposable."""
    new, old, copies = draft / "new", draft / "old", draft / "kept"
    for part in (new, old, copies):
        part.mkdir()
    for name, content in changes.arriving.items():
        _write(new / name, content, replacing=folder / name)
    for name in changes.kept:
        _copy(folder / name, copies / name)
    return [
        *([(copies, kept)] if kept else []),
        *((folder / name, old / name) for name in changes.leaving),
        *((new / name, folder / name) for name in changes.arriving),
    ]


def _write(path: Path, content: bytes, replacing: Path) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # some disks only now say that they are full
    if replacing.is_file():  # a private file stays private
        path.chmod(stat.S_IMODE(replacing.stat().st_mode) | stat.S_IWUSR)


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if not source.exists():  # a link that leads nowhere
        target.symlink_to(source.readlink())
        return
    status = source.stat()
    _write(target, source.read_bytes(), replacing=source)
    os.utime(target, ns=(status.st_atime_ns, status.st_mtime_ns))


def _move_all(moves: list[Move]) -> None:
    done: list[Move] = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        _undo(done)
        raise


def _undo(done: list[Move]) -> None:
    for source, target in reversed(done):
        try:
            target.replace(source)
        except OSError as error:
            raise FamarError(
                f"Writing failed, and {source.name} could not be put back: {error.strerror}. The "
                "results are incomplete, so run the command again. Any file of yours that had to "
                "make way is in the newest subfolder named kept."
            ) from None
