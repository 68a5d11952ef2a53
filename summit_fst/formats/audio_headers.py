"""Mending the headers of audio that was written to a pipe, and so does not give its length.

libsndfile would read such a WAV as empty, and would cut such an MP3 at a guess.
"""

import io
import logging
import os
import shlex
import struct
from typing import Any, BinaryIO, cast

from summit_fst.errors import SummitError

log = logging.getLogger(__name__)

_PIPED_LENGTHS = 0x7FFF0000  # A writer that cannot seek back gives 0, or about 2 or 4 GB.
_LONGEST_WAV = 0xFFFFFFFF
TRAILING_CHUNKS = (b"LIST", b"id3 ", b"ID3 ", b"cue ")
_MPEG_1 = 3
_MP3_RATES = {_MPEG_1: (44100, 48000, 32000), 2: (22050, 24000, 16000), 0: (11025, 12000, 8000)}
_ENDLESS_FRAMES = 0x7FFFFFFF


class _Reheaded(io.RawIOBase):
    """Reads as `head`, and then as `stream` from `first` on, which is not copied."""

    def __init__(self, head: bytes, stream: BinaryIO, first: int) -> None:
        self._head, self._stream, self._shift = head, stream, first - len(head)
        self._size, self._position = stream.seek(0, os.SEEK_END) - self._shift, 0

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = max(offset + (0, self._position, self._size)[whence], 0)
        return self._position

    def readinto(self, buffer: Any) -> int:
        data = self._head[self._position : self._position + len(buffer)]
        self._stream.seek(max(self._position, len(self._head)) + self._shift)
        data += self._stream.read(len(buffer) - len(data))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


def _with_true_lengths(stream: BinaryIO, first: int, size: int, name: str) -> BinaryIO:
    if size > _LONGEST_WAV:
        raise SummitError(
            "is longer than the 4 GB that a WAV header can describe",
            f"Convert it: ffmpeg -ignore_length 1 -i {shlex.quote(name)} converted.flac",
            name,
        )
    stream.seek(0)
    head = bytearray(stream.read(first))
    for offset in (4, first - 4):
        struct.pack_into("<I", head, offset, size - offset - 4)
    return cast(BinaryIO, _Reheaded(bytes(head), stream, first))


def _mended_wav(stream: BinaryIO, name: str) -> BinaryIO:
    size = stream.seek(0, os.SEEK_END)
    stream.seek(12)
    while len(chunk := stream.read(8)) == 8:
        kind, length = struct.unpack("<4sI", chunk)
        if kind != b"data":
            stream.seek(length + length % 2, os.SEEK_CUR)
            continue
        first = stream.tell()
        if size - first < length < _PIPED_LENGTHS:
            log.warning("%s: truncated; reading the part that is there", name)
        if length == 0 or _PIPED_LENGTHS <= length < size - first:
            stream.seek(first + length + length % 2)
            if stream.read(4) not in TRAILING_CHUNKS:
                return _with_true_lengths(stream, first, size, name)
        break
    return stream


def _mended_mp3(stream: BinaryIO, first: int) -> BinaryIO:
    """Where no Xing frame counts the frames, add one that says to read on to the end."""
    stream.seek(first)
    frame = stream.read(48)
    if len(frame) < 48 or frame[0] != 0xFF or frame[1] & 0xE6 != 0xE2:
        return stream
    version, rate_index, is_mono = frame[1] >> 3 & 3, frame[2] >> 2 & 3, frame[3] >> 6 == 3
    if b"Xing" in frame or b"Info" in frame or version not in _MP3_RATES or rate_index == 3:
        return stream
    if version == _MPEG_1:
        side_bytes, size = 17 if is_mono else 32, 144 * 128_000
    else:
        side_bytes, size = 9 if is_mono else 17, 72 * 80_000
    bit_rate_index = 9  # 128 kbit/s in MPEG-1, and 80 in the others.
    xing = bytes([0xFF, frame[1] | 1, bit_rate_index << 4 | rate_index << 2, frame[3]])
    xing += bytes(side_bytes) + struct.pack(">4sII", b"Xing", 1, _ENDLESS_FRAMES)
    xing = xing.ljust(size // _MP3_RATES[version][rate_index], b"\0")
    return cast(BinaryIO, _Reheaded(xing, stream, first))


def readable_to_its_end(stream: BinaryIO, name: str) -> BinaryIO:
    """The stream or a mended view of it, rewound."""
    stream.seek(0)
    header = stream.read(12)
    if header[:4] == b"RIFF" and header[8:] == b"WAVE":
        stream = _mended_wav(stream, name)
    elif header[:3] == b"ID3":
        tag_size = sum(byte << 7 * place for place, byte in enumerate(reversed(header[6:10])))
        stream = _mended_mp3(stream, 10 + tag_size)
    else:
        stream = _mended_mp3(stream, 0)
    stream.seek(0)
    return stream
