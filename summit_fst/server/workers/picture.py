"""What runs in a worker to give the page all that it draws of an utterance."""

from base64 import b64encode
from typing import Any

import numpy as np

from summit_fst.errors import SummitError
from summit_fst.formats.audio.files import decode_audio
from summit_fst.formats.audio.samples import prepare_samples
from summit_fst.frontend.spectrum import RATE
from summit_fst.plots.scene import scene_of
from summit_fst.plots.spectrogram import darkness
from summit_fst.recognition.engine import engine_of
from summit_fst.server.workers.recognizing import Choice, recognizer_for
from summit_fst.server.workers.sound import Sound

_COLUMNS_A_SECOND, _MOST_COLUMNS = 400, 6000
_BINS_A_ROW = 2
_MOST_SECONDS = 120


def picture_of_file(choice: Choice, data: bytes, start: float) -> dict[str, Any] | None:
    """Of one utterance, which began `start` seconds into its recording."""

    def check(seconds: float) -> None:
        if seconds > _MOST_SECONDS:
            raise SummitError(f"over {_MOST_SECONDS} seconds cannot be drawn at once")

    samples = decode_audio(data, "the utterance", RATE, check)
    return picture_of(choice, Sound.of_floats(samples, RATE, start))


def picture_of(choice: Choice, sound: Sound) -> dict[str, Any] | None:
    """The words and phones are those of the best path, even if it was rejected."""
    samples = prepare_samples(sound.samples, sound.rate, RATE)
    seconds, engine = len(samples) / RATE, engine_of(recognizer_for(choice))
    if (columns := min(int(seconds * _COLUMNS_A_SECOND), _MOST_COLUMNS)) < 2:
        return None
    reading = engine.read(samples, round(sound.start * RATE))
    scene = scene_of("", reading, engine, samples, sound.start)
    times = np.linspace(0, seconds, columns)
    shades = (255 * darkness(samples, times)[::-_BINS_A_ROW]).astype(np.uint8)
    return {
        "start": sound.start,
        "end": sound.start + seconds,
        "spectrogram": {"columns": columns, "shades": b64encode(shades.tobytes()).decode()},
        "landmarks": scene.landmarks.round(3).tolist(),
        "segments": scene.regions.spans[:, :2].round(3).tolist(),
        "phones": [phone._asdict() for phone in scene.phones],
        "words": [word._asdict() for word in scene.words],
    }
