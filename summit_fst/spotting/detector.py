"""Searches a stream for keywords, for as long as there is sound on it."""

from collections.abc import Iterable, Iterator
from functools import partial
from weakref import WeakSet

import numpy as np

from summit_fst.frontend.meter import STEP_SECONDS, steps_in
from summit_fst.listening.audio_buffer import LEAD, LEAST, QUIET, AudioBuffer, warbling
from summit_fst.listening.live_scorer import LiveScorer, excerpt_of, landmarks_around, live_network
from summit_fst.parallel.blas import one_blas_thread
from summit_fst.result import Hit
from summit_fst.segmentation.landmarks import GRID_DURATION
from summit_fst.spotting.cascade import Cascade, Excerpts
from summit_fst.spotting.finder import Finder
from summit_fst.spotting.scan import Scan
from summit_fst.verification.phrase_features import AFTER, BEFORE
from summit_fst.verification.scorer import Observed

# A network costs less a second on longer blocks, and a stream's hits come later by half of one.
STREAM_BLOCK, FILE_BLOCK = steps_in(0.4), steps_in(6)
_LAG = 2.0  # seconds, at most, from the end of a keyword to its verdict, beside the block
_DROP, _DECAY = 14.0, 0.1  # decibels under the recent peak that are a pause; its fall in a step


def memory_for(finder: Finder, block: int) -> int:
    """The steps that the buffer must keep."""
    return steps_in(BEFORE + finder.longest + _LAG) + 2 * block


class _LiveScan:
    """Each sample is heard once."""

    def __init__(self, finder: Finder, cascade: Cascade, scorer: LiveScorer) -> None:
        self._cascade, self._scorer = cascade, scorer
        self._scan: Scan = finder.first.scan(finder.phrases, GRID_DURATION)
        self._memory = BEFORE + finder.longest + _LAG

    def advance(self) -> list[Hit]:
        scorer = self._scorer
        scorer.advance()
        hits, times = self._hits(False), scorer.times(scorer.heard)
        if len(times) and times[-1] - times[0] > 2 * self._memory:
            scorer.drop(int(np.searchsorted(times, times[-1] - self._memory)))
        return hits

    def end(self) -> list[Hit]:
        with self._scorer.ended():
            return self._hits(True)

    def early(self) -> tuple[list[Hit], float]:
        """The hits if the stream ended now, and when another look may find one more."""
        with self._scorer.ended():
            arrivals, times, excerpts = self._arrivals(self._scan.copy())
            return self._cascade.take_early(arrivals, times[-1], excerpts)

    def _hits(self, is_last: bool) -> list[Hit]:
        arrivals, times, excerpts = self._arrivals(self._scan)
        until = np.inf if is_last else times.max(initial=0)
        return list(self._cascade.take(arrivals, until, excerpts))

    def _arrivals(self, scan: Scan) -> tuple[np.ndarray, np.ndarray, Excerpts]:
        scorer = self._scorer
        times = scorer.times(heard := scorer.heard)
        arrivals = scan.advance(heard, times, scorer.dropped)
        return arrivals, times, lambda *span: scorer.observed(*landmarks_around(times, *span))


class _WindowScan:
    """For a model that needs whole utterances: each block is heard with the audio before it."""

    def __init__(self, finder: Finder, cascade: Cascade, audio: AudioBuffer, start: int) -> None:
        self._finder, self._cascade, self._audio, self._start = finder, cascade, audio, start
        self._done = 0.0  # Arrivals until this time have been taken.

    def advance(self) -> list[Hit]:
        return self._hits(self._audio.now * STEP_SECONDS - AFTER)

    def end(self) -> list[Hit]:
        return self._hits(np.inf)

    def _hits(self, until: float) -> list[Hit]:
        finder, audio, done = self._finder, self._audio, self._done
        first = max(steps_in(done - finder.longest - BEFORE), self._start)
        observed = finder.first.verifier.scorer.observe_all(
            audio.samples(first, audio.now), first * STEP_SECONDS
        )
        scan = finder.first.scan(finder.phrases, observed.heard.graph.between.shape[1])
        arrivals, self._done = scan.advance(observed.heard, observed.times), until
        new = arrivals[(arrivals["end"] > done) & (arrivals["end"] <= until)]
        return list(self._cascade.take(new, until, partial(self._excerpt, observed)))

    def _excerpt(self, observed: Observed, start: float, end: float) -> Observed:
        first, last = landmarks_around(observed.times, start, end)
        return excerpt_of(observed.heard, observed.times, self._audio, first, last)


class KeywordDetector:
    def __init__(self, finder: Finder, audio: AudioBuffer, block: int) -> None:
        self._finder, self._audio, self._cascade = finder, audio, Cascade(finder, audio)
        self._network = live_network(finder.model)
        self._block = block if self._network else 2 * block
        self._due, self._last_sound = self._block, 0
        # A stream is also looked at early, when its level has dropped or a keyword is under way.
        self._is_prompt, self._early_due, self._peak = block == STREAM_BLOCK, np.inf, -np.inf
        # A stream may begin within a word, before there is any noise to compare it with.
        self._scan: _LiveScan | _WindowScan | None = self._new_scan(0)

    def step(self, is_last: bool = False) -> list[Hit]:
        """To be called each time that the audio has advanced."""
        now = self._audio.now
        if now and self._audio.is_sound(now - 1) and not is_last:
            self._last_sound = now
            if not self._scan:
                self._scan, self._due = self._new_scan(max(now - LEAD, 0)), now + self._block
            self._peak = max(self._peak - _DECAY, level := self._audio.level(now - 1))
            if level > self._peak - _DROP:
                self._early_due = now + steps_in(AFTER)
        if not (scan := self._scan):
            return []
        is_over = is_last or (now - self._last_sound >= QUIET and now >= 2 * QUIET)
        is_early = self._is_prompt and now >= self._early_due
        if not (is_over or is_early or now >= self._due):
            return []
        with one_blas_thread():
            if is_over:
                self._scan, self._peak = None, -np.inf
                return scan.end() if now >= LEAST else []
            hits, self._due = scan.advance(), now + self._block
            is_early |= self._is_prompt and self._cascade.next_due() <= now * STEP_SECONDS
            if is_early and isinstance(scan, _LiveScan):
                early, due = scan.early()
                hits, self._early_due = hits + early, np.ceil(due / STEP_SECONDS)
            elif is_early:
                self._early_due = np.inf
        return hits

    def _new_scan(self, start: int) -> _LiveScan | _WindowScan:
        finder, cascade = self._finder, self._cascade
        if self._network is None:
            return _WindowScan(finder, cascade, self._audio, start)
        return _LiveScan(
            finder, cascade, LiveScorer(self._network, finder.config, self._audio, start)
        )


def hits_in(finder: Finder, blocks: Iterable[np.ndarray]) -> Iterator[Hit]:
    """Of a recording, which is read as it is needed."""
    audio = AudioBuffer(memory_for(finder, FILE_BLOCK))
    detector = KeywordDetector(finder, audio, FILE_BLOCK)
    for is_last in audio.steps_through(blocks):
        yield from detector.step(is_last)


_WARM: WeakSet[Finder] = WeakSet()


@one_blas_thread()
def warm_up(finder: Finder) -> None:
    """Load the networks and kernels now, so that a stream's first hit does not wait for them."""
    if finder not in _WARM:
        list(hits_in(finder, [warbling()]))
        for scorer in filter(None, (finder.first, finder.second)):
            observed = scorer.verifier.scorer.observe_all(np.tile(warbling(), 4), 0.0)
            scorer.opinion(observed, scorer.phrases([[[((0,), 0.0)]]]))
        _WARM.add(finder)
