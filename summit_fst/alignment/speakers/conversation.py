"""Aligns a transcript part by part, and puts the results together."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from summit_fst.alignment.assembly import summed_up
from summit_fst.alignment.engine import Engine
from summit_fst.alignment.judgement import Conditions
from summit_fst.alignment.speakers.channels import Channels, own_channels
from summit_fst.alignment.speakers.parts import Part, joined, overlapped, single_turns
from summit_fst.alignment.transcript import written_words
from summit_fst.formats.transcripts.turns.records import Transcript
from summit_fst.result import DOUBTFUL, Alignment

_DRIFTED = 0.9  # With a smaller share of sure words, rough times may be wrong altogether.
_STEP = 0.01  # seconds, as are the next
_AROUND_WORD, _SHORTEST_UNWRITTEN, _SHORTEST_GAP = 0.15, 0.1, 0.3


class Conversation:
    def __init__(
        self, engine: Engine, recording: Channels, transcript: Transcript, mismatch_cost: float
    ) -> None:
        self._engine, self._recording, self._transcript = engine, recording, transcript
        self._conditions = Conditions(mismatch_cost)
        self._written = [written_words(turn.text) for turn in transcript.turns]

    def align(self) -> Alignment:
        found = self._best()
        heard = {word.speaker for word in found.words}
        speakers = tuple(name for name in self._transcript.speakers if name in heard)
        text = "\n".join(turn.text for turn in self._transcript.turns)
        return replace(found, text=text, speakers=speakers)

    def _best(self) -> Alignment:
        turns, duration = self._transcript.turns, self._recording.duration
        whole = Part(tuple(range(len(turns))), None, 0.0, duration, True)
        if all(turn.start is None for turn in turns):
            return self._together([whole], {})
        singles = single_turns(self._transcript, duration)
        lengths = [len(own) for own in self._written]
        channels = own_channels(self._recording, singles, lengths, self._fit)
        parts = joined(singles, turns, len({channels.get(turn.speaker) for turn in turns}) > 1)
        found = self._together(parts, channels)
        is_whole = len(parts) == 1 and not self._is_excerpt(parts[0])
        if self._transcript.is_rough and not is_whole and _sure_share(found) < _DRIFTED:
            return max(found, self._together([whole], {}), key=_sure_share)
        return found

    def _is_excerpt(self, part: Part) -> bool:
        return part.start > part.slack or part.end + part.slack < self._recording.duration

    def _fit(self, single: Part, channel: int | None) -> float:
        found = self._aligned(single, channel, self._conditions._replace(is_turn=True), 0.0)
        return float(np.mean([word.confidence for word in found.words] or [0]))

    def _aligned(
        self, part: Part, channel: int | None, conditions: Conditions, floor: float
    ) -> Alignment:
        """`floor` is where this speaker's last word ended."""
        start = max(part.start - part.slack, min(floor, part.start + part.slack))
        excerpt = self._recording.excerpt(start, part.end + part.slack, channel)
        written = [word for place in part.turns for word in self._written[place]]
        return self._engine.align(excerpt, written, conditions)

    def _together(self, parts: Sequence[Part], channels: dict[str | None, int]) -> Alignment:
        turns, duration = self._transcript.turns, self._recording.duration
        results, floors = [], dict[str | None, float]()
        for part, is_masked in zip(parts, overlapped(parts), strict=True):
            is_turn = len(parts) > 1 or self._is_excerpt(part)
            conditions = Conditions(
                self._conditions.mismatch_cost, is_turn, not part.is_rough, is_masked
            )
            floor = floors.get(part.speaker, 0.0) * (not part.is_rough)
            results.append(self._aligned(part, channels.get(part.speaker), conditions, floor))
            floors[part.speaker] = max((word.end or 0.0 for word in results[-1].words), default=0)
        by_turn = {}
        for part, result in zip(parts, results, strict=True):
            rest = iter(result.words)
            for place in part.turns:
                speaker = turns[place].speaker
                by_turn[place] = [
                    replace(next(rest), speaker=speaker) for _ in self._written[place]
                ]
        words = [word for place in sorted(by_turn) for word in by_turn[place]]
        for start, end in _gaps(parts, duration):
            results.append(
                self._engine.align(self._recording.excerpt(start, end), [], self._conditions)
            )
        guesses = {word: said for result in results for word, said in result.guesses.items()}
        return replace(summed_up(words, _unwritten(results, duration), duration), guesses=guesses)


def _sure_share(alignment: Alignment) -> float:
    flags = [word.confidence >= DOUBTFUL for word in alignment.words if not word.optional]
    return sum(flags) / len(flags) if flags else 1.0


def _gaps(parts: Sequence[Part], duration: float) -> Iterator[tuple[float, float]]:
    """The stretches that no part was looked for in."""
    spans = sorted((part.start - part.slack, part.end + part.slack) for part in parts)
    now = 0.0
    for start, end in *spans, (duration, duration):
        if min(start, duration) - now >= _SHORTEST_GAP:
            yield now, min(start, duration)
        now = max(now, end)


def _unwritten(results: Sequence[Alignment], duration: float) -> tuple[tuple[float, float], ...]:
    """The speech that one part passed over, and that is not among the words of another."""

    def steps(start: float, end: float) -> slice:
        return slice(max(round(start / _STEP), 0), round(end / _STEP))

    def claim(result: Alignment, count: int) -> None:
        for word in result.words:
            if word.start is not None and word.end is not None:
                claims[steps(word.start - _AROUND_WORD, word.end + _AROUND_WORD)] += count

    claims = np.zeros(int(duration / _STEP), int)
    is_unwritten = np.zeros(len(claims), bool)
    for result in results:
        claim(result, 1)
    for result in results:
        claim(result, -1)
        for span in result.untranscribed:
            is_unwritten[steps(*span)] |= claims[steps(*span)] == 0
        claim(result, 1)
    edges = np.flatnonzero(np.diff(is_unwritten, prepend=False, append=False)).reshape(-1, 2)
    spans = (edges * _STEP).round(2).tolist()
    return tuple((start, end) for start, end in spans if end - start >= _SHORTEST_UNWRITTEN)
