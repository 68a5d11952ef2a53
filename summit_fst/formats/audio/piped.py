"""Audio that is read as it arrives: a WAV stream, or raw 16-bit samples."""

import io
import logging
import re
import struct
import sys
from collections.abc import Generator, Iterator
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from summit_fst.errors import SummitError
from summit_fst.formats.audio.headers import TRAILING_CHUNKS
from summit_fst.formats.audio.samples import MOST_CHANNELS, checked_channels, checked_rate
from summit_fst.formats.audio.sndfile import Sound

_log = logging.getLogger(__name__)
_MOST_BYTES = 1 << 18
_USUAL_RATE = 16000
_WAV = (b"RIFF", b"RF64")
_EXTENSIBLE = 0xFFFE
_SUBTYPES = {  # by format tag and bytes in a sample
    (1, 1): "PCM_U8",
    (1, 2): "PCM_16",
    (1, 3): "PCM_24",
    (1, 4): "PCM_32",
    (3, 4): "FLOAT",
    (3, 8): "DOUBLE",
    (6, 1): "ALAW",
    (7, 1): "ULAW",
}
# A bare MPEG frame is not among these, since its first bytes are also those of faint raw samples.
_OTHER_FORMATS = re.compile(
    rb"fLaC|OggS|ID3[\2-\4]|NIST|FORM|RIFX|riff|caff|\.snd|\x1aE\xdf\xa3|....ftyp", re.DOTALL
)
_CONVERT = "Pipe it through `ffmpeg -v error -i - -f wav -`, or give a file to `summit recognize`."
_Read = TypeVar("_Read")
_Reading = Generator[None, None, _Read]  # It yields when it needs more bytes.


class Layout(NamedTuple):
    rate: int
    channels: int
    subtype: str
    frame_bytes: int

    @classmethod
    def raw(cls, rate: int, channels: int = 1) -> "Layout":
        count = checked_channels(channels)
        return cls(checked_rate(rate), count, "PCM_16", 2 * count)

    def blocks(self, data: bytes) -> Iterator[np.ndarray]:
        """Whole frames, as float32 frames by channels."""
        layout = {"samplerate": self.rate, "channels": self.channels, "subtype": self.subtype}
        with Sound(io.BytesIO(data), format="RAW", endian="LITTLE", **layout) as part:
            yield from part.following(part.frames)


class AudioParser:
    """Takes the bytes in pieces of any size.

    No length in a header is trusted, and WAV files may follow each other.
    """

    def __init__(self, name: str, raw: Layout, remedy: str = _CONVERT) -> None:
        """`raw` holds if there is no header. `remedy` is for a format that cannot be streamed."""
        self._name, self._remedy = name, remedy
        self.layout, self.has_begun, self.has_header = raw, False, False
        self._unread, self._samples, self._has_ended = b"", bytearray(), False
        self._steps = self._parse()

    @property
    def is_in_header(self) -> bool:
        return self.has_header and not self.has_begun

    def feed(self, data: bytes) -> Iterator[bytes]:
        """The whole frames that have come. Once `has_begun`, `layout` describes them."""
        self._unread += data
        try:
            next(self._steps, None)
        finally:  # The samples before a fault are still good.
            if whole := len(self._samples) - len(self._samples) % self.layout.frame_bytes:
                frames, self._samples = bytes(self._samples[:whole]), self._samples[whole:]
                yield frames

    def finish(self) -> Iterator[bytes]:
        self._has_ended = True
        return self.feed(b"")

    def _parse(self) -> _Reading[None]:
        stated = None
        if (yield from self._peek(4)) in _WAV:
            self.has_header = True
            self.layout, stated = yield from self._header()
        elif _OTHER_FORMATS.match((yield from self._peek(8))):
            raise SummitError("is neither WAV nor raw samples", self._remedy, self._name)
        self.has_begun = True
        while stated is not None:
            yield from self._pass(stated, are_samples=True)
            stated = yield from self._another_file(stated)
        yield from self._pass(sys.maxsize, are_samples=True)

    def _another_file(self, stated: int) -> _Reading[int | None]:
        """At the stated end of the samples, pass what is not samples. Gives the next length."""
        if stated % 2 and (yield from self._peek(5))[1:] in (*TRAILING_CHUNKS, *_WAV, b""):
            yield from self._take(1)
        while (yield from self._peek(4)) in TRAILING_CHUNKS:
            if len(chunk := (yield from self._peek(8))) < 8:
                break
            (length,) = struct.unpack("<4xI", chunk)
            yield from self._pass(8 + length + length % 2)
        if (yield from self._peek(4)) not in _WAV:
            return None
        layout, stated = yield from self._header()
        if layout != self.layout:
            remedy = "Give all its files one rate, width and number of channels."
            raise SummitError("changes its format on the way", remedy, self._name)
        return stated

    def _header(self) -> _Reading[tuple[Layout, int]]:
        layout = None
        if (yield from self._take(12))[8:] != b"WAVE":
            raise SummitError("is neither WAV nor raw samples", self._remedy, self._name)
        while len(chunk := (yield from self._take(8))) == 8:
            kind, length = struct.unpack("<4sI", chunk)
            if kind == b"data" and layout:
                return layout, length
            if kind == b"fmt " and len(fields := (yield from self._peek(min(length, 26)))) >= 16:
                layout = self._described(fields)
            yield from self._pass(length + length % 2)
        remedy = "Check the program that writes it."
        raise SummitError("has a WAV header that is damaged or cut short", remedy, self._name)

    def _described(self, fields: bytes) -> Layout:
        tag, channels, rate, bits = struct.unpack_from("<HHI6xH", fields)
        if tag == _EXTENSIBLE:
            tag = int.from_bytes(fields[24:26], "little")
        width = (bits + 7) // 8
        if (tag, width) not in _SUBTYPES or not 1 <= channels <= MOST_CHANNELS:
            problem = (
                f"is a kind of WAV that cannot be streamed (format {tag}, {channels} channels)"
            )
            raise SummitError(problem, self._remedy, self._name)
        rate = checked_rate(rate, self._name)
        return Layout(rate, channels, _SUBTYPES[tag, width], channels * width)

    def _pass(self, count: int, are_samples: bool = False) -> _Reading[None]:
        while count and (yield from self._peek(1)):
            data = yield from self._take(min(count, len(self._unread)))
            count -= len(data)
            if are_samples:
                self._samples += data

    def _peek(self, count: int) -> _Reading[bytes]:
        """Fewer bytes only at the end of the input."""
        while len(self._unread) < count and not self._has_ended:
            yield
        return self._unread[:count]

    def _take(self, count: int) -> _Reading[bytes]:
        data = yield from self._peek(count)
        self._unread = self._unread[count:]
        return data


class PipedAudio:
    """Reads the header at once."""

    def __init__(
        self,
        pipe: io.BufferedIOBase,
        name: str,
        rate: int | None = None,
        channels: int | None = None,
    ) -> None:
        """`rate` and `channels` describe raw samples, which are otherwise mono at 16 kHz."""
        self._pipe, self._name = pipe, name
        self._parser = AudioParser(name, Layout.raw(rate or _USUAL_RATE, channels or 1))
        self._pieces, self._first = self._read(), b""
        while not self._parser.has_begun:
            self._first = next(self._pieces)
        own = self._parser.layout
        if (rate or own.rate, channels or own.channels) != own[:2] and self._parser.has_header:
            message = "%s: its WAV header counts, which says rate=%d channels=%d"
            _log.warning(message, name, own.rate, own.channels)
        self.rate = own.rate

    def blocks(self) -> Generator[np.ndarray, None, None]:
        """Float32 frames by channels, as soon as there are any."""
        for data in filter(None, chain([self._first], self._pieces)):
            yield from self._parser.layout.blocks(data)

    def _read(self) -> Iterator[bytes]:
        try:
            while data := self._pipe.read1(_MOST_BYTES):
                yield from self._parser.feed(data)
                yield b""  # A header may be whole before any sample has come.
        except OSError as error:
            problem = f"cannot be read ({error.strerror})"
            raise SummitError(problem, "Check where it comes from.", self._name) from error
        yield from self._parser.finish()
        yield b""
