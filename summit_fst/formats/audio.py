"""Audio files of any format, which is told from their bytes and never from their names."""

import io
import math
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile
import soxr

from summit_fst.errors import SummitError
from summit_fst.formats.audio_headers import readable_to_its_end
from summit_fst.formats.samples import Mixer, checked_rate, full_scale, prepare_samples

__all__ = [
    "audio_blocks",
    "audio_seconds",
    "decode_audio",
    "joined_blocks",
    "prepare_samples",
    "read_audio",
]

_BLOCK_FRAMES = 1 << 18
_MIXED_SECONDS = 64  # The channels of a shorter file are judged over all of it.
_UNKNOWN_FRAMES = 1 << 39  # A stream of unknown length is said to have more.


class _Sound(soundfile.SoundFile):
    def seekable(self) -> bool:
        """Stops soundfile from seeking after each read, which fails at the end of a piped FLAC."""
        return False

    def skip(self, frames: int) -> None:
        position = 0
        if super().seekable():
            # An MP3 frame draws on those before it, so decoding starts a second early.
            position = self.seek(max(frames - (self.samplerate if self.format == "MP3" else 0), 0))
        for _ in _blocks(self, frames - position):
            pass


def _blocks(sound: _Sound, frames: int) -> Iterator[np.ndarray]:
    while frames > 0:
        block = sound.read(min(frames, _BLOCK_FRAMES), "float32", always_2d=True)
        if not len(block):
            return
        frames -= len(block)
        yield block


def _resampled(blocks: Iterable[np.ndarray], own_rate: int, rate: int) -> Iterator[np.ndarray]:
    resampler = None
    for block in blocks:
        if own_rate != rate:
            resampler = resampler or soxr.ResampleStream(own_rate, rate, block.shape[1])
        yield resampler.resample_chunk(block) if resampler else block
    if resampler:
        yield resampler.resample_chunk(block[:0], last=True)


def _mixed(blocks: Iterable[np.ndarray], rate: int, name: str) -> Iterator[np.ndarray]:
    mixer, waiting = Mixer(rate), []
    for block in blocks:
        full_scale(block, name)  # It refuses NaN.
        waiting.append(block)
        if sum(map(len, waiting)) >= _MIXED_SECONDS * rate:
            yield mixer.mono(np.concatenate(waiting))
            waiting = []
    if waiting:
        yield mixer.mono(np.concatenate(waiting))


def _by_libsndfile(
    stream: BinaryIO, name: str, rate: int, start: float, end: float | None
) -> Iterator[np.ndarray]:
    with _Sound(readable_to_its_end(stream, name)) as sound:
        own_rate = checked_rate(sound.samplerate, name)
        first = round(start * own_rate)
        last = sound.frames if end is None else min(round(end * own_rate), sound.frames)
        if first > sound.frames:
            raise SummitError(
                f"lasts {sound.frames / own_rate:.2f} s, so nothing starts at {start:g} s",
                "Check the times, which are in seconds.",
                name,
            )
        if 0 < first < last:
            sound.skip(first)
        yield from _resampled(_blocks(sound, last - first), own_rate, rate)


def _by_ffmpeg(
    stream: BinaryIO, file: Path | None, name: str, rate: int, start: float, end: float | None
) -> Iterator[np.ndarray]:
    from summit_fst.formats.ffmpeg import converted_to_wav
    from summit_fst.formats.piped_audio import PipedAudio

    with converted_to_wav(stream, file, name, start, end) as pipe:
        audio = PipedAudio(pipe, name)
        yield from _resampled(audio.blocks(), audio.rate, rate)


def _decode(
    stream: BinaryIO, file: Path | None, name: str, rate: int, start: float, end: float | None
) -> Iterator[np.ndarray]:
    if not stream.seek(0, os.SEEK_END):
        return
    given = 0
    with suppress(soundfile.SoundFileError):
        for block in _mixed(_by_libsndfile(stream, name, rate, start, end), rate, name):
            given += len(block)
            yield block
        return
    # libsndfile may have given up at some damage in the middle, which ffmpeg can pass.
    for block in _mixed(_by_ffmpeg(stream, file, name, rate, start, end), rate, name):
        yield block[given:]
        given = max(given - len(block), 0)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[BinaryIO, Path | None]]:
    """A stream that can seek, and the path again if another program could open it too."""
    try:
        # A stream made from a descriptor has no name for soundfile to guess a format from.
        with path.open("rb") as named, open(named.fileno(), "rb", closefd=False) as stream:
            if stream.seekable():
                yield stream, path
                return
            import shutil
            import tempfile

            with tempfile.TemporaryFile() as copy:
                shutil.copyfileobj(stream, copy)
                yield copy, None
    except OSError as error:
        raise SummitError(f"cannot be read ({error.strerror})", "Check the path.", path) from error


def _stated_seconds(stream: BinaryIO, name: str) -> float | None:
    with suppress(soundfile.SoundFileError), _Sound(readable_to_its_end(stream, name)) as sound:
        if sound.frames < _UNKNOWN_FRAMES:
            return float(sound.frames / sound.samplerate)
    return None


def audio_blocks(path: Path, rate: int, check: Callable[[float], None]) -> Iterator[np.ndarray]:
    """A recording in mono blocks of about a minute, at the file's own scale.

    `check` is told how many seconds it lasts at least: by the header, and then at each block.
    """
    with _opened(path) as (stream, file):
        check(_stated_seconds(stream, str(path)) or 0.0)
        count = 0
        for block in _decode(stream, file, str(path), rate, 0.0, None):
            count += len(block)
            check(count / rate)
            yield block


def joined_blocks(blocks: Iterable[np.ndarray]) -> np.ndarray:
    """One array, of full scale 1."""
    data = bytearray()  # It grows in place, where concatenating would need the memory twice.
    for block in blocks:
        data += block.data
    samples = np.frombuffer(data, np.float32)
    samples /= full_scale(samples)
    return samples


def read_audio(
    path: Path, rate: int = 16000, start: float = 0.0, end: float | None = None
) -> np.ndarray:
    """Mono float32 samples, full scale 1, from `start` to `end` seconds or the file's end."""
    if not 0 <= start <= (start if end is None else end) < math.inf:
        raise SummitError(
            f"cannot be read from {start} s to {end} s",
            "Give a start of 0 or more, and an end after it.",
            path,
        )
    with _opened(path) as (stream, file):
        return joined_blocks(_decode(stream, file, str(path), checked_rate(rate), start, end))


def decode_audio(data: bytes, name: str, rate: int = 16000) -> np.ndarray:
    """As `read_audio`, from the bytes of a file that messages call `name`."""
    return joined_blocks(_decode(io.BytesIO(data), None, name, checked_rate(rate), 0.0, None))


def audio_seconds(path: Path) -> float:
    """The length of a recording: from its header, or by decoding it if that does not say."""
    with _opened(path) as (stream, file):
        if (seconds := _stated_seconds(stream, str(path))) is not None:
            return seconds
        rate = 8000
        return sum(map(len, _decode(stream, file, str(path), rate, 0.0, None))) / rate
