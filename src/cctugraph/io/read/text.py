"""The one way in for text files: compression, encodings, line ends and limits on size."""

import codecs
import io
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib import import_module
from typing import IO, Any

from ...core.errors import InputError

MOST_BYTES = 2**29
MOST_ITEMS = 20_000_000  # vertices, arcs, rows or columns

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKED: dict[str, tuple[Any, ...]] = {  # the start, and the module and call that unpack it
    "gzip": (rb"\x1f\x8b", "zlib", "decompressobj", 31),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", "bz2", "BZ2Decompressor"),
    "xz": (rb"\xfd7zXZ\0|\]\0\0..\xff{8}", "lzma", "LZMADecompressor"),
}
_ARCHIVE = re.compile(
    rb"\(\xb5/\xfd|7z\xbc\xaf|\x04\x22M\x18|\x1f\x9d|Rar!\x1a|.{257}ustar(\0|  \0)", re.S
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([A-Za-z][\w.-]*)["']""")


@dataclass
class Source:
    """A file's text, with "\\n" line ends. `notes` are warnings for the user."""

    name: str
    text: str
    notes: list[str] = field(default_factory=list)

    def error(self, line: int | None, message: str) -> InputError:
        return InputError(f"{self.name}{'' if line is None else f', line {line}'}: {message}")

    def note(self, message: str) -> None:
        self.notes.append(f"{self.name}: {message}")

    def lines(self) -> Iterator[tuple[int, str]]:
        start, number = 0, 0
        while start < len(self.text):  # in pieces, so as not to hold every line at once
            stop = self.text.find("\n", start + 2**16)
            stop = len(self.text) - self.text.endswith("\n") if stop < 0 else stop
            for line in self.text[start:stop].split("\n"):
                number += 1
                yield number, line
            start = stop + 1

    def line_at(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1

    @property
    def last_line(self) -> int:
        return self.line_at(len(self.text.rstrip()))

    def note_if_cut_off(self, line: int) -> None:
        """`line` holds the last data, whose last number may have lost digits."""
        if line == self.line_at(len(self.text)):
            self.note("the last line has no line end; check that the file was not cut off")

    def require_size(self, line: int | None, count: int, items: str) -> None:
        if not 0 <= count <= MOST_ITEMS:
            raise self.error(line, f"{count:,} {items}: the limit is 0 to {MOST_ITEMS:,}")


def read_text(path: str, encoding: str | None = None) -> Source:
    """A path, or "-" for standard input."""
    try:
        if path == "-":
            return decode("standard input", _read_at_most(sys.stdin.buffer), encoding)
        with open(path, "rb") as file:
            return decode(path, _read_at_most(file), encoding)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None


def decode(name: str, data: bytes, encoding: str | None = None) -> Source:
    source = Source(name, "")
    data = _unpacked(source, data)
    if len(data) > MOST_BYTES:
        raise source.error(None, f"more than the limit of {MOST_BYTES // 2**20} MB of text")
    if data[:4] == b"PK\x03\x04":
        raise source.error(None, "this is a zip archive or a workbook; save the table as CSV")
    if _ARCHIVE.match(data):
        raise source.error(
            None, "an archive, or compressed but not by gzip, bzip2 or xz; unpack it"
        )
    known = next(
        (codec for mark, codec in _MARKS if data.startswith(mark)), encoding or _sniff(data)
    )
    try:
        text = data.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        # Some valid UTF-8 beside invalid bytes is a damaged file or a multi-byte code page.
        if known is not None or not data.decode("utf-8", "ignore").isascii():
            line = data.count(b"\n", 0, error.start) + 1
            raise source.error(
                line, f"not valid {known or 'UTF-8'}; name the encoding with --encoding"
            ) from None
        text = data.decode("cp1252", "replace")
        text = data.decode("latin-1") if "\ufffd" in text else text
        source.note("not UTF-8, so read as Windows-1252; if names look wrong, use --encoding")
    except (LookupError, ValueError):
        raise source.error(None, f"{known!r} is not a text encoding that Python knows") from None
    source.text = re.sub(r"\r+\n?", _line_ends, text.lstrip("\ufeff").rstrip("\x1a\0"))
    if "\0" in source.text:
        raise source.error(source.line_at(source.text.index("\0")), "binary data, not text")
    return source


def _unpacked(source: Source, data: bytes) -> bytes:
    """Up to just over the limit. `bz2.open` and `lzma.open` would skip a damaged later stream."""
    kind = next((kind for kind, how in _PACKED.items() if re.match(how[0], data, re.S)), None)
    if kind is None:
        return data
    _, module, name, *arguments = _PACKED[kind]
    file, text, rest, stream = io.BytesIO(data), bytearray(), b"", None
    try:
        start = getattr(import_module(module), name)
    except ImportError:
        raise source.error(None, f"this Python cannot read {kind} data; unpack the file") from None
    try:
        while len(text) <= MOST_BYTES and (piece := rest or file.read(2**16)):
            rest = b""
            if stream or (piece := piece.lstrip(b"\0")):  # zeros may pad a stream
                stream = stream or start(*arguments)
                text += stream.decompress(piece, MOST_BYTES + 1 - len(text))
                if stream.eof:
                    rest, stream = stream.unused_data, None
        if stream and len(text) <= MOST_BYTES:
            raise EOFError("they end too early")
    except MemoryError:
        raise
    except Exception as error:  # each module has its own class
        raise source.error(None, f"damaged or cut-off {kind} data ({error})") from None
    return bytes(text)


def _line_ends(match: re.Match[str]) -> str:
    return "\n" if match[0].endswith("\n") else "\n" * len(match[0])


def _read_at_most(file: IO[bytes]) -> bytes:
    data = bytearray()
    while len(data) <= MOST_BYTES and (piece := file.read(2**22)):
        data += piece
    return bytes(data)


def _sniff(data: bytes) -> str | None:
    """UTF-16 without a mark, or what an XML file declares."""
    head = data[:400]
    for zeros, others, codec in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if 2 * zeros.count(0) > len(zeros) and 4 * others.count(0) < len(others):
            return codec
    declared = _DECLARED.match(head)
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None
