"""Bytes to text, however the file was packed and saved, and what kind of text it is."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterable
from typing import IO, NamedTuple

from ...errors import InputError
from ...runtime import clock, limits
from ..sbml.screening import screen

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.-]+)["']""")
_DECLARATION = re.compile(r"\s*(?:<\?xml\s[^>]*\?>)?")
_HTML = re.compile(r"<!doctype\s+html|<(?:html|head|body)[\s>]", re.IGNORECASE)


class Decoded(NamedTuple):
    """Text with Unix line ends, and a note if its encoding had to be assumed."""

    text: str
    notes: tuple[str, ...] = ()


def read_bounded(stream: IO[bytes] | io.BufferedIOBase, name: str) -> bytes:
    """Read a stream to its end, or refuse it at the size limit."""
    return join_bounded(iter(lambda: stream.read(2**18), b""), name)


def join_bounded(pieces: Iterable[bytes], name: str) -> bytes:
    """Gather pieces as they come, and refuse them at the size limit."""
    data = bytearray()
    for piece in pieces:
        clock.check()
        data += piece
        limits.require_size(len(data), name)
    return bytes(data)


def gunzip(data: bytes) -> bytes:
    """Unpack gzip data; other data comes back as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return read_bounded(gzip.GzipFile(fileobj=io.BytesIO(data)), "once unpacked, the file")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged or truncated ({error})", "malformed") from None


def decode(data: bytes) -> Decoded:
    """Decode by the byte-order mark, else as UTF-8, else as declared, else as Windows-1252."""
    wide = _wide_encoding(data)
    try:
        text, notes = Decoded(data.decode(wide)) if wide else _decode_narrow(data.removeprefix(codecs.BOM_UTF8))
    except UnicodeDecodeError as error:
        raise InputError(f"the {wide.upper()} text is damaged at byte {error.start}", "malformed") from None
    # DOS editors end a file with Ctrl-Z, and some copies pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("the file is binary, not SBML, Antimony or any other format that can be read")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return Decoded(text, notes)


def text_of(data: bytes) -> str:
    """Return the text of a file, which may be packed."""
    return decode(gunzip(data)).text


def _wide_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, ASCII in UTF-16 shows as a zero in every other byte.
    even, odd = data[:64:2], data[1:64:2]
    if even and odd and any(even) != any(odd):
        return "utf-16-le" if any(even) else "utf-16-be"
    return ""


def _decode_narrow(data: bytes) -> Decoded:
    try:
        return Decoded(data.decode())
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if declared := _DECLARED.match(data):
        try:
            name = codecs.lookup(declared[1].decode()).name
            if not name.startswith("utf"):
                return Decoded(data.decode("cp1252" if name == "iso8859-1" else name))
        except (LookupError, UnicodeError):
            pass
    note = (
        f"Line {line} has bytes that are not UTF-8, which were read as Windows-1252. That affects names and notes "
        "only; if they look wrong, save the file as UTF-8."
    )
    # Byte by byte, since the rest may be good UTF-8 with something pasted in.
    escaped = data.decode(errors="surrogateescape")
    return Decoded(
        escaped.translate({0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}), (note,)
    )


def is_xml(text: str) -> bool:
    """Tell whether text is markup."""
    return text.lstrip().startswith("<")


def is_html(text: str) -> bool:
    """Tell whether markup is a web page."""
    start = text.lstrip()[:4000]
    page = _HTML.search(start)
    return page is not None and not re.search("<(?:sbml|COPASI)", start[: page.start()])


def with_declaration(text: str) -> str:
    """Give XML the one declaration that libsbml accepts, leaving every line where it was."""
    opening = _DECLARATION.match(text)
    end = opening.end() if opening else 0
    return '<?xml version="1.0" encoding="UTF-8"?>' + "\n" * text.count("\n", 0, end) + text[end:]


def xml_of(data: bytes) -> str:
    """Return the text of an XML file, once it has passed the screening."""
    screen(text := with_declaration(text_of(data)))
    return text
