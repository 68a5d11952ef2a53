"""Features of a path's words taken together, and of the sound around them.

In their names, a *deficit* is the log-likelihood ratio of the phone loop over the judged path.
"""

from typing import Any

import numpy as np

from summit_fst.search.decoder import Hypothesis
from summit_fst.verification.background import Background
from summit_fst.verification.places import Places, by_step, compressed

BEFORE, AFTER = 0.5, 0.3  # seconds around a phrase that are measured
_NEAR_DECIBELS = 10.0  # Speech further under the phrase does not end the pause beside it.
_ECHO = 0.08  # seconds after a phrase that are left out of the level there
_PAUSES = 2  # The pauses around a sentence count as phones, which steadies a short one's figures.


def speech_features(path: Hypothesis, background: Background) -> dict[str, Any]:
    """Of a whole recording, whatever its words. The last is by word."""

    def cost_until(own: Hypothesis, landmarks: np.ndarray) -> np.ndarray:
        return np.interp(landmarks, own.landmarks, np.r_[0, np.cumsum(own.acoustic_costs)])

    free, cost = background.free, path.acoustic_costs.sum()
    spans = np.array([(w.phones.start, w.phones.stop) for w in path.words], int).reshape(-1, 2)
    edges, lengths, ratio = path.landmarks[spans], np.diff(spans), cost - free.acoustic_costs.sum()
    by_word = np.diff(cost_until(path, edges) - cost_until(free, edges)) / (lengths + 1)
    gain, phones = background.quiet.acoustic_costs.sum() - cost, lengths.sum() + _PAUSES
    return {
        "speech_deficit": ratio,
        "speech_deficit_a_phone": ratio / phones,
        "speech_gain": gain,
        "speech_gain_a_phone": gain / phones,
        "speech_word_deficit": by_word[:, 0],
    }


def scan_features(score: Any, phones: Any, seconds: Any) -> dict[str, Any]:
    """Those that a keyword search gives for nothing, of any number of candidates."""
    return {
        "phrase_score": score / 10,
        "phrase_score_a_phone": score / phones,
        "phrase_phones": np.log(phones),
        "phrase_seconds_a_phone": np.log(np.maximum(seconds, 0.02) / phones),
    }


def phrase_features(places: Places, background: Background) -> dict[str, Any]:
    path, free = places.path, background.free
    words = [path.words[at].phones for at in places.word[places.is_word]]
    own = slice(words[0].start, words[-1].stop)
    marks, costs = path.landmarks[own.start : own.stop + 1], path.acoustic_costs[own]
    is_said, first, last = path.phones[own] != background.silence, marks[0], marks[-1]
    count, cost, seconds = is_said.sum(), costs.sum(), np.diff(background.times[marks]).clip(0.01)
    ratios = costs - np.diff(background.cumulative(free, free.acoustic_costs)[marks])
    by_word = [ratios[w.start - own.start : w.stop - own.start].sum() / (len(w) + 1) for w in words]
    runs = np.r_[0, np.cumsum(ratios - 1)]
    agrees = (by_step(path, path.phones) == by_step(free, free.phones)) * background.seconds
    agreement = np.add.reduceat(agrees[first:last], marks[:-1] - first) / seconds

    def within(other: Hypothesis, values: np.ndarray) -> float:
        return float(np.diff(background.cumulative(other, values)[[first, last]])[0])

    quiet, common = background.quiet, background.words or free
    features = {
        "deficit": compressed(ratios.sum()),
        "deficit_a_phone": compressed(2 * ratios.sum() / count),
        "worst_phone": compressed(ratios.max()),
        "worst_stretch": compressed((runs - np.minimum.accumulate(runs)).max()),
        "worst_word": compressed(2 * max(by_word)),
        "first_phone": compressed(ratios[0]),
        "last_phone": compressed(ratios[-1]),
        "cost_a_phone": compressed(costs[is_said].mean()),
        "dearest_phone": compressed(costs[is_said].max()),
        "over_silence": compressed((within(quiet, quiet.acoustic_costs) - cost) / count),
        "word_lead": compressed(cost - within(common, common.acoustic_costs)),
        "word_rarity": within(common, background.word_rarity) / 10,
        "hurried_phones": np.mean(seconds[is_said] < 0.03),
        "longest_phone": np.log(seconds[is_said].max()),
        "pause_within": min(seconds[~is_said].sum(), 0.5),
        "agreement": agreement[is_said].mean(),
        **_of_edges(background, first, last),
    }
    return {f"phrase_{name}": value for name, value in features.items()}


def _of_edges(background: Background, first: int, last: int) -> dict[str, float]:
    """A wake word usually stands apart, and a false one usually cuts into other words."""
    times, free, seconds = background.times, background.free, background.seconds
    starts, ends, start, end = times[:-1], times[1:], *times[[first, last]]
    levels = background.levels - background.levels[first:last].max()
    before = (ends <= start) & (ends > start - BEFORE)
    after = (starts >= end) & (starts < end + AFTER)
    is_speech = by_step(free, free.phones) != background.silence
    is_near, common = is_speech & (levels > -_NEAR_DECIBELS), background.words or free
    spans = [(0, 0), *((word.phones.start, word.phones.stop) for word in common.words)]
    began, ended = times[common.landmarks[np.array(spans)]].T
    features = {
        "pause_before": start - ends[before & is_near].max(initial=start - BEFORE),
        "pause_after": starts[after & is_near].min(initial=end + AFTER) - end,
        "level_before": levels[before].max(initial=-30) / 10,
        "level_after": levels[after & (starts >= end + _ECHO)].max(initial=-30) / 10,
        "speech_before": seconds[before & is_speech].sum().clip(0, BEFORE),
        "speech_after": seconds[after & is_speech].sum().clip(0, AFTER),
    }
    for name, edge in (("cuts_word_before", start), ("cuts_word_after", end)):
        features[name] = 10 * np.minimum(edge - began, ended - edge).max().clip(0, 0.15)
    return features
