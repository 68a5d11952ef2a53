"""The graph of a transcript: its words in order, with pauses, and ways around what was not said.

Each gap between words has a *pause* state and a *garbage* state. A path pays once to enter that.
There it can pass over any sound and any number of words, and then it takes up the transcript again.
For less, it can go back a word or two, since speakers repeat themselves and transcripts seldom do.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count, zip_longest
from typing import NamedTuple

import numpy as np

from summit_fst.alignment.scoring import ANY, VOICE, Scorer
from summit_fst.alignment.trellis import ARC, JUMP

NO_WORD = -1
_PAUSE_COST = 2.0
_INNER_PAUSE_COST = 5.0
_OPTIONAL_COST = 1.0  # to say an optional word
_SKIPPED_WORD_COST = 0.05  # Of two places that fit alike, the nearer wins.
_REPEAT_COST, _MOST_REPEATED = 7.0, 3  # words
_LOOSE_END_COST = 4.0


class Sayable(NamedTuple):
    """The ways to say one written word."""

    variants: tuple[tuple[tuple[int, ...], float], ...]  # phones and cost
    may_pause: bool  # inside it, as in a long number
    allowance: float  # how much worse than another word it may fit, and still be found
    optional: bool = False  # It can be passed over with no mismatch.


class Ends(NamedTuple):
    """How a transcript meets the ends of its audio."""

    open: bool = False  # The recording goes on, so a path may stop at any word.
    loose: bool = False  # Other speech may come before the first word and after the last.


class TranscriptGraph(NamedTuple):
    arcs: np.ndarray
    jumps: np.ndarray
    final: np.ndarray  # by state
    phone: np.ndarray  # by arc: a phone, or ANY
    word: np.ndarray  # by arc: its place in the transcript, or NO_WORD
    begins_word: np.ndarray  # by arc


def arc_records(scorer: Scorer, rows: np.ndarray) -> np.ndarray:
    """From rows of source, target, left, phone, right and cost."""
    arcs = np.empty(len(rows), ARC)
    arcs["source"], arcs["target"], arcs["cost"] = rows[:, 0], rows[:, 1], rows[:, 5]
    columns = scorer.columns(*rows[:, 2:5].T.astype(int))
    arcs["transition"], arcs["internal"], arcs["segment"] = columns
    return arcs


class _Builder:
    def __init__(self, scorer: Scorer) -> None:
        self._silence, self._looks_ahead = scorer.silence, scorer.looks_ahead
        self.numbers = count()
        self.state: defaultdict[object, int] = defaultdict(self.numbers.__next__)
        self.rows: list[tuple[float, ...]] = []
        self.jumps: list[tuple[int, int, float]] = []
        self.first_rows: list[int] = []

    def _joint(self, gap: int, left: int, right: int) -> int:
        """The state between two phones that touch across a gap."""
        return self.state[gap, left, right if self._looks_ahead else ANY]

    def add_gap(self, gap: int, lefts: set[int], rights: set[int], garbage_cost: float) -> None:
        quiet, pause, garbage = self._silence, self.state[gap, "pause"], self.state[gap, "garbage"]
        for left in lefts:
            joint = self._joint(gap, left, quiet)
            self.rows.append((joint, pause, left, quiet, quiet, _PAUSE_COST, NO_WORD))
        self.rows.append((pause, pause, quiet, quiet, quiet, 0, NO_WORD))
        self.rows.append((garbage, garbage, ANY, ANY, ANY, 0, NO_WORD))
        self.rows.append((garbage, pause, ANY, quiet, quiet, 0, NO_WORD))
        joints = {self._joint(gap, left, right) for left in lefts for right in {*rights, quiet}}
        self.jumps += [(source, garbage, garbage_cost) for source in joints]
        # ANY holds pauses for nothing. If one cost more before it, it would eat the word's end.
        self.jumps.append((pause, garbage, garbage_cost - _PAUSE_COST * bool(lefts)))
        if gap:
            self.jumps.append((self.state[gap - 1, "garbage"], garbage, _SKIPPED_WORD_COST))

    def add_bypass(self, place: int, lefts: set[int], rights: set[int]) -> None:
        """From the gap before an optional word to the same states of the gap after it."""
        self.jumps.append((self.state[place, "pause"], self.state[place + 1, "pause"], 0))
        sides = [(left, right) for left in lefts for right in {*rights, self._silence}]
        joints = {(self._joint(place, *own), self._joint(place + 1, *own)) for own in sides}
        self.jumps += [(source, target, 0) for source, target in joints]

    def add_word(self, place: int, word: Sayable, lefts: set[int], rights: set[int]) -> None:
        quiet = self._silence
        rights = {*rights, quiet} if self._looks_ahead else {quiet}
        for phones, cost in word.variants:
            cost += _OPTIONAL_COST * word.optional
            sources = [(self._joint(place, left, phones[0]), left) for left in lefts]
            sources += [(self.state[place, "pause"], quiet), (self.state[place, "garbage"], ANY)]
            allowance = word.allowance / len(phones)  # Spread, lest a window end on a bare start.
            for count_before, (phone, following) in enumerate(zip_longest(phones, phones[1:])):
                first_row = len(self.rows)
                if following is None:
                    targets = [(self._joint(place + 1, phone, right), right) for right in rights]
                else:
                    targets = [(next(self.numbers), following)]
                held = [(next(self.numbers), VOICE)] if phone == VOICE else []
                self.rows += [
                    (source, target, left, phone, right, cost - allowance, place)
                    for source, left in sources
                    for target, right in targets + held
                ]
                if not count_before:
                    self.first_rows += range(first_row, len(self.rows))
                for source, _ in held:  # VOICE lasts for any number of segments.
                    self.rows += [
                        (source, target, VOICE, VOICE, right, 0, place)
                        for target, right in targets + held
                    ]
                sources, cost = [(targets[0][0], phone)], 0.0
                if word.may_pause and following is not None:
                    sources.append((self._inner_pause(*sources[0]), quiet))

    def _inner_pause(self, source: int, left: int) -> int:
        quiet, pause = self._silence, next(self.numbers)
        self.rows.append((source, pause, left, quiet, quiet, _INNER_PAUSE_COST, NO_WORD))
        self.rows.append((pause, pause, quiet, quiet, quiet, 0, NO_WORD))
        return pause

    def rests(self, gap: int, lefts: set[int]) -> list[int]:
        """The states of a gap in which a speaker may stop."""
        joints = (self._joint(gap, left, self._silence) for left in lefts)
        return [self.state[gap, "pause"], *joints]

    def add_repeats(self, gap: int, lefts: set[int], words: Sequence[Sayable]) -> None:
        cost, sources = _REPEAT_COST, self.rests(gap, lefts)
        for earlier in reversed(range(max(gap - _MOST_REPEATED, 0), gap)):
            cost += words[earlier].allowance  # It must not be earned twice.
            self.jumps += [(source, self.state[earlier, "pause"], cost) for source in sources]

    def add_loose_start(self) -> None:
        start, other, pause = self.state["start"], self.state["before"], self.state[0, "pause"]
        self.jumps += [(start, pause, 0), (start, other, _LOOSE_END_COST), (other, pause, 0)]
        self.rows.append((other, other, ANY, ANY, ANY, 0, NO_WORD))

    def add_loose_end(self, endings: list[int]) -> int:
        other = self.state["after"]
        self.jumps += [(source, other, _LOOSE_END_COST) for source in endings]
        self.rows.append((other, other, ANY, ANY, ANY, 0, NO_WORD))
        return other


def transcript_graph(
    words: Sequence[Sayable], scorer: Scorer, garbage_cost: float, ends: Ends, repeats: bool
) -> TranscriptGraph:
    lefts = [set(), *({phones[-1] for phones, _ in word.variants} for word in words)]
    rights = [*({phones[0] for phones, _ in word.variants} for word in words), set()]
    optional = [place for place, word in enumerate(words) if word.optional]
    for place in optional:
        lefts[place + 1] |= lefts[place]
    for place in reversed(optional):
        rights[place] |= rights[place + 1]
    builder = _Builder(scorer)
    if ends.loose:
        builder.add_loose_start()
    for gap in range(len(words) + 1):
        builder.add_gap(gap, lefts[gap], rights[gap], garbage_cost)
        if gap in optional:
            builder.add_bypass(gap, lefts[gap], rights[gap + 1])
    for place, word in enumerate(words):
        builder.add_word(place, word, lefts[place], rights[place + 1])
    endings = [*builder.rests(len(words), lefts[-1]), builder.state[len(words), "garbage"]]
    if ends.loose:
        endings.append(builder.add_loose_end(endings))
    for gap in range(1, len(words) + 1) if repeats else ():
        builder.add_repeats(gap, lefts[gap], words)
    final = np.full(next(builder.numbers), 0 if ends.open else np.inf, float)
    final[endings] = 0
    rows = np.array(builder.rows)
    phone, word_of_arc = rows[:, 3].astype(int), rows[:, 6].astype(int)
    jumps = np.array(builder.jumps, JUMP)
    begins = np.zeros(len(rows), bool)
    begins[builder.first_rows] = True
    return TranscriptGraph(arc_records(scorer, rows), jumps, final, phone, word_of_arc, begins)
