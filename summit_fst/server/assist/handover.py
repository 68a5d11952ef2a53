"""The speech between a wake phrase and its detection, handed to the transcription that follows.

Home Assistant asks for the transcript on a new connection, from one address for all satellites,
and with nothing that names the detection. So the two are paired by their times and their audio.
"""

import asyncio
import time
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from summit_fst.server.admission import Visit
from summit_fst.server.assist.continuity import Continuity, continuity
from summit_fst.server.assist.events import Layout

_KEPT_SECONDS = 10  # of audio after a phrase
_WAITING_SECONDS = 5  # for a request, after the last of that audio came
_MOST_WAKES = _MOST_REQUESTS = 32  # that are compared with each other
_PROMPT_SECONDS = 1  # A request that comes later must show by its audio that it belongs.
_CATCHING_UP_SECONDS, _LOOK_SECONDS = 3, 0.02
_FRAME_SECONDS = 0.01
_SPEECH_POWER = 10 ** (-25 / 10)  # of the phrase's loudest frame
_TAIL_FRAMES = 15  # in which the phrase itself may still sound
_WORD_GAP_FRAMES, _SENTENCE_GAP_FRAMES = 25, 80
_LEAST_VALUES = 4  # Bytes of less variety, as in digital silence, are the same for everyone.


@dataclass(eq=False)
class Wake:
    """A detection, with the audio from the start of its phrase."""

    visit: Visit
    layout: Layout
    audio: bytearray
    phrase_end: int  # in bytes
    is_busy: bool = False  # Its connection may hold audio that has not been read yet.
    extended_at: float = field(default_factory=time.monotonic)
    requests: list["Request"] = field(default_factory=list)  # that may be its own

    def extend(self, audio: bytes) -> None:
        if len(self.audio) - self.phrase_end < self.layout.size(_KEPT_SECONDS):
            self.audio += audio
            self.extended_at = time.monotonic()


@dataclass(eq=False)
class Request:
    """For a transcript."""

    visit: Visit
    layout: Layout
    audio: bytearray  # so far
    began_at: float = field(default_factory=time.monotonic)


class Command(NamedTuple):
    audio: bytes
    # What was said just before, perhaps by the same speaker. It can only veto a transcript.
    possible_starts: tuple[bytes, ...] = ()


class Handover:
    def __init__(self) -> None:
        self._wakes: list[Wake] = []

    def add(self, wake: Wake) -> None:
        self._wakes = [wake, *self._wakes][:_MOST_WAKES]
        self._expire(wake)

    def remove(self, wake: Wake) -> None:
        self._wakes = [other for other in self._wakes if other is not wake]

    def wakes_before(self, request: Request) -> list[Wake]:
        """To be asked as the request's audio begins."""
        wakes = [wake for wake in self._wakes if wake.layout == request.layout]
        for wake in wakes:
            wake.requests.append(request)
            if len(wake.requests) >= _MOST_REQUESTS:
                self.remove(wake)
        return wakes

    def _expire(self, wake: Wake) -> None:
        left = wake.extended_at + _WAITING_SECONDS - time.monotonic()
        if left > 0 and wake in self._wakes:
            asyncio.get_running_loop().call_later(left, self._expire, wake)
        else:
            self.remove(wake)


async def caught_up(wakes: list[Wake]) -> None:
    """A client sends audio until it reads the detection, and we may be behind with it."""
    with suppress(TimeoutError):
        async with asyncio.timeout(_CATCHING_UP_SECONDS):
            idle_looks = 0
            while wakes and idle_looks < 2:
                await asyncio.sleep(_LOOK_SECONDS)
                idle_looks = 0 if any(wake.is_busy for wake in wakes) else idle_looks + 1


def command_of(request: Request, wakes: list[Wake]) -> Command:
    """A wake's audio is put first only if each of the two fits the other better than all else."""
    for wake in wakes:
        if (audio := _without_overlap(wake, request)) is not None:
            return Command(audio)
    audio, joints = bytes(request.audio), {}
    for wake in wakes:
        others = [other for other in wake.requests if other is not request]
        if all(_without_overlap(wake, other) is None for other in others):
            joint = _Joint(wake, request)
            rival = max((_Joint(wake, other).rank for other in others), default=0)
            if joint.rank >= rival:
                joints[bytes(wake.audio[wake.phrase_end :])] = joint, joint.rank > rival
    best = max((joint.rank for joint, _ in joints.values()), default=0)
    fitting = [(start, *found) for start, found in joints.items() if found[0].rank == best]
    match fitting:
        case [(start, joint, True)]:
            return Command(start + audio if joint.has_speech else audio)
    return Command(audio, tuple(start for start, joint, _ in fitting if joint.may_cut))


def _without_overlap(wake: Wake, request: Request) -> bytes | None:
    """All since the phrase's end, if the request repeats some of the wake's audio."""
    size, kept, audio = wake.layout.size(_FRAME_SECONDS), wake.audio, request.audio
    # The request may begin before the phrase ends, or after.
    anchors = [(at, audio.find(kept[at : at + size])) for at in _varied(kept, size)]
    anchors += [(kept.find(audio[at : at + size]), at) for at in _varied(audio, size)]
    for in_kept, in_audio in anchors:
        shift = in_kept - in_audio
        if min(in_kept, in_audio) < 0 or shift % wake.layout.frame_bytes:
            continue
        ours, theirs = kept[max(shift, 0) :], audio[max(-shift, 0) :]
        if ours[: len(theirs)] == theirs[: len(ours)]:
            if shift <= wake.phrase_end:
                return bytes(audio[wake.phrase_end - shift :])
            if wake.visit.client == request.visit.client:
                return bytes(kept[wake.phrase_end : shift] + audio)
    return None


def _varied(audio: bytearray, size: int) -> list[int]:
    """The first place at which `size` bytes are more than digital silence, if there is one."""
    places = range(0, min(len(audio) - size + 1, size * round(1 / _FRAME_SECONDS)), size)
    return next(([at] for at in places if len(set(audio[at : at + size])) >= _LEAST_VALUES), [])


def _powers(samples: np.ndarray, rate: int) -> np.ndarray:
    size = round(_FRAME_SECONDS * rate)
    return samples[: len(samples) // size * size].reshape(-1, size).var(axis=1)


class _Joint:
    """Where a wake's audio ends and a request's begins.

    Attributes:
        rank: how surely the two are one recording; 0 if they must not be joined.
        has_speech: whether the wake holds any after its phrase.
        may_cut: whether that speech may be the start of the request's.
    """

    def __init__(self, wake: Wake, request: Request) -> None:
        layout = wake.layout
        phrase, before, after = (
            layout.frames(bytes(audio)).mean(axis=1)
            for audio in (
                wake.audio[: wake.phrase_end],
                wake.audio[wake.phrase_end :],
                request.audio[: layout.size(_KEPT_SECONDS)],
            )
        )
        least = _SPEECH_POWER * _powers(phrase, layout.rate).max(initial=0)
        backward = _powers(before[::-1], layout.rate) > least
        self.has_speech = bool(backward[: max(len(backward) - _TAIL_FRAMES, 1)].any())
        forward = _powers(after, layout.rate) > least
        lead = _quiet_frames(forward)
        gap = _quiet_frames(backward) + lead

        fit = continuity(np.concatenate([phrase, before]), after)
        is_prompt = abs(request.began_at - wake.extended_at) <= _PROMPT_SECONDS
        self.rank = 0
        if fit and wake.visit.client == request.visit.client:
            if wake.visit is request.visit and gap < _SENTENCE_GAP_FRAMES:
                self.rank = 3
            elif fit == Continuity.SHOWN:
                self.rank = 2
            elif is_prompt and (gap < _WORD_GAP_FRAMES or not forward.any()):
                self.rank = 1  # A short command may be over before its phrase is detected.
        # A satellite may lose audio at the joint, or mute it while it plays a sound.
        unmuted = _powers(np.trim_zeros(after, "f"), layout.rate)
        begins_in_speech = lead < _TAIL_FRAMES or bool((unmuted[:1] > least).any())
        goes_on = bool(fit) or begins_in_speech
        self.may_cut = self.has_speech and goes_on and forward.any() and gap < _SENTENCE_GAP_FRAMES


def _quiet_frames(is_speech: np.ndarray) -> int:
    return int(np.append(is_speech, True).argmax())
