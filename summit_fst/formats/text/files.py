"""The one reader behind every text format: compression, encoding, line ends and NFC."""

import bz2
import codecs
import gzip
import io
import logging
import lzma
import os
import re
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path

from summit_fst.errors import SummitError
from summit_fst.formats.atomic import atomic_file
from summit_fst.formats.text.code_pages import guess_text
from summit_fst.formats.text.signatures import SAVE_AS_UTF8, refuse_known_kind

log = logging.getLogger(__name__)

_LIMIT_VARIABLE = "SUMMIT_MAX_TEXT_MB"
_DEFAULT_LIMIT_MB = 256
_MEGABYTE = 1 << 20
_SAMPLE_BYTES = 1 << 16
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("ascii", "cp1252", "iso8859-1", "iso8859-15")
_NOT_CHARACTER_SETS = ("idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x14\x16-\x1a]")  # CHAT marks its times with \x15.
_LINE_ENDS = ("\r\r\n", "\r\n", "\r", "\v", "\x85", "\u2028", "\u2029")
# Joined files have byte-order marks in the middle. Pasted text has soft hyphens, zero-width
# spaces and marks of direction. A joiner counts only in the scripts and emoji that need it.
_INVISIBLE = (
    r"[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]"
    r"|[\u200c\u200d](?<![^\0-\u024f].)"
)
_COLOUR = r"\x1b\[[\d;]*[mK]"
_CODE_FENCE = r"(?m)^```\w*$"


def word_key(word: str) -> str:
    """The form in which two spellings of a word are compared."""
    return unicodedata.normalize("NFC", word.casefold()).replace("\u2019", "'")


def _within_limit(stream: io.BufferedIOBase, path: Path, verb: str) -> bytes:
    """Read in blocks, since a pipe, a device or an archive does not say how much is to come."""
    setting = os.environ.get(_LIMIT_VARIABLE) or str(_DEFAULT_LIMIT_MB)
    if not setting.strip().isdecimal():
        raise SummitError(f"{_LIMIT_VARIABLE} is {setting!r}", "Set it to a number of megabytes.")
    contents = io.BytesIO()
    while block := stream.read(_MEGABYTE):
        contents.write(block)
        if contents.tell() > int(setting) * _MEGABYTE:
            contents.seek(0)
            refuse_known_kind(contents.read(_SAMPLE_BYTES), path)
            raise SummitError(
                f"{verb} more than the limit of {setting} MB",
                f"Set the environment variable {_LIMIT_VARIABLE} higher to read it.",
                path,
            )
    return contents.getvalue()


def _inflate(stream: io.BufferedIOBase, path: Path) -> bytes:
    try:
        return _within_limit(stream, path, "inflates to")
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise SummitError(
            "the compressed file is damaged or truncated", "Copy it again.", path
        ) from error


def read_error(error: OSError, path: Path) -> SummitError:
    return SummitError(f"cannot be read ({error.strerror})", "Check the path.", path)


def read_bytes(path: Path) -> bytes:
    """The bytes of a file, inflated if it is gzip, bzip2 or xz."""
    try:
        with path.open("rb") as stream:
            data = _within_limit(stream, path, "holds")
    except OSError as error:
        raise read_error(error, path) from error
    if data.startswith(b"\x1f\x8b"):
        return _inflate(gzip.GzipFile(fileobj=io.BytesIO(data)), path)
    if data[:3] == b"BZh" and data[4:10] == b"1AY&SY":
        return _inflate(bz2.BZ2File(io.BytesIO(data)), path)
    if data.startswith(b"\xfd7zXZ\x00"):
        return _inflate(lzma.LZMAFile(io.BytesIO(data)), path)
    return data


def _unicode_form(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or else the places of the zero bytes."""
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    sample = data[:_SAMPLE_BYTES]
    if 0 not in sample:
        return None
    if not any(sample[2::4] + sample[3::4]) and len(data) % 4 == 0:
        return "utf-32-le"
    if not any(sample[0::4] + sample[1::4]) and len(data) % 4 == 0:
        return "utf-32-be"
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(sample) / 40, min(len(sample) / 4, 1)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _character_set(declared: str, path: Path) -> str:
    try:
        name = codecs.lookup(declared).name
        if name not in _NOT_CHARACTER_SETS:
            "a".encode(name)  # Refuses hex, zlib and their like.
            return name
    except (LookupError, ValueError):
        pass
    raise SummitError(
        f"declares the unknown encoding {declared!r}",
        "Name the file's real encoding, such as UTF-8 or ISO-8859-1.",
        path,
        1,
    )


def _refuse_binary(text: str, path: Path) -> None:
    sample = text[:_SAMPLE_BYTES]
    if "\0" in text or len(_CONTROL.findall(sample)) > 1 + len(sample) / 100:
        raise SummitError("is not a plain text file", f"Check the path. {SAVE_AS_UTF8}", path)


def _guess(data: bytes, path: Path) -> str:
    _refuse_binary(data[:_SAMPLE_BYTES].decode("latin-1"), path)
    return guess_text(data, path)


def _with_appended_utf16(data: bytes) -> str | None:
    """PowerShell's `>>` adds lines of UTF-16 to a file of UTF-8."""
    cut = data.rfind(b"\n", 0, max(data.find(b"\0"), 0)) + 1
    if cut < 3 or not data[cut] or not data.endswith(b"\r\0\n\0"):
        return None
    head, tail = _decoded(data[:cut], "utf-8"), _decoded(data[cut:], "utf-16-le")
    return head + tail if head and tail else None


def _decode(data: bytes, path: Path, declared: str | None) -> str:
    if text := _with_appended_utf16(data):
        return text
    if form := _unicode_form(data):
        try:
            return data.decode(form)
        except UnicodeDecodeError as error:
            if form == "utf-8-sig":
                return _guess(data.removeprefix(codecs.BOM_UTF8), path)
            raise SummitError(
                f"is not a text file, or is damaged {form.upper()}", SAVE_AS_UTF8, path
            ) from error
    encodings = ["utf-8"]
    if declared:
        # An editor that saves a file in another encoding leaves its declaration as it was.
        name = _character_set(declared, path)
        if name in _WESTERN:
            encodings.append("cp1252" if name == "iso8859-1" else name)
        elif not name.startswith(("utf-16", "utf-32")):
            encodings.insert(0, name)
    for encoding in encodings:
        if (text := _decoded(data, encoding)) is not None:
            return text
    text = _guess(data, path)
    if declared:
        log.warning("%s: not in %s, as it declares. %s", path, declared, SAVE_AS_UTF8)
    return text


def whole_characters(text: str) -> str:
    """Without half an emoji, which JSON's escapes can hold and UTF-8 cannot. Two halves join."""
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "ignore")


def plain_text(text: str) -> str:
    """In NFC, with "\\n" line ends, and without what cannot be seen."""
    for line_end in _LINE_ENDS:
        text = text.replace(line_end, "\n")
    if "\x1b" in text:
        text = re.sub(_COLOUR, "", text)
    return text if text.isascii() else unicodedata.normalize("NFC", re.sub(_INVISIBLE, "", text))


def decode_text(data: bytes, path: Path, declared: str | None = None) -> str:
    """The `plain_text` of a file. `declared` is an encoding that the file itself names."""
    refuse_known_kind(data, path)
    text = _decode(data, path, declared).removesuffix("\x1a")
    _refuse_binary(text, path)
    text = plain_text(text)
    return re.sub(_CODE_FENCE, "", text) if text.startswith("```") else text


def read_text(path: Path) -> str:
    return decode_text(read_bytes(path), path)


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, stripped, with its number from 1."""
    for number, line in enumerate(text.split("\n"), 1):
        if stripped := line.strip():
            yield number, stripped


def read_lines(path: Path) -> Iterator[tuple[int, str]]:
    return numbered_lines(read_text(path))


def write_compressed_by_name(path: Path, text: str) -> None:
    """Write UTF-8, in gzip or xz if the name says so. The same text gives the same bytes."""
    data = text.encode("utf-8")
    if path.suffix.lower() == ".gz":
        data = gzip.compress(data, compresslevel=6, mtime=0)
    elif path.suffix.lower() == ".xz":
        data = lzma.compress(data)
    with atomic_file(path) as scratch:
        scratch.write_bytes(data)
