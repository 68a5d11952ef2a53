"""A transcript's path as the verifier takes it, and the features that only an aligner knows.

Those that describe a place's surroundings reach only a few words, so they mean the same in a
sentence and in an hour.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from summit_fst.alignment.graph import NO_WORD, Ends, Sayable
from summit_fst.alignment.path import Window
from summit_fst.alignment.scoring import ANY, VOICE
from summit_fst.language.network import Token
from summit_fst.search.decoder import Hypothesis, SpokenWord
from summit_fst.verification.places import Places, by_step, compressed

TASK = "alignment"
_MANY_PHONES = 12
_GOOD_AGREEMENT = (0.5, 0.75)  # with the phone loop: a word that is lost there has no excuse
_REACHES = {"near": 1.0, "far": 5.0}  # words, over which a weight falls by a factor of e


class Evidence(NamedTuple):
    window: Window
    words: Sequence[Sayable]
    ends: Ends
    strict: np.ndarray  # the steps of a search that made no allowance for the speaker

    def log_odds(self, steps: np.ndarray) -> np.ndarray:
        """By step: that the path has what was said in that word, or in that pause between words."""
        if (steps["word"] == NO_WORD).all():
            return np.full(len(steps), -np.inf)
        places, window = self.places(steps), self.window
        given = self.features(steps, places)
        verdict = window.scorer.verifier.score(TASK, places.path, window.background, given=given)
        return verdict.log_odds[np.searchsorted(places.edges[:, 1], steps["landmark"], "right")]

    def places(self, steps: np.ndarray) -> Places:
        cost = self.window.garbage.cost
        marks = np.r_[steps["landmark"], len(cost) - 1]
        spans = (np.flatnonzero(steps["word"] == at) for at in np.setdiff1d(steps["word"], NO_WORD))
        words = tuple(SpokenWord(Token("word"), "", range(own[0], own[-1] + 1)) for own in spans)
        costs = steps["llr"] + np.diff(cost[marks])
        path = Hypothesis(0.0, np.zeros(0, int), steps["phone"], marks, costs, words)
        return Places(path, self.window.background.seconds)

    def features(self, steps: np.ndarray, places: Places) -> dict[str, np.ndarray]:
        path, loop, is_word = places.path, self.window.background.free, places.is_word
        firsts = np.searchsorted(steps["landmark"], places.edges[:, 0])
        word, wrong = steps["word"][firsts], self.window.wrong_phone_cost
        llr, phones = np.add.reduceat([steps["llr"], steps["word"] != NO_WORD], firsts, axis=1)
        middles, times = self.window.garbage.phones.mean(axis=1), self.window.garbage.times
        heard = np.diff(np.searchsorted(middles, times[places.edges]))[:, 0].clip(0, _MANY_PHONES)
        garbage, voice = (places.mean(by_step(path, path.phones == own)) for own in (ANY, VOICE))
        agreement = places.mean(by_step(path, path.phones) == by_step(loop, loop.phones))
        allowance = np.array([*(own.allowance for own in self.words), 0])[word]
        features = {
            "llr": compressed(llr - allowance),
            "llr_worst": compressed(np.maximum.reduceat(steps["llr"], firsts)),
            "llr_a_phone": compressed(10 * llr / wrong / (phones + 1)),
            "wrong_phone_cost": np.log(wrong),
            "allowance": compressed(allowance),
            "agreement": agreement,
            "garbage": garbage > 0,
            "garbage_phones": np.log1p(heard) * ~is_word,
            "voice": voice,
            "was_lost": is_word & ~np.isin(word, self.strict["word"]),
        }
        # A pause stands half a word after the word before it.
        position = np.maximum.accumulate(word) + 0.5 * ~is_word
        last = word.max() if self.ends.open else len(self.words)
        due = np.flatnonzero([not own.optional and at <= last for at, own in enumerate(self.words)])
        unwritten = heard * (garbage > 0)
        unwritten[[0, -1]] *= not self.ends.loose
        for name, reach in _REACHES.items():
            around = np.exp(-np.abs(position[:, None] - position) / reach) - np.eye(len(word))
            written = np.exp(-np.abs(position[:, None] - due) / reach)
            size = around @ phones + 1
            features |= {
                f"{name}_phones": np.log(size),
                f"{name}_llr": compressed(10 * around @ llr / wrong / size),
                f"{name}_agreement": around @ (agreement * phones) / size,
                f"{name}_garbage": compressed(4 * around @ unwritten / size),
                f"{name}_lost": _share(written, ~np.isin(due, self.strict["word"])),
                f"{name}_skipped": _share(written, ~np.isin(due, word)),
            }
        fits_well = np.interp(features["far_agreement"], _GOOD_AGREEMENT, [0, 1])
        features["lost_alone"] = features["was_lost"] * fits_well
        return {f"aligned_{name}": values for name, values in features.items()}


def _share(weights: np.ndarray, flags: np.ndarray) -> np.ndarray:
    return weights @ flags / (weights.sum(axis=1) + 1e-9)
