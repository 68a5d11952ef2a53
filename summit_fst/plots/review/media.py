"""Sound and shades of grey, in forms that a page can hold within itself."""

import base64
import io
import struct
import zlib

import numpy as np
import soundfile

from summit_fst.frontend.spectrum import RATE

_GREYS = 8  # Few compress well.
_PEAK = 0.7


def player(samples: np.ndarray) -> str:
    form, kind = ("MP3", "mpeg") if "MP3" in soundfile.available_formats() else ("FLAC", "flac")
    louder = samples * (_PEAK / max(float(np.abs(samples).max()), 1e-3))
    soundfile.write(data := io.BytesIO(), louder, RATE, format=form)
    return f'<audio controls preload="none" src="{_url(f"audio/{kind}", data.getvalue())}"></audio>'


def png_url(shades: np.ndarray) -> str:
    return _url("image/png", _png(shades))


def _url(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def _png(shades: np.ndarray) -> bytes:
    """Written here, so that a report needs no extra."""
    greys = (255 - np.rint(shades * (_GREYS - 1)) * (255 // (_GREYS - 1))).astype(np.uint8)
    header = struct.pack(">IIB4x", greys.shape[1], greys.shape[0], 8)
    rows = zlib.compress(np.pad(greys, ((0, 0), (1, 0))).tobytes())  # Each begins with its filter.
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in (b"IHDR" + header, b"IDAT" + rows, b"IEND")
    )
