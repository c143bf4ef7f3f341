"""The hidden list of the files that FAMAR wrote to a folder, each with its SHA-256 digest."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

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
