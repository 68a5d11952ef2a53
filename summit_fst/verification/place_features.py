"""Features of each place, against the background paths.

In their names, a *lead* is the log-likelihood ratio of a background path over the judged one.
"""

import numpy as np

from summit_fst.activity.network import NEAR, OTHER
from summit_fst.search.decoder import Hypothesis
from summit_fst.verification.background import Background
from summit_fst.verification.classifier import Features
from summit_fst.verification.places import PAUSE, Places, by_step, compressed, is_courtesy

_AGREEING_WEIGHT = 0.1
_FREE_PHONE_COST, _ALLOWANCE = 2.5, 1.5
_PLAINLY, _MAYBE_NEAR = 4.0, 0.25  # a log-likelihood ratio; a chance
_NEAR_DECIBELS, _NEAR_SOFTNESS = -13.0, 3.0  # Speech this far under the sentence counts by half.


def _ratios(places: Places, rival: Hypothesis) -> tuple[np.ndarray, np.ndarray]:
    """By step: its share of the rival's log-likelihood ratio, and the whole for its run of steps.

    Two paths compare exactly only from one landmark that both use to the next. That difference
    goes to the steps between, and above all to those where their phones differ.
    """
    own = places.path
    shared, ours, theirs = np.intersect1d(own.landmarks, rival.landmarks, True, True)
    ratios = np.add.reduceat(own.acoustic_costs, ours[:-1], dtype=float)
    ratios -= np.add.reduceat(rival.acoustic_costs, theirs[:-1])
    agree = by_step(rival, rival.phones) == by_step(own, own.phones)
    weights, steps = places.seconds * np.where(agree, _AGREEING_WEIGHT, 1), np.diff(shared)
    shares = weights * np.repeat(ratios / np.add.reduceat(weights, shared[:-1]), steps)
    return shares, np.repeat(ratios, steps)


def place_features(places: Places, background: Background) -> dict[str, np.ndarray]:
    path, free, quiet, is_word = places.path, background.free, background.quiet, places.is_word

    def spread(own: Hypothesis, values: np.ndarray) -> np.ndarray:
        return np.diff(background.cumulative(own, values))

    sounding, free_sounding = (
        spread(own, own.phones != background.silence) for own in (path, free)
    )
    phones, free_count = places.sum(sounding), places.sum(free_sounding)
    ratio, run_ratio = _ratios(places, free)
    own_phones, free_phones = by_step(path, path.phones), by_step(free, free.phones)
    free_ratio, agreement = places.sum(ratio), places.mean(free_phones == own_phones)
    over_silence = places.sum(
        spread(quiet, quiet.acoustic_costs) - spread(free, free.acoustic_costs)
    )
    gain = (over_silence - free_ratio).sum()
    before, after = places.beside(compressed(free_ratio))
    features = {
        "is_word": is_word,
        "is_first": np.cumsum(is_word) == is_word,
        "is_last": np.cumsum(is_word) == is_word.sum(),
        "is_courtesy": np.array(
            [at != PAUSE and is_courtesy(path.words[at]) for at in places.word]
        ),
        "beside_free_speech": np.array(places.has_open_words),
        "phones": np.log1p(phones),
        "other_phones": np.log1p(np.maximum(phones.sum() - phones, 0)),
        "seconds": np.log(places.duration.clip(0.02, 1)),
        "seconds_a_phone": np.log((places.duration / phones.clip(1)).clip(0.02, 1)) * is_word,
        "free_lead": compressed(free_ratio),
        "free_lead_worst": compressed(places.most(run_ratio)),
        "free_stretch": places.worst_run(ratio - _FREE_PHONE_COST * free_sounding),
        "free_stretch_a_phone": places.worst_run(ratio - _ALLOWANCE * sounding),
        "free_lead_before": before,
        "free_lead_after": after,
        "free_lead_elsewhere": compressed(2 * places.elsewhere(free_ratio, phones)),
        "free_phones_more": compressed(2 * (free_count - phones)),
        "free_agreement_elsewhere": places.elsewhere(agreement * phones, phones),
        "free_silence": places.mean(free_phones == background.silence),
        "sentence_gain": compressed(gain / 4),
        "sentence_margin": compressed((gain - 2 * free_ratio.sum()) / 4),
        "over_silence": compressed(over_silence / free_count.clip(1)),
        "over_silence_elsewhere": compressed(places.elsewhere(over_silence, phones)),
    }
    features |= _of_levels(places, background, ratio, free_sounding)
    if (words := background.words) is not None:
        word_ratio, rarity = _ratios(places, words)[0], spread(words, background.word_rarity)
        gained = places.sum(word_ratio)
        before, after = places.beside(compressed(gained))
        features |= {
            "word_lead": compressed(gained),
            "word_stretch": places.worst_run(word_ratio - 0.5 * rarity),
            "word_lead_before": before,
            "word_lead_after": after,
            "word_lead_elsewhere": compressed(2 * places.elsewhere(gained.clip(0), phones)),
            "hides_negation": _hides_negation(places, background, features) & (gained > _PLAINLY),
            "words_behind_free": compressed(free_ratio - gained),
            "word_rarity": compressed(places.sum(rarity)),
        }
    return features


def _hides_negation(places: Places, background: Background, known: Features) -> np.ndarray:
    """Whether the near speaker's "don't" lies in a pause, a filler, or a sentence's first word."""
    is_opening = known["is_first"] & (places.is_word.sum() > 2)
    may_hide, hides = ~places.is_word | known["is_courtesy"] | is_opening, False
    for first, last in background.negations:
        middle = background.times[first : last + 1].mean(keepdims=True)
        if not background.activity or background.activity.at(middle)[0, NEAR] > _MAYBE_NEAR:
            hides |= np.searchsorted(middle, background.times[places.edges]).sum(axis=1) == 1
    return may_hide & hides


def _of_levels(
    places: Places, background: Background, ratio: np.ndarray, free_sounding: np.ndarray
) -> dict[str, np.ndarray]:
    """Extra speech matters if it is the speaker's: as loud, close in time, and in that voice."""
    is_word, times, is_speech = places.is_word, background.times, free_sounding > 1e-9
    is_pause = by_step(places.path, places.path.phones) == background.silence
    peaks = places.most(background.levels)
    usual = np.average(peaks[is_word], weights=places.duration[is_word])
    levels, middles = background.levels - usual, (times[:-1] + times[1:]) / 2
    loud = 0.5 + 0.5 * np.tanh((levels - _NEAR_DECIBELS) / (2 * _NEAR_SOFTNESS))
    apart = np.abs(middles[:, None] - times[places.edges[is_word]].ravel()).min(axis=1)
    matters, near, other = np.where(is_pause, loud, 1), loud, 1 - loud
    if background.activity:
        near, other = background.activity.at(middles)[:, [NEAR, OTHER]].T
    beyond_cost = ratio - _FREE_PHONE_COST * free_sounding
    return {
        "level": (peaks - usual).clip(-30, 10) / 10,
        "speech_level": places.most(np.where(is_speech, levels, -30)).clip(-30, 10) / 10,
        "noise_level": np.array(max(np.sort(levels)[len(levels) // 8], -45) / 10),
        "loud_lead": compressed(places.sum(ratio * loud)),
        "near_lead": compressed(places.sum(ratio * matters)),
        "loud_stretch": places.worst_run(beyond_cost * matters),
        "close_lead": compressed(places.sum(ratio * loud * (apart < 0.3))),
        "distant_talk": compressed((ratio * (1 - loud))[is_pause].sum()),
        "near_voice": places.mean(near),
        "near_voice_lead": compressed(places.sum(ratio * near)),
        "near_voice_stretch": places.worst_run(beyond_cost * np.where(is_pause, near, 1)),
        "near_voice_in_pause": compressed(places.sum(40 * places.seconds * near**2 * is_pause)),
        "other_voice": places.mean(other),
    }
