"""Paths, uploads and archives → the bytes of each file, and those of a text file → UTF-8."""

import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from famar.errors import FamarError
from famar.reading.files import limits
from famar.reading.files.own_results import refuse_results
from famar.reading.remarks import Remarks, quoted
from famar.settings import Question, answers_for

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

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp932", "gb18030", "cp949", "cp950", "mac_roman", "cp850"),
)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_FOREIGN_WORD = re.compile(r"\w{0,20}[^\x00-\x7f][\w ]{0,20}")
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_SAMPLE = 1 << 16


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
            refuse_results(file.name, file.data)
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
                refuse_results(f"{file.name}/{entry.filename}", data)  # before any member is read
                members.append(NamedBytes(f"{file.name}/{entry.filename}", data))
            return members


def _is_document(entry: zipfile.ZipInfo) -> bool:
    hidden = entry.filename.rpartition("/")[2].startswith((".", "~$"))
    return not (entry.is_dir() or hidden or entry.filename.startswith("__MACOSX"))


class NotText(FamarError):
    """The file is of no kind that holds a table."""


def to_utf8(file: NamedBytes, encoding: str | None, remarks: Remarks) -> bytes:
    """What the file itself declares comes first, then `encoding`, then a guess that is reported."""
    data = file.data
    if wide := _wide_encoding(data):
        text = _decode(file, wide)
    elif encoding and not data.startswith(codecs.BOM_UTF8):
        text = _decode(file, encoding)
    else:
        _check_is_text(file)
        try:
            # The incremental decoder forgives a last letter that a cut-off file has split.
            text = codecs.getincrementaldecoder("utf-8-sig")().decode(data)
        except UnicodeDecodeError:
            text = _guess(file, remarks)
    return text.lstrip("\ufeff").encode(errors="replace")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2], data[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.4 * len(high) and low.count(0) < 0.05 * len(low):
            return encoding
    return None


def _check_is_text(file: NamedBytes) -> None:
    sample = file.data[:_SAMPLE]
    if sample.startswith(b"%PDF") or len(_CONTROL.findall(sample)) > 3 + 0.03 * len(sample):
        raise NotText(
            f"{file.name} is not a table that can be read. Save it as CSV, an Excel workbook, "
            "Parquet or Stata."
        )


def _decode(file: NamedBytes, encoding: str) -> str:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(file.data)
    except UnicodeError as error:
        row = file.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise Question(
            f"{file.name}, row {row}: this is not {encoding} text. Which encoding is it in?",
            answers_for("encoding", ("utf-8", *_CODE_PAGES)),
            "encoding",
        ) from None


def _guess(file: NamedBytes, remarks: Remarks) -> str:
    escaped = file.data.decode("utf-8", "surrogateescape")
    strays = len(_ESCAPED_BYTE.findall(escaped))
    if len(re.findall("[\x80-\ud7ff\ufeff]", escaped)) >= 2 * strays:
        encoding = "UTF-8 with some letters in cp1252"
        text = _ESCAPED_BYTE.sub(
            lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), escaped
        )
    else:
        encoding = _code_page(file)
        text = file.data.decode(encoding, "replace")
    example = _FOREIGN_WORD.search(text.lstrip("\ufeff"))
    tell, word = (
        remarks.note if encoding == "cp1252" else remarks.warn,
        example[0] if example else "",
    )
    tell(
        "guessed_encoding",
        remedy=["encoding"],
        file=file.name,
        encoding=encoding,
        word=quoted(word),
    )
    return text


def _code_page(file: NamedBytes) -> str:
    lines = dict.fromkeys(line for line in file.data.splitlines() if not line.isascii())
    sample = b"\n".join(list(lines)[:500])
    # Western text has its accents among plain letters, and no symbols inside words.
    if not re.search(
        rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[a-z][\xa3\xa5\xb3\xb9\xbe\xbf][a-z]", sample
    ):
        return "cp1252"
    from charset_normalizer import from_bytes

    if fits := list(from_bytes(sample, cp_isolation=list(_CODE_PAGES))):
        # A short sample does not show its language, so prefer the commoner code page.
        usual = [page for page in _CODE_PAGES if any(fit.encoding == page for fit in fits)]
        return usual[0] if usual and len(sample) < 500 else fits[0].encoding
    raise Question(
        f"{file.name} is not UTF-8, and its encoding cannot be told from its text. Which is it?",
        answers_for("encoding", _CODE_PAGES),
        "encoding",
    )
