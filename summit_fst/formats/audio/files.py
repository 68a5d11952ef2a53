"""Audio files of any format, which is told from their bytes and never from their names."""

import io
import logging
import math
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import soundfile
import soxr

from summit_fst.errors import SummitError
from summit_fst.formats.audio.headers import is_bare_gsm, readable_to_its_end
from summit_fst.formats.audio.samples import Mixer, checked_rate, full_scale, prepare_samples
from summit_fst.formats.audio.sndfile import Sound
from summit_fst.formats.audio.surround import centre_of_file, centre_of_layout, has_sound
from summit_fst.formats.audio.tracks import Selection, Track, chosen_track, note_choice

__all__ = [
    "audio_blocks",
    "audio_seconds",
    "decode_audio",
    "joined_blocks",
    "prepare_samples",
    "read_audio",
]

_MIXED_SECONDS = 64  # The channels of a shorter file are judged over all of it.
_UNKNOWN_FRAMES = 1 << 39  # A stream of unknown length is said to have more.
_LIKELIEST = Selection()
_log = logging.getLogger(__name__)


def _any_length(seconds: float) -> None:
    pass


class _Request(NamedTuple):
    name: str
    rate: int
    start: float = 0.0
    end: float | None = None
    check: Callable[[float], None] = _any_length
    mixes: bool = True
    selection: Selection = _LIKELIEST
    explains: bool = False  # what it has chosen, which is not to be said again for each excerpt


def _resampled(blocks: Iterable[np.ndarray], own_rate: int, rate: int) -> Iterator[np.ndarray]:
    resampler = None
    for block in blocks:
        if own_rate != rate:
            resampler = resampler or soxr.ResampleStream(own_rate, rate, block.shape[1])
        yield resampler.resample_chunk(block) if resampler else block
    if resampler:
        yield resampler.resample_chunk(block[:0], last=True)


def _gathered(blocks: Iterable[np.ndarray], request: _Request) -> Iterator[np.ndarray]:
    waiting = []
    for block in blocks:
        full_scale(block, request.name)  # It refuses NaN.
        waiting.append(block)
        if sum(map(len, waiting)) >= _MIXED_SECONDS * request.rate:
            yield np.concatenate(waiting)
            waiting = []
    if any(map(len, waiting)):
        yield np.concatenate(waiting)


def _mixed(
    blocks: Iterable[np.ndarray], request: _Request, centre: int | None
) -> Iterator[np.ndarray]:
    """A `centre` channel stands for all, wherever it has sound."""
    wanted, mixer, explains = request.selection.channel, Mixer(request.rate), request.explains
    centre = centre if wanted is None else None
    for block in _gathered(blocks, request):
        if centre is not None and centre < block.shape[1] and has_sound(block, centre):
            if explains:
                _log.info(
                    "%s: the centre channel is used. To align all, give channel=all.", request.name
                )
            block, explains = block[:, [centre]], False
        elif wanted not in (None, "all"):
            block = block[:, [_channel_place(str(wanted), block.shape[1], request.name)]]
        if request.mixes:
            yield mixer.mono(block)
        else:
            yield block if centre is None else mixer.mono(block)[:, None]


def _channel_place(wanted: str, count: int, name: str) -> int:
    if wanted not in (numbers := [str(number + 1) for number in range(count)]):
        raise SummitError(
            f"has no channel '{wanted}'", f"Choose from {', '.join(numbers)} and all.", name
        )
    return numbers.index(wanted)


def _sound(stream: BinaryIO, name: str) -> Sound:
    if is_bare_gsm(stream):
        return Sound(stream, format="RAW", subtype="GSM610", samplerate=8000, channels=1)
    return Sound(readable_to_its_end(stream, name))


def _stated_seconds(sound: Sound) -> float | None:
    return float(sound.frames / sound.samplerate) if sound.frames < _UNKNOWN_FRAMES else None


def _by_libsndfile(stream: BinaryIO, request: _Request) -> Iterator[np.ndarray]:
    name, rate, start, end, check = request[:5]
    with _sound(stream, name) as sound:
        chosen_track([Track()], request.selection, name)
        # Kept apart, the channels of a file of sound alone may each be a speaker's.
        centre = centre_of_file(stream, sound.format, sound.channels) if request.mixes else None
        own_rate = checked_rate(sound.samplerate, name)
        check(_stated_seconds(sound) or 0.0)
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
        yield from _mixed(
            _resampled(sound.following(last - first), own_rate, rate), request, centre
        )


def _by_ffmpeg(stream: BinaryIO, file: Path | None, request: _Request) -> Iterator[np.ndarray]:
    from summit_fst.formats.audio.ffmpeg import converted_to_wav
    from summit_fst.formats.audio.piped import PipedAudio

    def choose(tracks: list[Track]) -> Track:
        chosen = chosen_track(tracks, request.selection, request.name)
        if request.explains and request.selection.track is None:
            note_choice(chosen, tracks, request.name)
        return chosen

    name, rate, start, end = request[:4]
    with converted_to_wav(stream, file, name, start, end, choose) as (pipe, track):
        audio = PipedAudio(pipe, name)
        blocks = _resampled(audio.blocks(), audio.rate, rate)
        yield from _mixed(blocks, request, centre_of_layout(track.layout))


def _decode(stream: BinaryIO, file: Path | None, request: _Request) -> Iterator[np.ndarray]:
    if not stream.seek(0, os.SEEK_END):
        return
    given = 0
    with suppress(soundfile.SoundFileError):
        for block in _by_libsndfile(stream, request):
            given += len(block)
            yield block
        return
    # libsndfile may have given up at some damage in the middle, which ffmpeg can pass.
    if given and not request.mixes and request.selection.channel is None:
        request = request._replace(selection=request.selection._replace(channel="all"))
    for block in _by_ffmpeg(stream, file, request):
        yield block[given:]
        given = max(given - len(block), 0)


def _checked_blocks(stream: BinaryIO, file: Path | None, request: _Request) -> Iterator[np.ndarray]:
    count = 0
    for block in _decode(stream, file, request):
        count += len(block)
        request.check(count / request.rate)
        yield block


@contextmanager
def _opened(path: Path) -> Iterator[tuple[BinaryIO, Path | None]]:
    """A stream that can seek, and the path again if another program could open it too."""
    try:
        with path.open("rb") as stream:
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


def audio_blocks(
    path: Path,
    rate: int,
    check: Callable[[float], None],
    mixes: bool = True,
    selection: Selection = _LIKELIEST,
) -> Iterator[np.ndarray]:
    """A recording in mono blocks of about a minute, at the file's own scale.

    `check` is told how many seconds it lasts at least: by the header, and then at each block.
    Without `mixes`, a block is frames by channels.
    """
    with _opened(path) as (stream, file):
        request = _Request(str(path), rate, 0.0, None, check, mixes, selection, explains=True)
        yield from _checked_blocks(stream, file, request)


def joined_blocks(blocks: Iterable[np.ndarray]) -> np.ndarray:
    """One array, of full scale 1."""
    data = bytearray()  # It grows in place, where concatenating would need the memory twice.
    for block in blocks:
        data += block.data
    samples = np.frombuffer(data, np.float32)
    samples /= full_scale(samples)
    return samples


def read_audio(
    path: Path,
    rate: int = 16000,
    start: float = 0.0,
    end: float | None = None,
    selection: Selection = _LIKELIEST,
) -> np.ndarray:
    """Mono float32 samples, full scale 1, from `start` to `end` seconds or the file's end."""
    if not 0 <= start <= (start if end is None else end) < math.inf:
        raise SummitError(
            f"cannot be read from {start} s to {end} s",
            "Give a start of 0 or more, and an end after it.",
            path,
        )
    with _opened(path) as (stream, file):
        request = _Request(str(path), checked_rate(rate), start, end, selection=selection)
        return joined_blocks(_decode(stream, file, request))


def decode_audio(
    data: bytes, name: str, rate: int = 16000, check: Callable[[float], None] = _any_length
) -> np.ndarray:
    """As `read_audio`, from the bytes of a file that messages call `name`."""
    request = _Request(name, checked_rate(rate), check=check)
    return joined_blocks(_checked_blocks(io.BytesIO(data), None, request))


def audio_seconds(path: Path) -> float:
    """The length of a recording: from its header, or by decoding it if that does not say."""
    with _opened(path) as (stream, file):
        with (
            suppress(soundfile.SoundFileError),
            _sound(stream, str(path)) as sound,
        ):
            if (seconds := _stated_seconds(sound)) is not None:
                return seconds
        rate = 8000
        return sum(map(len, _decode(stream, file, _Request(str(path), rate)))) / rate
