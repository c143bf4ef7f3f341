"""Paths, uploads and archives → the bytes of each file."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from famar.errors import FamarError
from famar.reading.files import limits

ARCHIVE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MAX_NESTING = 3


@dataclass(frozen=True)
class NamedBytes:
    """A file that is held in memory, such as an upload."""

    name: str
    data: bytes = field(repr=False)


Source = str | PathLike[str] | NamedBytes


def load(source: Source) -> NamedBytes:
    if isinstance(source, NamedBytes):
        limits.check_bytes(source.name, len(source.data))
        return source
    if not isinstance(source, str | PathLike):
        raise FamarError(
            f"A file must be given as a path or as NamedBytes, not as {type(source).__name__}."
        )
    path = Path(source)
    try:
        limits.check_bytes(str(path), path.stat().st_size)
        with path.open("rb") as file:
            # A pipe or a device has no size to check beforehand.
            data = file.read() if path.is_file() else file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise FamarError(
            f"{path} cannot be opened: {error.strerror}. Give the path of a data file."
        ) from None
    limits.check_bytes(str(path), len(data))
    return NamedBytes(str(path), data)


class Unpacker:
    """Opens archives within one budget of bytes, files and cells for the whole input."""

    def __init__(self) -> None:
        self._bytes = 0
        self._files = 0
        self._cells = 0

    def files_in(self, file: NamedBytes, depth: int = 0) -> Iterator[NamedBytes]:
        if not file.data.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\x1f\x8b")):
            self._spend(file.name, len(file.data))
            yield file
            return
        if depth == _MAX_NESTING:
            raise FamarError(f"{file.name} is an archive inside archives. Unpack it first.")
        try:
            members = self._unzip(file) if file.data.startswith(b"PK") else self._gunzip(file)
        except FamarError:
            raise
        except ARCHIVE_ERRORS:
            raise FamarError(
                f"{file.name} is cut off, damaged or protected by a password. "
                "Download or save it again."
            ) from None
        if members is None:
            yield file
        for member in members or ():
            yield from self.files_in(member, depth + 1)

    def spend_cells(self, name: str, count: int) -> None:
        self._cells += count
        limits.check_cells(name, self._cells)

    def _spend(self, name: str, size: int) -> None:
        self._bytes += size
        self._files += 1
        limits.check_bytes(name, self._bytes)
        limits.check_tables(name, self._files)

    def _gunzip(self, file: NamedBytes) -> Sequence[NamedBytes]:
        pieces, size = [], 0
        with gzip.open(io.BytesIO(file.data)) as stream:
            while piece := stream.read(1 << 24):
                size += len(piece)
                limits.check_bytes(file.name, self._bytes + size)
                pieces.append(piece)
        return [NamedBytes(file.name, b"".join(pieces))]

    def _unzip(self, file: NamedBytes) -> Sequence[NamedBytes] | None:
        """The members of a zip, or None for a workbook, which is a zip too."""
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            limits.check_bytes(file.name, self._bytes + size)
            if _WORKBOOK_PARTS & set(archive.namelist()):
                self._spend(file.name, size)
                return None
            entries = [entry for entry in archive.infolist() if _is_document(entry)]
            limits.check_tables(file.name, self._files + len(entries))
            if not entries:
                raise FamarError(f"{file.name} is an empty archive. Download it again.")
            members = []
            for entry in entries:
                with archive.open(entry) as stream:
                    data = stream.read(entry.file_size)
                members.append(NamedBytes(f"{file.name}/{entry.filename}", data))
            return members


def _is_document(entry: zipfile.ZipInfo) -> bool:
    hidden = entry.filename.rpartition("/")[2].startswith((".", "~$"))
    return not (entry.is_dir() or hidden or entry.filename.startswith("__MACOSX"))
