"""What a recognizer saw in a recording, laid out for drawing."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from summit_fst.errors import SummitError
from summit_fst.formats.audio.files import audio_blocks, read_audio
from summit_fst.formats.transcripts.ctm import Timed
from summit_fst.frontend.spectrum import RATE
from summit_fst.listening.recordings import WHOLE_SECONDS, read_whole
from summit_fst.plots.utterance import Regions, Scene, draw_utterance
from summit_fst.recognition.engine import Engine, engine_of
from summit_fst.recognition.interpreter import Reading
from summit_fst.recognizer import Recognizer
from summit_fst.result import Doubt, Utterance
from summit_fst.stream import Stream

_MARGIN_SECONDS = 0.2
_USUAL_SECONDS = 12  # More than this is too wide to take in.
_log = logging.getLogger(__name__)


def draw_recording(
    recognizer: Recognizer, file: Path, start: float | None, end: float | None, out: Path
) -> None:
    """A short recording is recognized whole, as `recognize` does, whatever part of it is drawn."""
    if end is not None and not 0 < end - (start or 0) <= WHOLE_SECONDS:
        problem = f"cannot draw from {start or 0:g} s to {end:g} s"
        raise SummitError(problem, f"Give an end= up to {WHOLE_SECONDS} s after start=.")
    samples, offset = read_audio(file, RATE, 0, WHOLE_SECONDS + 1), 0.0
    if len(samples) > WHOLE_SECONDS * RATE:
        samples, offset = _part(recognizer, file, start or 0, end)
    last = offset + len(samples) / RATE
    if (start or 0) >= last:
        problem = f"lasts {last:.2f} s, so there is nothing to draw from {start or 0:g} s"
        raise SummitError(problem, "Check the recording, and start=.", file)
    engine = engine_of(recognizer)
    reading = read_whole(engine, samples, round(offset * RATE))
    scene = scene_of(file.name, reading, engine, samples, offset)
    spoken = [
        word
        for word in sorted([*scene.words, *scene.doubts], key=lambda timed: timed.start)
        if (start or 0) < word.end and word.start < (end or last)
    ]
    if start is None or start < offset:
        start = max(spoken[0].start - _MARGIN_SECONDS, offset) if spoken else offset
    if end is None:
        end = spoken[-1].end + _MARGIN_SECONDS if spoken else last
        if end > start + _USUAL_SECONDS:
            end = start + _USUAL_SECONDS
            _log.info("%s: drawn up to %.1f s; start= and end= choose another part", file, end)
    draw_utterance(scene, start, min(end, last), out)


def _part(
    recognizer: Recognizer, file: Path, start: float, end: float | None
) -> tuple[np.ndarray, float]:
    """Of a long recording: up to `end`, or else the first utterance from `start`."""
    if not file.is_file():
        raise SummitError("a long recording cannot be drawn from a pipe", "Save it first.", file)
    if end is None:
        _log.info("%s: a long recording; start= and end= choose the part that is drawn", file)
        end = start + _USUAL_SECONDS
        if found := next(_utterances(recognizer, file, start), None):
            end = start + found.end + 2 * _MARGIN_SECONDS
            start += max(found.start - 2 * _MARGIN_SECONDS, 0)
    return read_audio(file, RATE, start, end), start


def _utterances(recognizer: Recognizer, file: Path, start: float) -> Iterator[Utterance]:
    """With times from `start`."""
    stream, skipped = Stream(recognizer), round(start * RATE)
    for block in audio_blocks(file, RATE, lambda seconds: None):
        yield from stream.feed(block[skipped:])
        skipped = max(skipped - len(block), 0)
    yield from stream.finish()


def scene_of(
    name: str, reading: Reading, engine: Engine, samples: np.ndarray, offset: float
) -> Scene:
    phone_names, silence = engine.model.phones, engine.config.phonology.silence
    result, reading = reading.result, reading.second or reading
    best = reading.best
    times = reading.observed.times if reading.observed else np.zeros(0)
    phones: list[Timed] = []
    words = []
    if best and result.status != "no_speech":
        edges = times[best.landmarks].tolist()
        for at, phone in enumerate(best.phones):
            label, left, right = phone_names[phone], edges[at], edges[at + 1]
            if phones and label == phones[-1].label == silence:
                left = phones.pop().start
            phones.append(Timed(label, left, right))
        words = [
            Timed(token.text if token.kind == "word" else "…", edges[at.start], edges[at.stop])
            for token, _, at, _ in best.words
        ]
    title = f"{name.encode(errors='replace').decode()}: {result.status}"
    if result.status == "match":
        title += f", confidence {result.confidence:g}"
    elif words:
        title += f". The best path, below, was rejected at confidence {result.confidence:g}."
    regions = _segments(reading, with_path=bool(phones))
    doubts = [Timed(_remark(doubt), doubt.start, doubt.end) for doubt in result.doubts]
    if reading.observed and (activity := reading.observed.activity):
        doubts += [Timed("other speech", *span) for span in activity.others(_MARGIN_SECONDS)]
    is_match = result.status == "match"
    return Scene(title, samples, offset, times, regions, phones, words, is_match, doubts)


def _remark(doubt: Doubt) -> str:
    return f"{doubt.reason}: {doubt.heard}" if doubt.heard else doubt.reason


def _segments(reading: Reading, with_path: bool) -> Regions:
    spans, chosen = np.zeros((0, 3)), np.zeros(0, int)
    if reading.observed is not None:
        graph, times = reading.observed.heard.graph, reading.observed.times
        begins, ends = times[graph.begin], times[graph.end]
        spans = np.column_stack([begins, ends, 1000 * (ends - begins)])
        if reading.best and with_path:
            marks, path_end = reading.best.landmarks, np.zeros(len(graph.frame), int)
            path_end[marks[:-1]] = marks[1:]  # A phone with an insertion may match no segment.
            chosen = np.flatnonzero(path_end[graph.begin] == graph.end)
    return Regions(spans, chosen, "segments", "length, ms")
