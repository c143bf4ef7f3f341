"""Decides what becomes of each file in a folder when new files are written to it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from os.path import lexists
from pathlib import Path

from famar.errors import FamarError
from famar.folders.manifest import digest, digest_of, manifest_content, manifest_name, read_manifest
from famar.folders.unlisted import unlisted_results

RESULTS = "results"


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
        raise FamarError(f"The results would replace your {path.name}. Choose another --out.")
    if path.exists() and not path.is_file():
        raise FamarError(f"{path} is in the way of a file. Rename it, or choose another --out.")
