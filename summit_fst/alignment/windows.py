"""A recording of any length, a window at a time: each begins where the last was surely right."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from summit_fst.alignment.anchors import find_anchors
from summit_fst.alignment.graph import NO_WORD, Ends, Sayable
from summit_fst.alignment.judgement import Conditions, judged_steps
from summit_fst.alignment.path import Window
from summit_fst.alignment.refinement import refined
from summit_fst.alignment.scoring import ANY, Scorer
from summit_fst.frontend.cepstra import FRAME_SECONDS
from summit_fst.frontend.spectrum import RATE

_WINDOW, _LAST_WINDOW = 30.0, 40.0  # seconds
_LATEST_CUT, _BLIND_CUT, _CUT_CHOICE = 28.0, 20.0, 4.0
_LEAD_IN = 0.5  # seconds of a long pause that the next window begins with
_FEW_WORDS = 300  # So many fit in one search.
_SURE_PHONES = 15  # A shorter run of words could fit other speech by chance.


class Piece(NamedTuple):
    """Times are seconds from the first sample of the whole."""

    steps: np.ndarray
    unwritten: np.ndarray  # [phone, start | end]: the garbage phones that the path took


def pieces(
    scorer: Scorer,
    samples: np.ndarray,
    words: Sequence[Sayable],
    conditions: Conditions,
    views: int,
) -> Iterator[Piece]:
    duration, anchors = len(samples) / RATE, None
    if words and (duration > _LAST_WINDOW or len(words) > _FEW_WORDS):
        anchors = find_anchors(scorer, samples, words)
    required = np.cumsum([0, *(not word.optional for word in words)])
    start, first_word, on_track, is_last = 0.0, 0, True, False
    while not is_last:
        is_last = duration - start <= _LAST_WINDOW
        end = duration if is_last else start + _WINDOW
        places = np.arange(len(words))
        if anchors is not None:
            places = anchors.candidates(first_word, len(words), start, end)
        window = Window(scorer, samples[round(start * RATE) : round(end * RATE)])
        own_words = [words[place] for place in places.tolist()]
        ends = Ends(open=not is_last, loose=conditions.is_turn)
        steps = judged_steps(window, own_words, ends, conditions, len(words))
        steps["word"] = np.append(places, NO_WORD)[steps["word"]]
        cut = end - start
        if not is_last:
            steps, cut = _settled(steps, required, first_word if on_track else None)
        piece = _piece(window, refined(window, steps, cut, views), start)
        if (steps["word"] != NO_WORD).any():
            first_word, on_track = steps["word"].max() + 1, True
        elif len(piece.unwritten):
            on_track = False
        start += cut
        yield piece


def _settled(
    steps: np.ndarray, required: np.ndarray, expected: int | None
) -> tuple[np.ndarray, float]:
    """The steps that later audio will not change, and where they end.

    A path that begins with the `expected` word is trusted from its start. `required` counts, for
    each word, those before it that are not optional.
    """
    ends = _sure_word_ends(steps, required, expected)
    ends = ends[steps["end"][ends] <= _LATEST_CUT]
    if not len(ends):
        passed = steps[steps["start"] < _BLIND_CUT]
        passed["phone"][passed["word"] != NO_WORD] = ANY
        passed["word"] = NO_WORD
        return passed, _BLIND_CUT
    latest = steps["end"][ends[-1]]
    ends = ends[steps["end"][ends] >= latest - _CUT_CHOICE * (latest > _BLIND_CUT)]
    following = steps[ends + 1]
    is_pause = (following["word"] == NO_WORD) & (following["phone"] != ANY)
    pauses = is_pause * (following["end"] - following["start"])
    best = np.flatnonzero(pauses == pauses.max())[-1]
    cut = following["start"][best] + max(pauses[best] / 2, pauses[best] - _LEAD_IN)
    cut = round(min(cut, _LATEST_CUT) / FRAME_SECONDS) * FRAME_SECONDS
    return steps[: ends[best] + 1 + is_pause[best]], cut


def _sure_word_ends(steps: np.ndarray, required: np.ndarray, expected: int | None) -> np.ndarray:
    """The last step of each word in a long run with nothing passed over."""
    spoken = np.flatnonzero(steps["word"] != NO_WORD)
    word, garbage = steps["word"][spoken], np.cumsum(steps["phone"] == ANY)[spoken]
    so_far = np.append(-1 if expected is None else required[expected], required[word + 1])[:-1]
    run = np.cumsum((required[word] > so_far) | (np.diff(garbage, prepend=0) > 0))
    is_sure = (run == 0) | (np.bincount(run)[run] >= _SURE_PHONES)
    # The window's last word may be cut short, unless a long pause follows it.
    is_end = np.diff(word, append=NO_WORD) != 0
    is_end[-1:] &= steps["word"][-1] == NO_WORD
    return spoken[is_sure & is_end]


def _piece(window: Window, steps: np.ndarray, start: float) -> Piece:
    heard = window.garbage.phones
    middle = heard.mean(axis=1)
    step = steps[np.searchsorted(steps["start"], middle, side="right") - 1]
    inside = heard.clip(step["start"][:, None], step["end"][:, None])
    unwritten = inside[(step["phone"] == ANY) & (middle < step["end"])]
    steps["start"] += start
    steps["end"] += start
    return Piece(steps, unwritten + start)
