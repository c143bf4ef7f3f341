"""Whom to credit for some files. The OECD's replies name their dataset in every row."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from famar.reading.publishers.codes import codes_in

_OECD_FLOW = re.compile(rb"\n(?:DATAFLOW,)?OECD(?:\.\w+)+:(\w+@\w+)\(")
_OPENING = 4000  # bytes that hold the headings and a first row


class InMemory(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def data(self) -> bytes: ...


def credit_of(files: Sequence[Path | InMemory]) -> str:
    """The OECD with the titles of its datasets, and any other file by its name."""
    flows = [_OECD_FLOW.search(_opening(file)) for file in files]
    others = ", ".join(file.name for file, flow in zip(files, flows, strict=True) if not flow)
    codes = [flow[1].decode().replace("@", " ") for flow in flows if flow]
    titles = dict.fromkeys(codes_in("oecd_datasets").meaning(c) or c.split()[1] for c in codes)
    oecd = ", ".join(["OECD", *titles]) if titles else ""
    return "; ".join(filter(None, [oecd, others]))


def _opening(file: Path | InMemory) -> bytes:
    if not isinstance(file, Path):
        return file.data[:_OPENING]
    with suppress(OSError):
        if file.is_file():  # a pipe can be read only once
            with file.open("rb") as opened:
                return opened.read(_OPENING)
    return b""
