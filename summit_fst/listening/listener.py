"""Follows a stream, and gives each utterance when the endpointer says that it is over.

It rests until there is sound. From then on it checks who has been speaking, each time at the
earliest moment at which an utterance could end.
"""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from math import ceil
from weakref import WeakSet

import numpy as np

from summit_fst.activity.detector import MARGIN, Activity, Span
from summit_fst.frontend.meter import STEP_SECONDS, steps_in
from summit_fst.listening.audio_buffer import LEAD, LEAST, QUIET, AudioBuffer, warbling
from summit_fst.listening.endpointer import Endpointer, Speech, State
from summit_fst.listening.halves import unless_second_half
from summit_fst.listening.online_decoder import OnlineDecoder
from summit_fst.listening.phrases import forced_end, phrases_of
from summit_fst.listening.turns import Turn, Turns
from summit_fst.listening.voice_activity import VoiceActivityDetector
from summit_fst.parallel.blas import one_blas_thread
from summit_fst.recognition.engine import Engine
from summit_fst.result import Event, Result, Utterance

_CONTEXT = steps_in(3)  # before an utterance, in which the detector may hear other talk
_STRAY = 0.3  # seconds; a shorter sound that is no match is passed over
_ONSET_CHECKS, _ONSET = steps_in(0.04), 0.1  # while an answer is awaited; and its seconds so far
_GRACE = 0.1  # seconds after a deadline, by when speech that met it has been noticed
_LULL = steps_in(3)  # without sound, after which a television is taken to be off


class Phase(Enum):
    RESTING = auto()  # There is no sound, or nobody's turn. Nothing is computed.
    LISTENING = auto()


def memory_for(engine: Engine) -> int:
    """The steps that the buffer must keep."""
    return steps_in(engine.config.stream.longest) + 2 * _CONTEXT


def _utterance(result: Result, span: Span, partial: bool = False) -> Utterance:
    start, end = (result.words[0].start, result.words[-1].end) if result.words else span
    return Utterance(**vars(result), start=round(start, 3), end=round(end, 3), partial=partial)


class Listener:
    def __init__(self, turns: Turns, audio: AudioBuffer, partial: bool = False) -> None:
        self._turns, self._audio, self._partial = turns, audio, partial
        self._detector = VoiceActivityDetector(audio)
        # A stream may begin within a word, before there is any noise to compare it with.
        self._phase, self._due = Phase.LISTENING, LEAST
        self._told_until = self._told_at = self._last_sound = 0
        self._kept: tuple[Turn, float] | None = None  # for speech that began before that time
        self._endpointer = Endpointer(turns.current.engine, audio.samples)
        self._online: OnlineDecoder | None = None
        self._told_in_part: Utterance | None = None
        self._previous: Speech | None = None

    def keep_turn(self) -> None:
        """To be called before the turn changes, so that an open utterance stays under the old."""
        now, turn = self._audio.now, self._turns.current
        if self._phase is Phase.LISTENING and now > self._told_at and not self._kept:
            self._kept = turn, min(now * STEP_SECONDS, turn.deadline)

    def expect_speech(self) -> None:
        """To be called when a question has been asked."""
        self._detector.forget(heard_talk=False)
        if self._phase is Phase.RESTING:
            self._listen_from(self._audio.now - LEAD)
        self._due = self._audio.now + 1

    @one_blas_thread()
    def restart(self, phrase: Span) -> Iterator[Utterance]:
        """After a wake phrase, which is known a moment after its end."""
        self._detector.forget(heard_talk=False)
        self._detector.move_to(max(steps_in(phrase.start) - _CONTEXT, 0))
        activity = self._detector.activity(self._turns.current.engine.near_voice)
        self._detector.note_speaker(phrase, activity, is_remark=False)
        self._told_until, self._told_at = steps_in(phrase.end), self._audio.now
        self._kept = self._previous = self._online = None
        self._listen_from(self._told_until)
        return self._withdrawn()

    def step(self, is_last: bool = False) -> Iterator[Utterance | Event]:
        """To be called each time that the audio has advanced. The work is done as it is read."""
        audio, now, turn = self._audio, self._audio.now, self._turns.current
        if now and audio.is_sound(now - 1):
            if now - self._last_sound > _LULL:
                self._detector.forget(heard_talk=True)
            self._last_sound = now
            if self._phase is Phase.RESTING and now * STEP_SECONDS <= turn.deadline:
                self._listen_from(now - LEAD)
        while self._phase is Phase.LISTENING and (is_last or now >= self._due):
            with one_blas_thread():
                heard = self._check(is_last)
            yield from heard
        turn = self._turns.current
        is_late = turn.is_answer and now * STEP_SECONDS >= turn.deadline
        if is_late and self._phase is Phase.RESTING:
            self._turns.end(turn, None)
            self._listen_from(now - LEAD)
            yield Event("", round(turn.deadline, 3), round(turn.deadline, 3), 1.0, "no_input")

    def _listen_from(self, step: int) -> None:
        self._detector.move_to(max(step, self._told_until))
        self._phase, self._due = Phase.LISTENING, self._audio.now

    def _check(self, is_last: bool) -> list[Utterance | Event]:
        now, turn = self._audio.now, self._turns.current
        self._due = now + steps_in(turn.engine.config.stream.pause)
        activity, phrases = None, []
        if now - self._detector.start >= LEAST and (self._kept or turn.deadline > -np.inf):
            activity = self._detector.activity(turn.engine.near_voice)
            phrases = phrases_of(activity, turn.engine)
        if phrases and turn.engine.grammar:
            whole = Span(phrases[0].start, phrases[-1].end)
            phrases = [] if self._detector.is_other_talk(whole) else phrases
        if self._kept and phrases and phrases[0].start < self._kept[1]:
            turn = self._kept[0]
        elif self._kept and (phrases or now * STEP_SECONDS > self._kept[1] + _GRACE):
            self._kept = None
        if not (activity and phrases and phrases[0].start <= turn.deadline):
            self._without_speech(turn, is_last)
            return [*self._withdrawn()]
        if turn.is_answer and not turn.has_begun:
            start, end = phrases[0]
            if end - start >= _ONSET or end < activity.end - _ONSET or is_last:
                turn.has_begun, self._due = True, now
                return [
                    Event("", round(start, 3), round(activity.end, 3), activity.surest(), "speech")
                ]
            self._due = now + 1
            return []
        self._detector.move_to(max(self._detector.start, steps_in(phrases[0].start) - _CONTEXT))
        return [*self._with_speech(turn, phrases, activity, is_last)]

    def _without_speech(self, turn: Turn, is_last: bool) -> None:
        now, self._online = self._audio.now, None
        self._detector.move_to(max(self._detector.start, now - _CONTEXT))
        is_quiet = now - self._last_sound >= QUIET and now >= 2 * QUIET
        if is_last or is_quiet or now * STEP_SECONDS >= turn.deadline + _GRACE:
            self._phase, self._kept = Phase.RESTING, None
        elif turn.is_answer:
            self._due = now + _ONSET_CHECKS

    def _with_speech(
        self, turn: Turn, phrases: list[Span], activity: Activity, is_last: bool
    ) -> Iterator[Utterance]:
        engine, audio, endpointer = turn.engine, self._audio, self._endpointer
        if (endpointer.engine, endpointer.is_answer) != (engine, turn.is_answer):
            endpointer = self._endpointer = Endpointer(engine, audio.samples, turn.is_answer)
        speech = endpointer.first(phrases, activity, is_last)
        following = [phrase.start for phrase in phrases]
        if not isinstance(speech, Speech):
            longest = min(
                engine.config.stream.longest, (audio.memory - 2 * _CONTEXT) * STEP_SECONDS
            )
            if (end := forced_end(phrases, activity, audio, engine, longest)) is None:
                due = ceil(min(speech, phrases[0].start + longest) / STEP_SECONDS - 0.5)
                self._due = max(min(self._due, due), audio.now + 1)
                yield from self._words_so_far(engine, phrases, activity)
                return
            speech, following = (
                endpointer.heard(Span(phrases[0].start, end), activity, after=end),
                [end],
            )
        after = min((start for start in following if start >= speech.span.end), default=np.inf)
        yield from self._told(turn, speech, activity, after)

    def _told(
        self, turn: Turn, speech: Speech, activity: Activity, after: float
    ) -> Iterator[Utterance]:
        """`after` is when the next speech begins."""
        now, (start, end) = self._audio.now, speech.span
        result = unless_second_half(speech, self._previous, turn.engine)
        utterance = _utterance(result, speech.span)
        # What was judged with this utterance, such as a breath, is not heard again by itself.
        rest = max(min(end + 0.75 * MARGIN, (end + after) / 2), utterance.end)
        self._told_until = min(max(steps_in(rest), self._detector.start + 1), now)
        if turn.engine.grammar and result.status != "no_speech":
            self._detector.note_speaker(speech.span, activity, is_remark=not speech.is_match)
        self._detector.move_to(self._told_until)
        self._kept, self._online, self._due = None, None, now + LEAST * (after == np.inf)
        is_stray = (
            end - start < _STRAY and speech.state is not State.FIRST_WORDS and not turn.is_answer
        )
        if result.status == "no_speech" or (result.status == "no_match" and is_stray):
            yield from self._withdrawn()
            return
        self._previous, self._told_in_part, self._told_at = speech, None, now
        self._turns.end(turn, utterance)
        yield utterance

    def _words_so_far(
        self, engine: Engine, phrases: list[Span], activity: Activity
    ) -> Iterator[Utterance]:
        if not self._partial:
            return
        start, online = max(steps_in(phrases[0].start - MARGIN), self._told_until), self._online
        if (
            not online
            or online.engine is not engine
            or abs(online.start - start) > steps_in(MARGIN)
        ):
            online = self._online = OnlineDecoder(engine, self._audio, start)
        if result := online.new_words(steps_in(activity.end - phrases[-1].end) >= steps_in(_GRACE)):
            self._told_in_part = _utterance(result, phrases[0], partial=True)
            yield self._told_in_part

    def _withdrawn(self) -> Iterator[Utterance]:
        """A partial result is always followed by a final one."""
        told, self._told_in_part = self._told_in_part, None
        return iter([Utterance("no_speech", start=told.start, end=told.end)] if told else [])


def utterances_in(engine: Engine, blocks: Iterable[np.ndarray]) -> Iterator[Utterance]:
    """Of a recording, which is read as it is needed."""
    audio = AudioBuffer(memory_for(engine))
    listener = Listener(Turns(engine, needs_wake=False), audio)
    for is_last in audio.steps_through(blocks):
        yield from (own for own in listener.step(is_last) if isinstance(own, Utterance))


_WARM: WeakSet[Engine] = WeakSet()


@one_blas_thread()
def warm_up(engine: Engine) -> None:
    """Load the kernels now, so that a stream's first utterance does not wait for them."""
    if engine not in _WARM:
        audio = AudioBuffer(memory_for(engine))
        list(audio.steps_through([warbling()]))
        engine.read(warbling())
        OnlineDecoder(engine, audio, 0).new_words(has_paused=True)
        _WARM.add(engine)
