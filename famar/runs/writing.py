"""Writes files to a folder: all of them or none, and at no cost to what was there.

Everything is written to a draft, and then moved into place while other writers are held off.
"""

import os
import shutil
import signal
import stat
import sys
import threading
import uuid
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from os.path import lexists
from pathlib import Path
from typing import Any

from famar.errors import FamarError, FamarWarning, listed
from famar.runs.manifest import (
    digest,
    digest_of,
    manifest_content,
    manifest_name,
    read_manifest,
    unlisted_results,
)

if sys.platform != "win32":
    import fcntl

RESULTS = "results"
_DRAFT = ".famar-draft-"
Move = tuple[Path, Path]
_STOPS = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP")]


@dataclass(frozen=True)
class Changes:
    """`leaving` and `arriving` are in the order of their moves. `kept` are copied beforehand."""

    leaving: list[str]
    arriving: dict[str, bytes]
    kept: list[str]


def plan_changes(
    folder: Path,
    files: Mapping[str, bytes],
    inputs: Collection[Path],
    record: Collection[str],
    kind: str,
    keep_whole: bool,
) -> Changes:
    manifest = manifest_name(kind)
    listed = read_manifest(folder / manifest)
    if listed is not None:
        earlier = set(listed)
    else:
        earlier = unlisted_results(folder) if kind == RESULTS else set()
    present = {
        name: digest_of(folder / name)
        for name in sorted({*earlier, *files})
        if lexists(folder / name) and (name in files or (folder / name).is_file())
    }
    same = {name for name in files if present.get(name) == digest(files[name])}
    leaving = [name for name in present if name not in same]
    read = {name for name in leaving if _is_among(folder / name, inputs)}
    for name in leaving:
        _check_replaceable(folder / name, is_needed=name in read and name not in record)

    disposable = {name for name, value in (listed or {}).items() if present.get(name) == value}
    kept = {name for name in leaving if name in read or name not in disposable}
    if keep_whole and not set(leaving).isdisjoint(record):
        kept |= {*record, *earlier} & present.keys()
    if not kept.isdisjoint(record):
        kept |= {name for name in record if (folder / name).is_file()}

    # A file of the user's stays theirs even where this run would have written the same.
    ours = {name: content for name, content in files.items() if name not in same - earlier}
    # The record leaves first and arrives last, so a folder cut short by a power failure does not
    # pass for a whole run. The manifest changes in between, when it is true of old and new alike.
    leaving.sort(key=lambda name: name not in record)
    arriving = sorted(files.keys() - same, key=lambda name: (name in record, name))
    return Changes(
        leaving + [manifest] * (folder / manifest).is_file(),
        {manifest: manifest_content(ours)} | {name: files[name] for name in arriving},
        sorted(kept),
    )


def _is_among(path: Path, others: Collection[Path]) -> bool:
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def _check_replaceable(path: Path, is_needed: bool) -> None:
    if is_needed:  # the same command would read the results as its data next time
        raise FamarError(
            f"The results would replace your {path.name}. Choose another folder (--out)."
        )
    if path.exists() and not path.is_file():
        raise FamarError(
            f"{path} is in the way of a file. Rename it, or choose another folder (--out)."
        )


def write_folder(
    folder: Path,
    files: Mapping[str, bytes],
    inputs: Collection[Path] = (),
    *,
    record: Collection[str] = (),
    kind: str = RESULTS,
    keep_whole: bool = False,
) -> Path | None:
    """Put `files` in place of the earlier files of the same `kind`, or raise and change nothing.

    Only what FAMAR wrote, nobody edited and is not among `inputs` is deleted. Anything else that
    has to make way goes to a new subfolder, which is named in a FamarWarning and returned.
    `record` names the files that reopen a run. They are kept together, and are the only inputs
    that may make way. With `keep_whole`, any change to them keeps all of the earlier run.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with draft_in(folder) as draft:
            changes = plan_changes(folder, files, inputs, record, kind, keep_whole)
            kept = _unused_name(folder) if changes.kept else None
            _move_all(_prepare(folder, draft, changes, kept))
            if kept:
                warnings.warn(
                    f"Kept the earlier {listed(changes.kept, 20)} in {kept}.", FamarWarning, 2
                )
    except OSError as error:
        raise FamarError(
            f"Cannot write to {folder}: {error.strerror}. The folder is as it was. Make room, "
            "close any of its files that are open, or choose another folder (--out)."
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


@contextmanager
def locked(folder: Path) -> Iterator[bool]:
    """Waits for other writers. Gives False where folders have no locks: Windows, some shares."""
    held = False
    with ExitStack() as stack:
        if sys.platform != "win32":
            with suppress(OSError):
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX)
                held = True
        yield held


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ctrl-C, a plain `kill` and a closed terminal take effect when the block ends."""
    received: list[int] = []
    try:
        with ExitStack() as stack:
            if threading.current_thread() is threading.main_thread():
                for number in _STOPS:
                    if (usual := signal.getsignal(number)) is not None:
                        stack.callback(_restore, number, usual)
                        signal.signal(number, lambda caught, _: received.append(caught))
            yield
    finally:
        for caught in received:
            signal.raise_signal(caught)


def _restore(number: int, handler: Any) -> None:
    """Python drops a signal that arrives just as its default action returns, so it is blocked."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [number])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        signal.signal(number, handler)
