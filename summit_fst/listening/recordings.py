"""A file or an array of samples to one result: whole if it is short, else in utterances."""

from collections.abc import Iterable, Iterator
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from summit_fst.errors import SummitError
from summit_fst.formats.audio.files import audio_blocks, joined_blocks
from summit_fst.formats.audio.samples import prepare_samples
from summit_fst.frontend.meter import STEP, steps_in
from summit_fst.frontend.spectrum import RATE
from summit_fst.parallel.blas import one_blas_thread
from summit_fst.recognition.engine import Engine
from summit_fst.recognition.interpreter import Reading
from summit_fst.result import Result

WHOLE_SECONDS = 60  # A longer recording is split.
_SOFTER = 0.2  # of a command's power. Softer speech that stands apart from it is someone else's.


def recognize_recording(engine: Engine, audio: Any) -> tuple[Result, float]:
    """The result, and the recording's length in seconds."""
    blocks, opening = recording_blocks(audio, engine.config.limits.audio_seconds), []
    for block in blocks:
        opening.append(block)
        if sum(map(len, opening)) > WHOLE_SECONDS * RATE:
            return _in_utterances(engine, chain(opening, blocks))
    samples = joined_blocks(opening)
    return read_whole(engine, samples).result, len(samples) / RATE


@one_blas_thread()
def read_whole(engine: Engine, samples: np.ndarray, offset: int = 0) -> Reading:
    """A short recording is one utterance, however long its pauses are.

    If that is no sentence, the endpointer parts it as it would a stream, since a command may come
    after a prompt. Unlike a stream, a file shows at once whether the speaker took it back.
    """
    reading = engine.read(samples, offset)
    activity = reading.observed and reading.observed.activity
    if reading.result.status != "no_match" or not activity:
        return reading
    if len(phrases := activity.near(engine.config.stream.pause)) < 2:
        return reading
    from summit_fst.listening.endpointer import Endpointer, Speech, State

    def part(first: int, stop: int) -> np.ndarray:
        return samples[max(first * STEP - offset, 0) : stop * STEP - offset]

    endpointer, utterances = Endpointer(engine, part), []
    while phrases and isinstance(speech := endpointer.first(phrases, activity, True), Speech):
        utterances.append(speech)
        phrases = [phrase for phrase in phrases if phrase.start >= speech.span.end]
    if len(matches := [own for own in utterances if own.is_match]) != 1:
        return reading

    def peak(speech: Speech) -> float:
        steps = part(*map(steps_in, speech.span))
        return float(np.convolve(np.square(steps - steps.mean())[::4], np.ones(STEP), "same").max())

    (command,) = matches
    near = [own for own in utterances if own is not command and peak(own) > _SOFTER * peak(command)]
    may_go = all(
        own.state in (State.OTHER, State.UNFINISHED) and own.span < command.span for own in near
    )
    return command.reading if may_go else reading


def recording_blocks(audio: Any, most_seconds: float) -> Iterator[np.ndarray]:
    """Of a path or of `(samples, rate)`. A file is read as its blocks are needed."""

    def check(seconds: float, path: Path | None) -> None:
        if seconds > most_seconds:
            problem = (
                f"the recording lasts {seconds:.0f} s or more, and the limit is {most_seconds:g} s"
            )
            raise SummitError(problem, "Split it, or raise limits.audio_seconds.", path)

    if isinstance(audio, str | PathLike):
        path = Path(audio)
        return audio_blocks(path, RATE, lambda seconds: check(seconds, path))
    if not (isinstance(audio, tuple | list) and len(audio) == 2):
        raise SummitError("this is not a recording", "Give a path, or (samples, rate).")
    samples = prepare_samples(audio[0], audio[1], RATE)
    check(len(samples) / RATE, None)
    return iter([samples])


def _in_utterances(engine: Engine, blocks: Iterable[np.ndarray]) -> tuple[Result, float]:
    # A short recording starts sooner without these.
    from summit_fst.listening.joining import joined_result
    from summit_fst.listening.listener import utterances_in

    sizes: list[int] = []

    def counted() -> Iterator[np.ndarray]:
        for block in blocks:
            sizes.append(len(block))
            yield block

    return joined_result([*utterances_in(engine, counted())], engine.nbest), sum(sizes) / RATE
