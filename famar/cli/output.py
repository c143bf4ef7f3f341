"""What commands show and write."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from famar.errors import FamarError, listed


def note(message: object, kind: str = "Note") -> None:
    print(f"{kind}: {message}", file=sys.stderr)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal. The solver's one-time compilation is announced anywhere."""
    from rich.console import Console
    from rich.progress import Progress

    from famar.model.solvers.warm_up import needs_compiling

    if needs_compiling():
        note("Compiling the solver, which takes about half a minute and happens once.")
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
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


def write_files(folder: Path, files: Mapping[str, bytes], inputs: Sequence[Path]) -> None:
    read = {path.resolve() for path in inputs}
    try:
        for name, content in files.items():
            if (folder / name).resolve() in read and (folder / name).read_bytes() != content:
                raise FamarError(f"The results would replace your {name}. Choose another --out.")
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise FamarError(
            f"Cannot write {error.filename}: {error.strerror}. Close it, or choose another --out."
        ) from None
    print(f"Wrote {listed(list(files), 20)} to {folder}", file=sys.stderr)
