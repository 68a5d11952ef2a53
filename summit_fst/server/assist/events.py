"""Wyoming's events and audio, from a peer that may send anything."""

import asyncio
from dataclasses import dataclass
from typing import cast

import numpy as np
from wyoming.event import Event, async_read_event

from summit_fst.errors import SummitError
from summit_fst.formats.audio.samples import MOST_CHANNELS, checked_rate
from summit_fst.server.refusal import quoted, too_large


class _Bounded:
    """The package's reader would wait for as many bytes as a header announces."""

    def __init__(self, reader: asyncio.StreamReader, kilobytes: int) -> None:
        self._reader, self._kilobytes = reader, kilobytes
        self.has_ended = False

    async def readline(self) -> bytes:
        line = await self._reader.readline()
        self.has_ended = not line.endswith(b"\n")
        return line

    async def readexactly(self, size: int) -> bytes:
        if size > 1024 * self._kilobytes:
            raise too_large("a message", self._kilobytes, "message_kilobytes")
        return await self._reader.readexactly(size)


async def read_event(reader: asyncio.StreamReader, kilobytes: int) -> Event | None:
    """None once the peer has gone."""
    bounded = _Bounded(reader, kilobytes)
    try:
        event = await async_read_event(cast(asyncio.StreamReader, bounded))
    except asyncio.IncompleteReadError:
        return None
    except (TypeError, KeyError, AttributeError, RecursionError):
        event = None
    if event is not None and isinstance(event.type, str) and isinstance(event.data or {}, dict):
        return Event(event.type, event.data or {}, event.payload)
    if bounded.has_ended:
        return None
    remedy = "The page and the WebSocket are on the server's other port."
    raise SummitError("this is not a Wyoming event", remedy)


@dataclass(frozen=True)
class Layout:
    rate: int
    width: int  # of a sample, in bytes
    channels: int

    @classmethod
    def of(cls, event: Event) -> "Layout":
        rate, width, channels = (event.data.get(key) for key in ("rate", "width", "channels"))
        if not (isinstance(width, int) and 1 <= width <= 4):
            raise SummitError(f"width cannot be {quoted(width)}", "Give 1, 2, 3 or 4 bytes.")
        if not (isinstance(channels, int) and 1 <= channels <= MOST_CHANNELS):
            remedy = f"Give 1 to {MOST_CHANNELS}."
            raise SummitError(f"channels cannot be {quoted(channels)}", remedy)
        if not (isinstance(rate, int | float) and abs(rate) < 1e9):
            raise SummitError(f"rate cannot be {quoted(rate)}", "Give it in hertz, such as 16000.")
        return cls(checked_rate(rate), width, channels)

    @property
    def frame_bytes(self) -> int:
        return self.width * self.channels

    def size(self, seconds: float) -> int:
        """In bytes, of whole frames."""
        return round(seconds * self.rate) * self.frame_bytes

    def frames(self, data: bytes) -> np.ndarray:
        """Frames by channels, as floats. As in WAV, only 8-bit samples are unsigned."""
        count = len(data) // self.frame_bytes * self.channels
        given = np.frombuffer(data, np.uint8, count * self.width).reshape(count, self.width)
        padded = np.zeros((count, 4), np.uint8)
        padded[:, 4 - self.width :] = given ^ 0x80 if self.width == 1 else given
        return (padded.view("<i4").astype(np.float32) / 2**31).reshape(-1, self.channels)
