"""What commands show and write."""

import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from famar.errors import FamarError, listed


def note(message: object, kind: str = "Note") -> None:
    print(f"{kind}: {message}", file=sys.stderr)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal. The solver's one-time compilation is announced anywhere."""
    from rich.console import Console
    from rich.progress import Progress

    from famar.model import compiling_announced

    console = Console(stderr=True)
    bar = Progress(console=console, transient=True, disable=not console.is_terminal)
    with bar, compiling_announced(note):
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def make_folder(folder: Path) -> None:
    """Called before the work, so that a bad path wastes none."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FamarError(
            f"Cannot make the folder {folder}: {error.strerror}. Choose another with --out."
        ) from None
    if not os.access(folder, os.W_OK):
        raise FamarError(f"You may not write to {folder}. Choose another folder with --out.")


def files_read(given: Mapping[str, Any]) -> list[Path]:
    """Every file that a command's options name, and the data stored beside its settings."""
    from famar.runs import data_beside

    values = [*given.get("files", ()), *given.values()]
    paths = [value for value in values if isinstance(value, Path)]
    if "settings" in given and not given.get("files") and "bundled" not in given:
        paths += filter(None, [data_beside(given["settings"])])
    return paths


def write_files(folder: Path, files: Mapping[str, bytes], inputs: Sequence[Path] = ()) -> None:
    """The one way in which a command writes its results."""
    from famar.runs import holds_round, record_in, write_folder

    write_folder(folder, files, inputs, record=record_in(folder), keep_whole=holds_round(folder))
    print(f"Wrote {listed(list(files), 20)} to {folder}", file=sys.stderr)
