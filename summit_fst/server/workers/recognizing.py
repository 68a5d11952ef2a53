"""What runs in a worker to recognize: it holds the recognizers, and the clients' streams."""

import threading
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from summit_fst.formats.audio.files import decode_audio
from summit_fst.formats.audio.samples import prepare_samples
from summit_fst.frontend.spectrum import RATE
from summit_fst.recognizer import Recognizer
from summit_fst.result import Result
from summit_fst.server.options import Setup
from summit_fst.server.refusal import too_large
from summit_fst.server.workers.process import lost
from summit_fst.server.workers.sound import Sound
from summit_fst.server.workers.wake_phrase import after_wake_phrase
from summit_fst.spotter import Spotter
from summit_fst.stream import Stream

_MOST_RECOGNIZERS = 48
_recognizers: dict[tuple[Path, int], Recognizer] = {}  # the oldest first
_streams: dict[int, Stream[Any]] = {}
_spotters: list[Spotter] = []  # the server's one, once it is loaded
_loading = threading.Lock()


class Choice(NamedTuple):
    """Names a recognizer."""

    setup: Setup
    graph: Path
    nbest: int
    keywords: str | None  # the wake phrases, which may open a recording


class Heard(NamedTuple):
    result: Result
    seconds: float
    peak: float
    sound: Sound | None


def recognizer_for(choice: Choice) -> Recognizer:
    setup, graph, nbest, _ = choice
    if found := _recognizers.get((graph, nbest)):
        return found
    with _loading:
        if found := _recognizers.get((graph, nbest)):
            return found
        for key in list(_recognizers):  # The server deletes a graph that nobody can ask for again.
            if len(_recognizers) >= _MOST_RECOGNIZERS or not key[0].exists():
                del _recognizers[key]
        # The phonological rules are in the graph by now.
        settings = {k: v for k, v in setup.settings.items() if not k.startswith("phonology.")}
        made = Recognizer(graph, model=setup.model, nbest=nbest, settings=settings)
        Stream(made)  # It loads the kernels.
        _recognizers[graph, nbest] = made
        return made


def load(choice: Choice) -> None:
    """Does the slow part of `open_stream`, `switch` and `ask` beforehand."""
    recognizer_for(choice)


def open_stream(number: int, choice: Choice, rate: int, partial: bool) -> None:
    _streams[number] = Stream(recognizer_for(choice), rate, partial=partial)


def load_spotter(setup: Setup, keywords: str | None) -> tuple[str, ...]:
    """Gives its phrases."""
    if not _spotters:
        made = Spotter(
            keywords or (), model=setup.model, lexicon=setup.lexicon, settings=setup.settings
        )
        Stream(made)
        _spotters.append(made)
    return _spotters[0].keywords


def open_spotting(number: int, rate: int) -> None:
    if not _spotters:
        raise lost()
    _streams[number] = Stream(_spotters[0], rate)


def _stream(number: int) -> Stream[Any]:
    if number not in _streams:  # It was opened in the process that this one replaced.
        raise lost()
    return _streams[number]


def switch(number: int, choice: Choice) -> None:
    _stream(number).recognizer = recognizer_for(choice)


def ask(number: int, choice: Choice, timeout: float) -> None:
    _stream(number).ask(recognizer_for(choice), timeout)


def feed(number: int, chunk: bytes | np.ndarray) -> list[Any]:
    return list(_stream(number).feed(chunk))


def finish(number: int) -> list[Any]:
    return list(_stream(number).finish())


def close(number: int) -> None:
    _streams.pop(number, None)


def recognize_file(choice: Choice, data: bytes, most_seconds: float, keep: bool) -> Heard:
    def check(seconds: float) -> None:
        if seconds > most_seconds:
            raise too_large("the recording", most_seconds, "upload_seconds")

    return _heard(choice, decode_audio(data, "the upload", RATE, check), keep)


def recognize_frames(choice: Choice, frames: np.ndarray, rate: int, keep: bool) -> Heard:
    return _heard(choice, prepare_samples(frames, rate, RATE), keep)


def _heard(choice: Choice, samples: np.ndarray, keep: bool) -> Heard:
    recognizer, seconds = recognizer_for(choice), len(samples) / RATE
    result = recognizer.recognize((samples, RATE))
    if choice.keywords and result.status == "no_match" and not result.utterances:
        load_spotter(choice.setup, choice.keywords)
        result = after_wake_phrase(recognizer, _spotters[0], samples) or result
    sound = Sound.of_floats(samples, RATE) if keep else None
    return Heard(result, seconds, float(np.abs(samples).max(initial=0)), sound)
