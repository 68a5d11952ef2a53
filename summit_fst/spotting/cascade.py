"""From the scan's arrivals to hits, by three tests of which each is dearer than the one before.

A keyword arrives at many landmarks in a row, and the best arrival is its *proposal*. One that has
any chance is measured closely, and one that still has is heard again by the second model.
"""

import math
from collections.abc import Callable, Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from summit_fst.frontend.meter import STEP, steps_in
from summit_fst.listening.audio_buffer import AudioBuffer
from summit_fst.result import Hit
from summit_fst.spotting.finder import Finder
from summit_fst.spotting.scorer import Opinion
from summit_fst.verification.classifier import SUREST, logistic
from summit_fst.verification.phrase_features import AFTER, BEFORE
from summit_fst.verification.scorer import Observed

# In log odds: how far under the threshold a proposal may be, and still go on to the next test.
_FIRST_SLACK, _SECOND_SLACK, _EARLY_SLACK = 4.5, 3.5, 3.0
# With such a share of the audio going to a test for unlikely proposals, little slack is left.
_MOST_MEASURED, _MOST_VERIFIED = 0.45, 0.15
_LEAST_SLACK, _BUSY_SECONDS = 0.15, 60.0
_DECIMALS = 4

Excerpts = Callable[[float, float], Observed]  # what the proposing model heard between two times


class _Proposal(NamedTuple):
    keyword: int
    start: float
    end: float
    score: float
    odds: float
    is_tried: bool = False  # It has been judged early.

    def overlaps(self, other: "_Proposal") -> bool:
        """By half of the shorter one."""
        common = min(self.end, other.end) - max(self.start, other.start)
        return common > min(self.end - self.start, other.end - other.start) / 2


class _Load:
    """How much of the last minute has gone to a test. This bounds the cost of many keywords."""

    def __init__(self, most: float) -> None:
        self._most, self._seconds, self._time = most * _BUSY_SECONDS, 0.0, 0.0

    def admits(self, proposal: _Proposal, shortfall: float, slack: float) -> bool:
        self._seconds *= math.exp(min(self._time - proposal.end, 0) / _BUSY_SECONDS)
        self._time = proposal.end
        if shortfall > slack * max(1 - (self._seconds / self._most) ** 2, _LEAST_SLACK):
            return False
        self._seconds += (BEFORE + proposal.end - proposal.start + AFTER) * (shortfall > 0)
        return True


class Cascade:
    def __init__(self, finder: Finder, audio: AudioBuffer) -> None:
        self._finder, self._audio = finder, audio
        self._waiting: dict[int, _Proposal] = {}  # by keyword
        self._judged: list[tuple[_Proposal, bool]] = []  # the latest, and whether each was a hit
        self._slack = _FIRST_SLACK
        self._measuring, self._verifying = _Load(_MOST_MEASURED), _Load(_MOST_VERIFIED)

    def next_due(self) -> float:
        """When the first of the promising proposals can be judged."""
        least = self._finder.least_odds - _EARLY_SLACK
        ends = (own.end for own in self._waiting.values() if own.odds >= least and not own.is_tried)
        return min(ends, default=math.inf) + AFTER

    def take_early(
        self, arrivals: np.ndarray, until: float, excerpts: Excerpts
    ) -> tuple[list[Hit], float]:
        """Arrivals that will come again. Only their hits are kept. Also gives `next_due`."""
        trial = copy(self)
        trial._waiting, trial._judged = dict(self._waiting), list(self._judged)
        trial._slack = _EARLY_SLACK
        hits = list(trial.take(arrivals, until, excerpts))
        self._judged += [entry for entry in trial._judged if entry[1] and entry not in self._judged]
        for keyword in self._waiting.keys() - trial._waiting.keys():
            self._waiting[keyword] = self._waiting[keyword]._replace(is_tried=True)
        return hits, trial.next_due()

    def take(self, arrivals: np.ndarray, until: float, excerpts: Excerpts) -> Iterator[Hit]:
        """The audio has been heard `until` some time, which is infinite at its end."""
        if len(arrivals):
            odds = self._finder.first.scan_log_odds(arrivals)
            kept = odds >= self._finder.least_odds - _FIRST_SLACK
            rows = arrivals[kept][["keyword", "start", "end", "score"]].tolist()
            for row, own in zip(rows, odds[kept].tolist(), strict=True):
                new = _Proposal._make((*row, own, False))
                yield from self._due(new.end, excerpts)
                old = self._waiting.get(new.keyword)
                if old and not old.overlaps(new) and new.start >= old.end - AFTER:
                    yield from self._judge(self._waiting.pop(new.keyword), excerpts)
                if new.score > self._waiting.setdefault(new.keyword, new).score:
                    self._waiting[new.keyword] = new
        yield from self._due(until, excerpts)

    def _due(self, now: float, excerpts: Excerpts) -> Iterator[Hit]:
        due = [proposal for proposal in self._waiting.values() if proposal.end + AFTER <= now]
        for proposal in sorted(due, key=lambda proposal: (proposal.end, -proposal.score)):
            yield from self._judge(self._waiting.pop(proposal.keyword), excerpts)

    def _judge(self, proposal: _Proposal, excerpts: Excerpts) -> Iterator[Hit]:
        self._judged = [entry for entry in self._judged if entry[0].end > proposal.start - AFTER]
        if self._is_outdone(proposal):
            return
        opinion = self._opinion(proposal, excerpts)
        is_hit = opinion is not None and opinion.log_odds >= self._finder.least_odds
        self._judged.append((proposal, is_hit))
        if opinion and is_hit:
            confidence = round(min(float(logistic(opinion.log_odds)), SUREST), _DECIMALS)
            text = self._finder.keywords[proposal.keyword].text
            yield Hit(text, round(opinion.start, 3), round(opinion.end, 3), confidence)

    def _is_outdone(self, proposal: _Proposal) -> bool:
        """One sound is one keyword, unless the words of one are among those of the other."""
        for other, is_hit in self._judged:
            if other.keyword == proposal.keyword and other.overlaps(proposal):
                if is_hit or other.score >= proposal.score:
                    return True
            elif is_hit and self._are_rivals(proposal, other) and other.score >= proposal.score:
                return True
        waiting = self._waiting.values()
        return any(o.score > proposal.score and self._are_rivals(proposal, o) for o in waiting)

    def _are_rivals(self, one: _Proposal, other: _Proposal) -> bool:
        if not one.overlaps(other):
            return False
        texts = (f" {' '.join(self._finder.keywords[p.keyword].words)} " for p in (one, other))
        shorter, longer = sorted(texts, key=len)
        return shorter not in longer

    def _opinion(self, proposal: _Proposal, excerpts: Excerpts) -> Opinion | None:
        finder, (keyword, start, end, _, odds, _) = self._finder, proposal
        if not self._measuring.admits(proposal, finder.least_odds - odds, self._slack):
            return None
        small, span = finder.first, (start - BEFORE, end + AFTER)
        first = small.opinion(excerpts(*span), finder.alone(small, keyword), start, end)
        if not (first and (large := finder.second)):
            return first
        if not self._verifying.admits(proposal, finder.least_odds - first.log_odds, _SECOND_SLACK):
            return None
        step = max(steps_in(span[0]), 0)
        samples = self._audio.samples(step, steps_in(span[1]))
        heard = large.verifier.scorer.observe(samples, step * STEP)
        if not (second := heard and large.opinion(heard, finder.alone(large, keyword), start, end)):
            return None
        classifier = small.verifier.calibration.classifier("keyword")
        return second._replace(log_odds=classifier.fused(first.log_odds, second.log_odds))
