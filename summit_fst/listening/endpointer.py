"""Where an utterance ends. A pause ends it after a wait that depends on what was said so far.

A *phrase* is near speech with no pause in it, and an utterance is one phrase or several.
"""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from math import inf
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from summit_fst.activity.detector import MARGIN, Activity, Span
from summit_fst.frontend.meter import STEP, STEP_SECONDS, steps_in
from summit_fst.listening.continuations import Continuations
from summit_fst.listening.online_decoder import best_beginning
from summit_fst.recognition.engine import Engine
from summit_fst.recognition.interpreter import Reading
from summit_fst.search.decoder import Hypothesis
from summit_fst.verification.background import Background


class State(Enum):
    """Of the speech so far."""

    CLOSED = auto()  # a sentence whose meaning nothing that may follow could change; or dictation
    OPEN = auto()  # a sentence that more words could change
    UNFINISHED = auto()  # the beginning of a sentence
    FIRST_WORDS = auto()  # the same, but as brief as the next
    QUALIFIER = auto()  # a word or two outside the grammar, or a negation, such as "don't"
    OTHER = auto()  # any other speech


class Rule(NamedTuple):
    pauses: float  # It ends after so many times `stream.pause`, but within the hesitation.
    ends_before_sentence: bool  # A sentence that follows sooner is an utterance of its own.
    ends_before_remark: bool  # So is a longer stretch of other speech.


RULES = {
    State.CLOSED: Rule(1, True, True),
    State.OPEN: Rule(2.85, True, True),
    State.UNFINISHED: Rule(inf, True, False),
    State.FIRST_WORDS: Rule(inf, False, False),
    State.QUALIFIER: Rule(3, False, False),
    State.OTHER: Rule(1, True, True),
}
_BRIEF = 0.12, 0.9  # seconds
_REMARK = 1.2  # seconds; so much speech is hardly the rest of a sentence
_POSSIBLE = 0.05  # Waiting for the rest of a sentence costs little.
_LAST_WORDS = 1.0  # seconds, within which a negation binds what follows
_SAME = 0.13  # seconds by which a phrase's edges may move as more is heard
_CUT_SHORT, _CUT_DECIBELS = 0.6, 8.0  # seconds; and how near to its peak such speech begins


class Speech(NamedTuple):
    span: Span
    reading: Reading
    state: State

    @property
    def is_match(self) -> bool:
        return self.reading.result.status == "match"


_CONTINUATIONS: WeakKeyDictionary[Engine, Continuations] = WeakKeyDictionary()


class Endpointer:
    def __init__(
        self, engine: Engine, samples: Callable[[int, int], np.ndarray], is_answer: bool = False
    ) -> None:
        """`samples` gives those from one step to another."""
        self.engine, self.is_answer, self._samples = engine, is_answer, samples
        config = engine.config.stream
        self._pause, self._hesitation = config.pause, config.hesitation
        if is_answer:
            self._hesitation = max(config.answer_hesitation, config.hesitation)
        self._heard: list[Speech] = []
        self._remark_tried = 0.0

    def first(self, phrases: Sequence[Span], activity: Activity, is_last: bool) -> Speech | float:
        """The first utterance if it is over, or else the earliest time at which it can be."""
        now, earlier = inf if is_last else activity.end + STEP_SECONDS / 2, None
        start, nexts = phrases[0].start, [*(phrase.start for phrase in phrases[1:]), now]
        self._heard = [own for own in self._heard if own.span.start > start - _SAME]
        for phrase, following in zip(phrases, nexts, strict=True):
            if following - phrase.end < self._pause - STEP_SECONDS / 2:
                if earlier and self._is_remark(earlier, phrase, activity):
                    return earlier
                return phrase.end + self._pause
            speech = self.heard(Span(start, phrase.end), activity, after=following)
            if earlier and self._ends_before(earlier, speech, phrase, activity, following):
                return earlier
            wait = max(self._pause, min(RULES[speech.state].pauses * self._pause, self._hesitation))
            if following - phrase.end >= wait - STEP_SECONDS / 2:
                return speech
            earlier = speech
        return phrases[-1].end + wait

    def _is_remark(self, earlier: Speech, phrase: Span, activity: Activity) -> bool:
        """Whether a phrase that still goes on has already proved to be no part of the sentence."""
        is_apart = phrase.start - earlier.span.end >= 2 * self._pause
        is_due = phrase.end - max(phrase.start, self._remark_tried) >= _REMARK
        if not (RULES[earlier.state].ends_before_remark and is_apart and is_due):
            return False
        self._remark_tried, verifier = phrase.end, self.engine.verifier
        first = steps_in(max(earlier.span.start - MARGIN, activity.start))
        samples = self._samples(first, steps_in(phrase.end))
        observed = verifier.scorer.observe(
            samples, first * STEP, activity if self.engine.near_voice else None
        )
        return not (
            observed and self._beginning(verifier.background(observed), phrase.end - MARGIN)
        )

    def _beginning(self, background: Background, until: float) -> Hypothesis | None:
        """The best beginning of a sentence, if the verifier finds it possible up to that time."""
        if not ((path := best_beginning(self.engine, background.heard)) and path.words):
            return None
        if not self.engine.beginning(background, path).words:
            return None
        verdict = self.engine.verifier.score("command", path, background)
        is_judged = background.times[verdict.places.edges[: len(verdict.log_odds), 0]] < until
        return path if verdict.chances[is_judged].prod() > _POSSIBLE else None

    def _ends_before(
        self, earlier: Speech, joined: Speech, span: Span, activity: Activity, after: float
    ) -> bool:
        rule, is_one = RULES[earlier.state], joined.is_match or joined.state is State.UNFINISHED
        # A pause parts two sentences of a grammar with a loop, such as two numbers.
        may_part = earlier.is_match and not self.is_answer
        if not rule.ends_before_sentence or (is_one and not may_part):
            return False
        later = self.heard(span, activity, earlier.span.end, after)
        if later.is_match or is_one:
            return later.is_match
        is_apart = (
            span.start - earlier.span.end >= 2 * self._pause or later.state is State.UNFINISHED
        )
        return rule.ends_before_remark and is_apart and span.end - span.start >= _REMARK

    def heard(
        self, span: Span, activity: Activity, before: float = 0, after: float = inf
    ) -> Speech:
        """Nothing is heard with it from `before` the one time, or from `after` the other."""
        for known in self._heard:
            if max(abs(known.span.start - span.start), abs(known.span.end - span.end)) < _SAME:
                return known._replace(span=span)
        first = steps_in(max(span.start - MARGIN, before, activity.start))
        samples = self._samples(first, steps_in(min(span.end + MARGIN, after, activity.end))).copy()
        reading = self.engine.read(samples, first * STEP, activity)
        self._heard.append(Speech(span, reading, self._state(span, reading)))
        return self._heard[-1]

    def _state(self, span: Span, reading: Reading) -> State:
        engine, best = self.engine, (reading.second or reading).best
        if not engine.grammar:
            return State.CLOSED
        if not reading.observed or reading.result.status == "no_speech":
            return State.OTHER
        if engine not in _CONTINUATIONS:
            silence, courtesies = engine.verifier.silence, engine.config.rejection.courtesies
            _CONTINUATIONS[engine] = Continuations(
                engine.graph, engine.grammar, silence, courtesies
            )
        continuations = _CONTINUATIONS[engine]
        if best and reading.result.status == "match":
            words = tuple(word.token.text for word in best.words)
            return State.OPEN if continuations.may_change(best.arcs, words) else State.CLOSED
        background = reading.background or engine.verifier.background(reading.observed)
        ends = (background.times[last] for _, last in background.negations)
        is_negated = any(end > span.end - _LAST_WORDS for end in ends)
        if not is_negated and self._is_cut_short(span):
            return State.OTHER
        is_brief = is_negated or _BRIEF[0] <= span.end - span.start <= _BRIEF[1]
        if beginning := self._beginning(background, inf):
            if not continuations.is_whole(beginning.arcs):
                return State.FIRST_WORDS if is_brief else State.UNFINISHED
            if not is_brief and continuations.may_change(beginning.arcs, beginning.text):
                return State.OPEN
        return State.QUALIFIER if is_brief else State.OTHER

    def _is_cut_short(self, span: Span) -> bool:
        """As the end of a wake phrase is, by a recording that begins when it is detected."""
        if span.start > 0 or span.end > _CUT_SHORT:
            return False
        levels = self._samples(0, steps_in(span.end)).reshape(-1, STEP).var(axis=1)
        return bool(levels[0] * 10 ** (_CUT_DECIBELS / 10) > levels.max())
