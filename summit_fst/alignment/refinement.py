"""Moves a path's boundaries from their landmarks to the likeliest 5 ms."""

import numpy as np

from summit_fst.alignment.graph import NO_WORD, arc_records
from summit_fst.alignment.path import Window
from summit_fst.alignment.scoring import ANY, VOICE, Scorer
from summit_fst.alignment.trellis import Costs, beginnings
from summit_fst.conf.schema import FrontendConfig
from summit_fst.frontend.cepstra import FRAME_SECONDS, cepstral_frames
from summit_fst.frontend.spectrum import RATE
from summit_fst.segmentation.landmarks import spectral_change

_REACH = 0.1  # seconds by which a boundary may move
_SHORTEST_PAUSE = 0.07  # A shorter gap is a stop's closure or a glottal onset.
_FADED = 6.0  # under the word's loudest frame, in natural logs of energy: 26 dB
# A stop's release and a weak fricative are faint by nature. Both ARPAbet and TIMIT's names.
_FAINT = ("p", "t", "k", "b", "d", "g", "ch", "jh", "f", "th", "v", "dh", "s", "z", "sh", "zh")


def refined(window: Window, steps: np.ndarray, end: float, views: int) -> np.ndarray:
    """The steps up to `end` seconds, in whole frames. Each phone of a word keeps at least one.

    A network hears the window in so many `views`, with its grid shifted in each.
    """
    edges = np.r_[steps["start"], end]
    if (steps["word"] != NO_WORD).any():
        samples = window.samples[: round((end + 1) * RATE)]  # The network hears ahead.
        frames = cepstral_frames(samples, FrontendConfig())
        mean, variance = _over_shifts(window, samples, steps, end, views)
        edges[1:-1] = _toward_change(mean, variance, spectral_change(frames))[1:]
        _by_convention(window.scorer, steps, edges, frames[:, -1])
    least = np.r_[0, np.cumsum(steps["word"] != NO_WORD)]
    slack = np.rint(edges / FRAME_SECONDS) - least
    slack = np.maximum.accumulate(slack).clip(
        0, max(int(end / FRAME_SECONDS + 1e-6) - least[-1], 0)
    )
    steps = steps.copy()
    steps["start"], steps["end"] = (slack + least)[:-1], (slack + least)[1:]
    steps["start"] *= FRAME_SECONDS
    steps["end"] *= FRAME_SECONDS
    return steps


def _over_shifts(
    window: Window, samples: np.ndarray, steps: np.ndarray, end: float, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each start's mean and variance over all timings of the path, and all shifts of the grid."""
    scorer, views = window.scorer, [(window.costs, window.garbage.times)]
    for shift in scorer.shifts(count):
        observed = scorer.observe(samples[shift:], shift / RATE)
        views.append((scorer.costs(observed, window.garbage), observed.times))
    arcs, bands, own = _chain(scorer, steps, end, end < window.garbage.times[-1])
    found = [_moments(costs, times, arcs, bands, own) for costs, times in views]
    usable = [moments for moments in found if moments is not None]
    mean, square = np.mean(usable or [np.stack([steps["start"], steps["start"] ** 2])], axis=0)
    return mean, (square - mean**2).clip(0)


def _chain(
    scorer: Scorer, steps: np.ndarray, end: float, goes_on: bool
) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """The path's arcs, the seconds within which each may begin, and each step's first arc."""
    spans = steps[["phone", "word", "start", "end"]].tolist()
    if goes_on:
        spans.append((ANY, NO_WORD, end, np.inf))
    phones = [scorer.silence, *(span[0] for span in spans), scorer.silence]
    rows: list[tuple[int, ...]] = []
    bands, firsts = [], []
    for place, (phone, word, start, stop) in enumerate(spans):
        firsts.append(len(rows))
        rows.append((place, place + 1, *phones[place : place + 3], 0))
        bands.append((start - _REACH, start + _REACH))
        if word == NO_WORD or phone == VOICE:
            rows.append((place + 1, place + 1, phone, phone, scorer.silence, 0))
            bands.append((start - _REACH, stop + _REACH))
    return arc_records(scorer, np.array(rows)), np.array(bands), firsts[: len(steps)]


def _moments(
    costs: Costs, times: np.ndarray, arcs: np.ndarray, bands: np.ndarray, own: list[int]
) -> np.ndarray | None:
    """None if these landmarks are too few for the path."""
    logs = beginnings(costs, arcs, np.searchsorted(times, bands))[own]
    if logs[0].max() == -np.inf:
        return None
    weights = np.exp(logs - logs.max(axis=1, keepdims=True))
    return np.stack([weights @ times, weights @ times**2]) / weights.sum(axis=1)


def _toward_change(mean: np.ndarray, variance: np.ndarray, change: np.ndarray) -> np.ndarray:
    """Within its own uncertainty, a boundary lies where the spectrum changes fastest."""
    reach = round(_REACH / FRAME_SECONDS)
    near = np.rint(mean / FRAME_SECONDS).astype(int)[:, None] + np.arange(-reach, reach + 1)
    times = near * FRAME_SECONDS
    weights = np.exp(-0.5 * (times - mean[:, None]) ** 2 / (variance + FRAME_SECONDS**2)[:, None])
    weights *= change.take(near, mode="clip") + 1e-6
    return (weights * times).sum(axis=1) / weights.sum(axis=1)


def _by_convention(
    scorer: Scorer, steps: np.ndarray, edges: np.ndarray, energy: np.ndarray
) -> None:
    """Where the sound does not settle a boundary, put it where phoneticians do."""
    phone, word = steps["phone"], steps["word"]
    for place in np.flatnonzero((word[:-1] != NO_WORD) & (word[:-1] != word[1:])) + 1:
        before, own, after = edges[place - 1 : place + 2]
        if phone[place] == phone[place - 1]:  # One long sound, as in "this staff".
            edges[place] = (before + after) / 2
        elif phone[place] != scorer.silence:
            continue
        elif after - own < _SHORTEST_PAUSE and place + 1 < len(steps):
            edges[place + 1] = own
        elif phone[place - 1] != VOICE and scorer.phones[phone[place - 1]] not in _FAINT:
            first = edges[np.argmax(word == word[place - 1])]
            start, stop = (max(round(time / FRAME_SECONDS), 0) for time in (first, own))
            if len(levels := energy[start:stop]):
                sounding = start + np.flatnonzero(levels > levels.max() - _FADED)[-1] + 1
                edges[place] = max(sounding * FRAME_SECONDS, (before + own) / 2)
