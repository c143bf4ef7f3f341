"""Which files in a folder FAMAR wrote: a hidden list of them, each with its SHA-256 digest."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from famar.reading import RESULT_NAMES, is_result

FORMAT = 1


def manifest_name(kind: str) -> str:
    return f".famar-{kind}.json"


def manifest_content(files: Mapping[str, bytes]) -> bytes:
    digests = {name: digest(content) for name, content in files.items()}
    return json.dumps({"format": FORMAT, "files": digests}, indent=1).encode() + b"\n"


def read_manifest(path: Path) -> dict[str, str] | None:
    """None if it is missing, damaged or of another format, and so vouches for nothing."""
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] != FORMAT:
            return None
        return {name: value for name, value in stored["files"].items() if Path(name).name == name}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def digest_of(path: Path) -> str | None:
    """None for anything but a readable, ordinary file."""
    if path.is_symlink() or not path.is_file():
        return None
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def unlisted_results(folder: Path) -> set[str]:
    """Results that came without a manifest: those of FAMAR 0.1.0, or an unpacked download.

    How a file begins does not show that nobody edited it, so these are set aside and never deleted.
    """
    found = {name for name in RESULT_NAMES if is_result(name, _start_of(folder / name))}
    if "report.html" in found:
        found.add("workbook.xlsx")
    # `famar tidy` prints the same columns, so only the settings can vouch for the data.
    data = digest_of(folder / "tidy-data.csv")
    if data and "settings.toml" in found and data in _start_of(folder / "settings.toml"):
        found.add("tidy-data.csv")
    return found


def _start_of(path: Path) -> str:
    if path.is_symlink() or not path.is_file():
        return ""
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            return file.read(1 << 16)
    except OSError:
        return ""
