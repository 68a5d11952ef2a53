"""Which words of a transcript were said in a window of audio, in four passes.

1. A *strict* search may pass over words and sound, at the usual cost of a mismatch.
2. If it lost words, the cause may be an accent or noise, so a *lenient* search tries to place them.
3. The *verified* search is lenient only to the words that the verifier then finds plausible.
4. A *forced* search puts in the words that must be there, however badly they fit.

The verifier then gives each word its confidence, and says which pauses hold speech.
"""

from collections.abc import Collection, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from summit_fst.alignment.features import Evidence
from summit_fst.alignment.graph import NO_WORD, Ends, Sayable
from summit_fst.alignment.path import Window, best_steps
from summit_fst.alignment.scoring import ANY
from summit_fst.conf.alignment import USUAL_MISMATCH_COST
from summit_fst.verification.classifier import logistic

# Times the cost of a wrong phone: the allowances for a phone, and the lenient cost of a mismatch.
_ALLOWANCE, _ALLOWANCE_AHEAD, _LENIENT_GARBAGE = 0.9, 0.45, 8.0
_LEAST_WRONG = 7.0  # A poor model can make that cost seem to be nothing.
_PLAUSIBLE, _SENTENCE_WORDS = -1.5, 30  # log odds, in a text of up to so many words
_SECOND_MARGIN = 3.0  # log odds by which a word that was plausible may fall
_COST_OF_ODDS, _MOST_SHIFT = 5.0, 5.0  # The cost of a mismatch moves the thresholds too.
_FORCING_ALLOWANCE, _FORCING_GARBAGE = 1000.0, 2.0
_FASTEST_PHONE = 0.02  # seconds
_SHORT_WORD, _LEAST_MASKED = 3, 8  # phones: in conversation, so short a word may leave no sound
_PHONE_SECONDS = (0.035, 0.2)
_CLEAR_RATE = 7.0  # Clear speech has about twice so many phones in a second of sound.
_LEAST_GAIN, _SHORT_TEXT = 2.0, 15  # a phone; phones


class Conditions(NamedTuple):
    mismatch_cost: float
    is_turn: bool = False  # The audio is a turn's interval, with some of its neighbours.
    is_vouched: bool = False  # Someone heard these words in it, however badly they fit.
    is_masked: bool = False  # Another voice sounds with them.


def judged_steps(
    window: Window, words: Sequence[Sayable], ends: Ends, conditions: Conditions, text_length: int
) -> np.ndarray:
    passes, cost = Passes(window, words, ends), conditions.mismatch_cost
    shift = min((cost - USUAL_MISMATCH_COST) / _COST_OF_ODDS, _MOST_SHIFT)
    chances = max(text_length / _SENTENCE_WORDS, 1)  # that some right word fits badly
    steps = passes.forced(
        passes.verified(_PLAUSIBLE - shift - np.log(chances) / 2, cost), conditions
    )
    if not _beats_silence(window, steps):
        nothing = best_steps(window, [], USUAL_MISMATCH_COST)
        insists = conditions.is_vouched or shift == _MOST_SHIFT
        if not (insists and ANY in nothing["phone"] and steps["word"].max() != NO_WORD):
            return nothing
    return _with_confidences(steps, passes.evidence.log_odds(steps), -shift, window.scorer.silence)


class Passes:
    def __init__(self, window: Window, words: Sequence[Sayable], ends: Ends) -> None:
        self._window, self._words, self._ends = window, words, ends
        self.strict = best_steps(window, words, USUAL_MISMATCH_COST, ends, repeats=True)
        self._lost = self._lost_runs(self.strict)
        self._wrong = max(window.wrong_phone_cost, _LEAST_WRONG)
        self.evidence = Evidence(window, words, ends, self.strict)

    def lenient(self) -> np.ndarray | None:
        """None if no word can have been lost."""
        if not (self._lost or (self._ends.open and ANY in self.strict["phone"])):
            return None
        # At an open end, the search would squeeze in further words to earn their allowance.
        due = self.strict["word"].max() + 1 if self._ends.open else len(self._words)
        words = self._with_allowance(range(due), _ALLOWANCE * self._wrong)
        words[due:] = self._with_allowance(range(len(words)), _ALLOWANCE_AHEAD * self._wrong)[due:]
        for run in self._lost:
            if self._phones(run) > _LEAST_MASKED and not _garbage_seconds(run, self.strict):
                for place in run:  # Squeezed in, they would only displace the others.
                    words[place] = words[place]._replace(optional=True, variants=())
        return best_steps(self._window, words, _LENIENT_GARBAGE * self._wrong, self._ends)

    def verified(self, least_log_odds: float, garbage_cost: float) -> np.ndarray:
        """The verifier is asked twice, since a word that loses its neighbours may move."""
        steps, favoured = self.lenient(), set(range(len(self._words)))
        if steps is None:
            return (
                self.strict
                if garbage_cost == USUAL_MISMATCH_COST
                else self.favouring((), garbage_cost)
            )
        for again in False, True:
            is_plausible = self.evidence.log_odds(steps) > least_log_odds - again * _SECOND_MARGIN
            plausible = favoured & set(steps["word"][is_plausible].tolist())
            if not again or plausible != favoured:
                steps, favoured = self.favouring(plausible, garbage_cost), plausible
        return steps

    def favouring(self, places: Collection[int], garbage_cost: float) -> np.ndarray:
        words = self._with_allowance(places, 2 * self._wrong)
        return best_steps(self._window, words, garbage_cost, self._ends, repeats=True)

    def forced(self, steps: np.ndarray, conditions: Conditions) -> np.ndarray:
        forced = {place for run in self._lost for place in self._under_noise(run)}
        for run in self._lost_runs(steps) if conditions.is_vouched else ():
            phones = self._phones(run)
            fits = phones <= _SHORT_WORD or _garbage_seconds(run, steps) > _FASTEST_PHONE * phones
            forced.update(run if conditions.is_masked or fits else ())
        if forced <= (found := set(steps["word"].tolist())):
            return steps
        words = self._with_allowance(forced | found, _FORCING_ALLOWANCE)
        cost = _FORCING_GARBAGE * conditions.mismatch_cost
        return best_steps(self._window, words, cost, self._ends)

    def _under_noise(self, run: list[int]) -> list[int]:
        """These words, if their place holds about as much sound as they take, but no clear speech.

        The network can take two voices at once, or speech under laughter, for background. Short
        words beside the run may lie anywhere in such sound, so they are given with it.
        """
        wide, steps, garbage = list(run), self.strict, self._window.garbage
        for beside in (run[0] - 1, run[0] - 2), (run[-1] + 1, run[-1] + 2):
            wide += takewhile(
                lambda at: at >= 0 and 0 < np.sum(steps["word"] == at) <= _SHORT_WORD, beside
            )
        gap = _in_their_place(wide := sorted(wide), steps)
        if not len(gap) or not _LEAST_MASKED <= self._phones(run) <= np.sum(steps["word"] >= 0):
            return []
        span = gap["start"][0], gap["end"][-1]
        (loud,) = np.diff(np.interp(span, garbage.times, garbage.loud))
        (heard,) = np.diff(np.searchsorted(garbage.phones[:, 0], span))
        has_room = _PHONE_SECONDS[0] < loud / self._phones(wide) < _PHONE_SECONDS[1]
        return wide if has_room and heard < _CLEAR_RATE * loud else []

    def _lost_runs(self, steps: np.ndarray) -> list[list[int]]:
        """The places of the words that were passed over, though they are not optional."""
        words = self._words
        found = np.union1d(steps["word"], [-1, -1 if self._ends.open else len(words)]).tolist()
        runs = (
            [place for place in range(before + 1, after) if not words[place].optional]
            for before, after in pairwise(found)
        )
        return [run for run in runs if run]

    def _phones(self, places: Sequence[int]) -> int:
        return sum(len(phones) for at in places for phones, _ in self._words[at].variants[:1])

    def _with_allowance(self, places: Collection[int], a_phone: float) -> list[Sayable]:
        return [
            word._replace(allowance=word.allowance + a_phone * self._phones([place]))
            if place in places and not word.optional
            else word
            for place, word in enumerate(self._words)
        ]


def _in_their_place(run: list[int], steps: np.ndarray) -> np.ndarray:
    """The steps between the words before and after these."""
    before = np.flatnonzero((steps["word"] != NO_WORD) & (steps["word"] < run[0]))
    after = np.flatnonzero(steps["word"] > run[-1])
    return steps[before.max(initial=-1) + 1 : after.min(initial=len(steps))]


def _garbage_seconds(run: list[int], steps: np.ndarray) -> float:
    gap = _in_their_place(run, steps)
    return float(np.sum((gap["end"] - gap["start"])[gap["phone"] == ANY]))


def _beats_silence(window: Window, steps: np.ndarray) -> bool:
    """A short text costs less to force upon noise than to pass over, but it hardly gains."""
    cost = window.garbage.cost[-1] + steps["llr"].sum()
    gain = window.background.quiet.acoustic_costs.sum() - cost
    phones = np.sum(steps["word"] != NO_WORD)
    return bool(phones and gain > _LEAST_GAIN * min(phones, _SHORT_TEXT))


def _with_confidences(
    steps: np.ndarray, log_odds: np.ndarray, least_for_pause: float, silence: int
) -> np.ndarray:
    """A pause is garbage if the verifier hears speech in it, whatever the search took it for."""
    steps["confidence"] = logistic(log_odds)
    is_pause = steps["word"] == NO_WORD
    steps["phone"][is_pause] = np.where(log_odds[is_pause] < least_for_pause, ANY, silence)
    return steps
