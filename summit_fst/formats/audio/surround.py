"""The centre channel of surround sound, which holds the dialogue."""

import os
import re
import struct
from typing import BinaryIO

import numpy as np

_FRONT = 0b111  # left, right and centre, in a WAV file's mask of speakers
_EXTENSIBLE = 0xFFFE
# A file of sound alone is given some layout by default, even if each channel is a person's own
# microphone. So a layout is believed only with as many channels as surround sound has.
_SURROUND = range(5, 9)
_WITHOUT_CENTRE = re.compile(r"3\.0\(back|6\.[01]\(front")
_SILENT = 1e-3  # of the loudest channel's power


def centre_of_layout(layout: str) -> int | None:
    """Its place in one of ffmpeg's layouts, such as `5.1(side)` or `3 channels (FL+FR+FC)`."""
    names = re.findall(r"[A-Z]+\d?", layout)
    if len(names) > 1:
        return names.index("FC") if "FC" in names else None
    has_centre = re.match(r"[3-9]\.|22\.2|hexa|octa", layout) and not _WITHOUT_CENTRE.match(layout)
    return 2 if has_centre else None


def centre_of_file(stream: BinaryIO, form: str, channels: int) -> int | None:
    """Its place in a file that libsndfile reads as this `form`. The stream stays where it is."""
    if channels not in _SURROUND:
        return None
    if form in ("FLAC", "OGG"):
        return 2 if form == "FLAC" else 1
    position = stream.tell()
    mask = _speaker_mask(stream) if form in ("WAV", "WAVEX", "RF64") else 0
    stream.seek(position)
    return 2 if mask & _FRONT == _FRONT else None


def _speaker_mask(stream: BinaryIO) -> int:
    stream.seek(12)
    while len(chunk := stream.read(8)) == 8:
        kind, length = struct.unpack("<4sI", chunk)
        if kind == b"fmt ":
            tag, mask = struct.unpack("<H18xI", stream.read(24).ljust(24, b"\0"))
            return int(mask) if tag == _EXTENSIBLE else 0
        stream.seek(length + length % 2, os.SEEK_CUR)
    return 0


def has_sound(block: np.ndarray, channel: int) -> bool:
    """Stereo that was saved as 5.1 has a centre channel, but nothing in it."""
    powers = np.array([own.var() for own in block.T])
    return bool(powers[channel] > _SILENT * powers.max())
